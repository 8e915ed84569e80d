#!/usr/bin/env python3
"""Turns the output of sweep.py into the picture of the README, and prints its figures.

    headline.py PLOT.png < SWEEP_OUTPUT

The nullspaces over Q must have run with `-- --echelon`. Needs matplotlib.
"""

import random
import sys
from statistics import geometric_mean, median

from matplotlib import pyplot, ticker

LABELS = {
    "nullspace": "Nullspace",
    "approximant": "Approximant basis",
    "det": "Determinant",
    "mul": "Product",
    "Q-nullspace": "Echelon nullspace over Q",
    "Q-det": "Determinant over Q",
    "Q-mul": "Product over Q",
}


def main() -> None:
    speedups: dict[str, list[float]] = {operation: [] for operation in LABELS}
    for words in map(str.split, sys.stdin):
        if len(words) == 7 and words[-1].endswith("x"):
            operation = next(operation for operation in LABELS if words[0].startswith(f"{operation}-"))
            speedups[operation].append(float(words[-1][:-1]))

    figure, axes = pyplot.subplots(figsize=(8, 2.9), layout="constrained")
    jitter = random.Random(0)
    for row, (operation, ratios) in enumerate(speedups.items()):
        mean, colour = geometric_mean(ratios), "tab:green" if operation.startswith("Q-") else "tab:blue"
        print(f"| {LABELS[operation]} | {len(ratios)} | {mean:.1f} | {median(ratios):.1f} | {min(ratios):.2f} |")
        axes.scatter(ratios, [row + jitter.uniform(-0.25, 0.25) for _ in ratios], 9, colour, alpha=0.45, linewidths=0)
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour}
        axes.text(mean, row, f"{mean:.1f}", ha="center", va="center", weight="bold", bbox=box)
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xscale="log", xlabel="Times as fast as the fastest of PML and FLINT, on one core with AVX2")
    axes.set_xticks([0.5, 1, 2, 5, 10, 20, 50, 100, 1000])
    axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axes.set_yticks(range(len(LABELS)), LABELS.values())
    axes.invert_yaxis()
    axes.grid(axis="x", alpha=0.3)
    figure.savefig(sys.argv[1], dpi=100)


if __name__ == "__main__":
    main()
