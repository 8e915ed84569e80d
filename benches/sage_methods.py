"""Times each function of `polmat.sage` beside SageMath's method, from a matrix of SageMath to a matrix of SageMath.

    sage_methods.py [ROWS [DEGREE [PRIME ...]]]

It prints how many times as fast polmat is on one thread, or at least how many if SageMath needs over 5 s.
"""

import signal
import sys
import time
from collections.abc import Callable
from copy import copy
from typing import Any

from cysignals.alarm import AlarmInterrupt, alarm
from sage.all__sagemath_modules import GF, ZZ

import polmat
import polmat.sage

PATIENCE = 5


def seconds(function: Callable[..., Any], matrix: Any, arguments: list[Any]) -> float:
    """The best time on fresh copies, as SageMath keeps some results."""
    times: list[float] = []
    while len(times) < 30 and sum(times) < 0.5:
        fresh, start = copy(matrix), time.perf_counter()
        try:
            alarm(PATIENCE)
            function(fresh, *arguments)
        except AlarmInterrupt:
            pass
        times.append(time.perf_counter() - start)
        signal.setitimer(signal.ITIMER_REAL, 0)
    return min(times)


def jobs(n: int, d: int, p: int) -> list[tuple[str, str, Any, list[Any]]]:
    def random(rows: int, cols: int, degree: int = d, seed: int = 0) -> Any:
        return polmat.PolyMatrix.random(rows, cols, degree, p, seed=seed).to_sage("t")

    a, b, tall = random(n, n), random(n, n, seed=1), random(n, n // 2)
    regular = a.shift(1).truncate(d + 1) + 1
    return [
        ("minimal_kernel_basis", "30×14, degree 40", random(30, 14, 40), []),
        ("minimal_kernel_basis", "tall", tall, []),
        ("minimal_kernel_basis", "square", regular, []),
        ("minimal_approximant_basis", "", tall, [d]),
        ("minimal_interpolant_basis", "", tall, [list(map(GF(p), range(min(d, p))))]),
        ("minimal_relation_basis", "", tall, [random(n // 2, n // 2, seed=2)]),
        *((name, "", a, []) for name in ["reduced_form", "weak_popov_form", "popov_form", "hermite_form"]),
        ("weak_popov_form", "with U", a, [True]),
        ("weak_popov_form", "of one", polmat.sage.popov_form(a), []),
        ("smith_form", "", a, [False]),
        ("determinant", "", a, []),
        ("rank", "", a, []),
        ("mul", "", a, [b]),
        ("mul", "by a column", a, [b[:, :1]]),
        ("mul", "by three columns", a, [b[:, :3]]),
        ("mul", "inner dimension 3", a[:, :3], [b[:3]]),
        ("inverse_series_trunc", "", regular, [ZZ(d)]),
        ("solve_left_series_trunc", "", regular, [b, ZZ(d)]),
        ("solve_right_series_trunc", "", regular, [b.column(0), ZZ(d)]),
        ("right_quo_rem", "", random(n, n, 2 * d), [polmat.sage.popov_form(b)]),
        ("left_quo_rem", "", random(n, n, 2 * d), [polmat.sage.popov_form(b, row_wise=False)]),
        ("reduce", "", random(n, n, 2 * d), [b]),
    ]


def main(rows: int = 16, degree: int = 16, *primes: int) -> None:
    polmat.set_threads(1)
    for p in primes or [2**31 - 1]:
        for name, note, matrix, arguments in jobs(rows, degree, p):
            ours = seconds(getattr(polmat.sage, name), matrix, arguments)
            theirs = seconds(getattr(type(matrix), "__mul__" if name == "mul" else name), matrix, arguments)
            ratio = f"{'over ' if theirs >= PATIENCE else ''}{theirs / ours:.1f}"
            print(f"{p:<20} {name:26} {note:18} {1e3 * ours:9.3f} ms {ratio:>12}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
