"""The estimates of `polmat info` over the time and the peak memory of the nullspace, on random matrices.

Usage: estimate.py POLMAT SEED COUNT [FLAGS…]
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time

PRIMES = [2, 3, 251, 65521, 16777213, 998244353, 2**31 - 1, 2**40 - 87, 2**50 - 27, 2**61 - 1, 2**64 - 59]


def measure(polmat: str, flags: list[str], shapes: random.Random) -> tuple[float, float] | None:
    """The two ratios for a matrix whose nullspace takes a second or more, with up to 25 million coefficients."""
    rows = round(2 ** shapes.uniform(2, 11.5))
    cols = min(rows - 1, max(1, round(rows * shapes.choice([0.03, 0.1, 0.25, 0.5, 0.5, 0.75, 0.95, 1]))))
    degree, p = max(1, round(2 ** shapes.uniform(21, 24.5) / (rows * cols))), shapes.choice(PRIMES)
    sizes = f"--rows {rows} --cols {cols} --degree {degree} --modulus {p}"
    subprocess.run([polmat, "random", *sizes.split(), "-o", "m.pmx"], check=True)
    info = json.loads(subprocess.check_output([polmat, "info", "m.pmx", "--format", "json", *flags]))
    if not 0.4 < info["nullspace_seconds"] < 12:
        return None
    runs = []
    for _ in range(2):
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen([polmat, "nullspace", "m.pmx", "-o", "n.pmx", *flags]).pid, 0)
        assert status == 0
        runs.append((time.perf_counter() - start, usage.ru_maxrss * 1024, usage.ru_stime))
    seconds, peak, system = min(runs)
    ratios = info["nullspace_seconds"] / seconds, info["nullspace_memory"] / peak
    print(
        f"{sizes:70} {seconds:5.1f} s ({system:4.1f} system) {peak / 1e6:5.0f} MB   {ratios[0]:.2f} {ratios[1]:.2f}",
        flush=True,
    )
    return ratios if seconds >= 1 else None


if __name__ == "__main__":
    polmat, (seed, count) = os.path.abspath(sys.argv[1]), map(int, sys.argv[2:4])
    shapes, found = random.Random(seed), []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        while len(found) < count:
            found += filter(None, [measure(polmat, sys.argv[4:], shapes)])
    for name, ratios in zip(["time", "memory"], zip(*found, strict=True), strict=True):
        print(f"{name}: {min(ratios):.2f} to {max(ratios):.2f}")
