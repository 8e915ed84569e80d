"""What a checkpoint costs, and what it saves after SIGKILL at 70% of the usual time of a nullspace on one thread.

Usage: resume.py POLMAT MATRIX [ROUNDS]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def main(polmat: str, matrix: str, folder: Path, rounds: int) -> None:
    plain = [polmat, "nullspace", matrix, "--threads", "1", "-o", str(folder / "n.pmx")]
    default = [*plain, "--checkpoint", str(folder / "state")]
    frequent = [*default, "--checkpoint-every", "0.5"]

    def run(command: list[str]) -> tuple[float, float]:
        """Its seconds, and those of its own code."""
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
        seconds = time.perf_counter() - start
        assert status == 0 and (folder / "n.pmx").read_bytes() == expected
        return seconds, usage.ru_utime

    subprocess.run(plain, check=True)
    expected, ratios = (folder / "n.pmx").read_bytes(), []
    for _ in range(rounds):
        without, by_default, whole = run(plain), run(default), run(frequent)[0]
        killed = subprocess.Popen(frequent)
        time.sleep(0.7 * without[0])
        killed.kill()
        if killed.wait() != 0:
            rest = run(frequent)[0]
            usual, own = without
            ratios.append((by_default[0] / usual, by_default[1] / own, whole / usual, rest / usual))
            print(f"{without[0]:.2f} s:", *(f"{ratio:.3f}" for ratio in ratios[-1]), flush=True)
    names = ["default interval", "the same in user time", "every 0.5 s", "resumed"]
    for name, column in zip(names, zip(*ratios, strict=True), strict=True):
        print(f"{name}: median {statistics.median(column):.3f}, from {min(column):.3f} to {max(column):.3f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2], Path(scratch), int(sys.argv[3]) if sys.argv[3:] else 9)
