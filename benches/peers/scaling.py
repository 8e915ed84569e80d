#!/usr/bin/env python3
"""How the nullspace's time and memory grow with n and d, on families of very uneven degrees.

    scaling.py PATH/TO/polmat PLOT.png

A matrix has n columns and about 2n rows. Times are the best of three on one thread, over that of one
n x n product of degree d. Needs numpy, python-flint, matplotlib and GNU time.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import workloads
from matplotlib import pyplot
from workloads import Shape

MODULUS = workloads.PRIMES["p31"]
SWEEPS = {"n": [(n, 16) for n in (96, 192, 384)], "d": [(96, d) for d in (16, 50, 160)]}


def measure(binary: str, *args: str | Path, repeat: int) -> tuple[float, float]:
    """The seconds of computation, and the peak megabytes of the process."""
    flags = ["--modulus", str(MODULUS), "--threads", "1", "--repeat", str(repeat), "--stats", "--format", "pmx"]
    command = ["time", "-f", "%M", binary, *map(str, args), *flags]
    stats, kilobytes = subprocess.run(command, check=True, capture_output=True).stderr.splitlines()[-2:]
    return json.loads(stats)["seconds"], int(kilobytes) / 1e3


def main() -> None:
    binary, plot = sys.argv[1:]
    figure, panels = pyplot.subplots(1, 2, figsize=(8, 3.4), layout="constrained", sharey=True)
    results: dict[tuple[str, str, int, int], tuple[float, float, float]] = {}
    with tempfile.TemporaryDirectory() as folder:
        sizes = list(dict.fromkeys(size for sweep in SWEEPS.values() for size in sweep))
        # All inputs are made first, so that the measurements are close together in time.
        for n, d in sizes:
            rng = np.random.default_rng([n, d])
            for family, rows in ("dense", n), ("onelong", 2 * n), ("staircase", n + 2 ** (n.bit_length() - 1) - 1):
                matrix = workloads.build(rng, MODULUS, Shape("nullspace", family, rows, n, d))
                np.save(Path(folder, f"{family}-{n}-{d}.npy"), matrix.transpose(1, 2, 0))
        print("measuring", flush=True)
        for family, method, (n, d) in itertools.product(["onelong", "staircase"], ["auto", "lifting"], sizes):
            square, path = (Path(folder, f"{name}-{n}-{d}.npy") for name in ("dense", family))
            product = measure(binary, "mul", square, square, repeat=3)[0]
            seconds = measure(binary, "nullspace", path, "--method", method, repeat=3)[0]
            megabytes = measure(binary, "nullspace", path, "--method", method, repeat=1)[1]
            results[family, method, n, d] = seconds, megabytes, seconds / product

    for family, method in dict.fromkeys(key[:2] for key in results):
        for (name, sweep), axes in zip(SWEEPS.items(), panels, strict=True):
            points = [results[family, method, n, d] for n, d in sweep]
            print(
                family,
                method,
                *(f"| n={n} d={d}: {t:.3f} s, {m:.0f} MB" for (n, d), (t, m, _) in zip(sweep, points, strict=True)),
            )
            ticks = [n if name == "n" else d for n, d in sweep]
            axes.semilogx(ticks, [point[2] for point in points], "o-", label=f"{family}, {method}")
            axes.set_xticks(ticks, map(str, ticks))
            axes.minorticks_off()
            axes.set_xlabel("n, with d = 16" if name == "n" else "d, with n = 96")
    panels[0].set(ylabel="nullspace time / one n×n product", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(plot, dpi=90)


if __name__ == "__main__":
    main()
