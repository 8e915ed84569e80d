#!/usr/bin/env python3
"""The race of race.py, on shapes and primes drawn at random from all that users bring.

    SEED=1 COUNT=40 sweep.py PATH/TO/polmat DRIVERS [--only REGEX] [--mean X] [--least X] [-- POLMAT FLAGS]

COUNT workloads are drawn for each of mul, approximant, nullspace and det, and a sixth as many for each over Q.
Dimensions, degrees and the bits of the prime are uniform in their logarithms, from 2×1 up to what
a peer does in about a second. Change SEED often: the point is to meet shapes that nobody tuned for.
"""

import math
import os
import random
import sys

import race
from flint import fmpz
from workloads import Shape

# The most that rows³ · (degree + 1) and rows² · (degree + 1) may be, over GF(p) and over Q.
WORK = {"mul": (2e8, 4e5), "approximant": (4e7, 3e5), "nullspace": (2e7, 1.5e5), "det": (8e6, 1e5)}
WORK_OVER_Q = {"mul": (4e6, 1e5), "nullspace": (6e4, 3e3), "det": (2e5, 6e3)}


def spread(rnd: random.Random, low: float, high: float) -> int:
    return int(math.exp(rnd.uniform(math.log(low), math.log(high + 1))))


def prime(rnd: random.Random) -> int:
    """GF(2), a prime with many roots of unity, or any other."""
    kind = rnd.random()
    if kind < 0.1:
        return 2
    bits = rnd.randint(28, 64) if kind < 0.3 else rnd.choice([spread(rnd, 2, 64), rnd.randint(16, 64)])
    step = 2**22 if kind < 0.3 else 2
    while True:
        p = rnd.randrange(2 ** (bits - 1), 2**bits) // step * step + 1
        if fmpz(p).is_prime():
            return p


def shape(rnd: random.Random, operation: str, cubic: float, square: float) -> Shape:
    rows = spread(rnd, 2, min((cubic / 2) ** (1 / 3), (square / 2) ** (1 / 2)))
    length = spread(rnd, 2, min(cubic / rows**3, square / rows**2))
    if operation in ("mul", "det"):
        return Shape(operation, "dense", rows, rows, length - 1)
    if operation == "nullspace" and rows > 2 and length > 2 and rnd.random() < 0.25:
        return Shape(operation, "lowrank", rows, rows, length - 1)
    few = spread(rnd, 1, rows // 2)
    cols = rnd.choice([few, rows // 2, rows - few] if operation == "nullspace" else [few, rows // 2])
    return Shape(operation, "dense", rows, cols, length - 1)


def draw(seed: int, count: int) -> list[race.Job]:
    rnd, jobs = random.Random(seed), []
    for prefix, limits, number in (("", WORK, count), ("Q-", WORK_OVER_Q, count // 6)):
        for operation, work in limits.items():
            for _ in range(number):
                s, p = shape(rnd, operation, *work), 0 if prefix else prime(rnd)
                while prefix and operation == "nullspace" and s.cols < 4:  # there FLINT does little but copy entries
                    s = shape(rnd, operation, *work)
                family = "-lowrank" if s.family == "lowrank" else ""
                jobs.append((f"{prefix}{operation}{family}-{s.rows}x{s.cols}x{s.degree}.{p}", s, p))
    return jobs


if __name__ == "__main__":
    sys.exit(race.main(draw(int(os.environ.get("SEED", 1)), int(os.environ.get("COUNT", 40)))))
