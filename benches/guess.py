"""Times `polmat guess` on the terms of random equations, with the search and for the known shape.

    guess.py PATH/TO/polmat ORDER DEGREE [MODULUS [SEED]]

The modulus is a prime below 2^31, or 0 for Q with coefficients of one digit. Needs numpy and python-flint.
"""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from math import perm
from pathlib import Path
from typing import Any

import numpy as np
from flint import ctx, fmpq, fmpq_series, fmpz_poly, nmod, nmod_poly

SPARE = 25
Row = list[list[int]]


def recurrence(row: Row, count: int, p: int) -> list[Any]:
    polys = [nmod_poly(entry, p) if p else fmpz_poly(entry) for entry in row]
    terms = [nmod(k + 1, p) if p else fmpq(k + 1) for k in range(len(row) - 1)]
    for n in range(count - len(terms)):
        terms.append(-sum(f(n) * term for f, term in zip(polys, terms[n:], strict=False)) / polys[-1](n))
    return terms


def differential(row: Row, count: int, p: int) -> list[Any]:
    order, degree, kind = len(row) - 1, len(row[0]) - 1, np.int64 if p else object
    reversed_row, derivatives = np.array(row, kind)[:, ::-1], np.zeros((order + 1, degree + count), kind)
    terms = []
    for n in range(count):
        term = nmod(n + 1, p) if p else fmpq(n + 1)
        if n >= order:
            products = reversed_row * derivatives[:, n - order : n - order + degree + 1]
            total = nmod(int((products % p).sum()), p) if p else fmpq(products.sum())
            term = -total / (row[-1][0] * perm(n, order))
        terms.append(term)
        for i in range(min(order, n) + 1):
            derivatives[i, degree + n - i] = int(term * perm(n, i)) if p else term * perm(n, i)
    return terms


def algebraic(row: Row, count: int, p: int) -> list[Any]:
    """Newton's iteration for the root that is 0 at 0."""
    row[0][0], row[1][0], ctx.cap = 0, 1, count
    f: Any = nmod_poly([], p) if p else fmpq_series([])
    for _ in range(count.bit_length()):
        value = slope = f * 0
        for entry in reversed(row):
            slope, value = slope * f + value, value * f + (nmod_poly(entry, p) if p else fmpq_series(entry))
            if p:
                slope, value = slope.truncate(count), value.truncate(count)
        f -= (value * slope.inverse_series_trunc(count)).truncate(count) if p else value / slope
    return [f[k] for k in range(count)]


def seconds(command: list[str], shape: tuple[int, int]) -> float:
    run = subprocess.run([*command, "--format", "json", "--stats", "--repeat", "3"], capture_output=True, check=True)
    found = json.loads(run.stdout)
    if (found["order"], found["degree"]) != shape:
        sys.exit(f"{command} has found the order {found['order']} and the degree {found['degree']}")
    return float(json.loads(run.stderr.splitlines()[-1])["seconds"])


def main(binary: str, order: int, degree: int, p: int = 2**31 - 1, seed: int = 0) -> None:
    random.seed(seed)
    count = (order + 1) * (degree + 1) + order + SPARE
    kinds: list[Callable[[Row, int, int], list[Any]]] = [recurrence, differential, algebraic]
    with tempfile.TemporaryDirectory() as folder:
        for kind in kinds:
            row = [[random.randrange(1, p or 10) for _ in range(degree + 1)] for _ in range(order + 1)]
            path = Path(folder, "terms.txt")
            path.write_text("\n".join(map(str, kind(row, count, p))))
            command = [binary, "guess", str(path), "--modulus", str(p), "--threads", "1", "--kind", kind.__name__]
            bounds = ["--min-order", str(order), "--max-order", str(order), "--max-degree", str(degree)]
            known, search = seconds(command + bounds, (order, degree)), seconds(command, (order, degree))
            print(
                f"{kind.__name__:12} {count} terms: {known:.4f} s for the known shape, {search:.4f} s with the search"
            )


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
