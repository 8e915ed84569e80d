#!/usr/bin/env python3
"""Turns the output of race.py into a Markdown table and a plot, for the workloads over prime fields.

    plot.py PLOT.png < RACE_OUTPUT

Needs matplotlib.
"""

import sys
from statistics import geometric_mean

from matplotlib import pyplot, ticker


def main() -> None:
    speedups: dict[str, dict[str, float]] = {}
    for words in map(str.split, sys.stdin):
        if len(words) == 7 and words[-1].endswith("x") and not words[0].startswith("Q-"):
            shape, prime = words[0].split(".")
            speedups.setdefault(shape, {})[prime] = float(words[-1][:-1])
    primes = list(max(speedups.values(), key=len))
    print(f"| Workload | {' | '.join(primes)} | Mean |\n|---|{'--:|' * (len(primes) + 1)}")
    for shape, row in speedups.items():
        cells = [f"{row[prime]:.1f}" if prime in row else "" for prime in primes]
        print(f"| {shape} | {' | '.join(cells)} | {geometric_mean(row.values()):.1f} |")

    figure, axes = pyplot.subplots(figsize=(8, 6), layout="constrained")
    for prime, marker in zip(primes, "osD^v<>PXph*", strict=False):
        shapes = [shape for shape in speedups if prime in speedups[shape]]
        axes.plot([speedups[shape][prime] for shape in shapes], shapes, marker, label=prime, alpha=0.8)
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xscale="log", xlabel="times as fast as the fastest peer, one thread")
    axes.set_xticks([1, 2, 5, 10, 20, 50])
    axes.xaxis.set_major_formatter(ticker.ScalarFormatter())
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", title="prime")
    figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()
