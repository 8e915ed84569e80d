"""The time, memory and traffic of one nullspace on a local cluster, beside those of the command.

Usage: cluster.py POLMAT ROWS COLS DEGREE [MODULUS]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from distributed import Client

import polmat
from polmat import PolyMatrix
from polmat.dask import BlockMatrix

GRID = 4


def peak() -> int:
    """The most memory that this process has held, in MB."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 // 10**6


def command(*args: str | Path) -> str:
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(args).pid, 0)
    assert status == 0
    return f"{time.perf_counter() - start:.1f} s, {usage.ru_maxrss * 1024 // 10**6} MB"


def write_block(path: Path, rows: int, cols: int, degree: int, modulus: int, seed: int) -> None:
    PolyMatrix.random(rows, cols, degree, modulus, seed=seed).save(path)


def write_whole(blocks: list[list[Path]], path: Path) -> None:
    BlockMatrix(blocks).compute(scheduler="sync").save(path)


def main(binary: str, folder: Path, rows: int, cols: int, degree: int, modulus: int = 2**31 - 1) -> None:
    blocks = [[folder / f"{i}-{j}.pmx" for j in range(GRID)] for i in range(GRID)]
    # A process of its own does what would raise the peak of this one.
    with Client(n_workers=1, memory_limit=0, dashboard_address=None) as helper:
        for seed, path in enumerate(path for row in blocks for path in row):
            helper.submit(write_block, path, rows // GRID, cols // GRID, degree, modulus, seed).result()
        helper.submit(write_whole, blocks, folder / "m.pmx").result()
    for threads in "12":
        measured = command(binary, "nullspace", folder / "m.pmx", "-o", folder / "n.pmx", "--threads", threads)
        print(f"the command, --threads {threads}: {measured}", flush=True)

    with Client(n_workers=2, threads_per_worker=1, memory_limit=0, dashboard_address=None) as client:
        client.run(polmat.set_threads, 1)
        start = time.perf_counter()
        paths = BlockMatrix(blocks).nullspace().basis.save(folder / "basis")
        seconds = time.perf_counter() - start
        sent = client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total)
        print(f"two workers: {seconds:.1f} s, {sorted(client.run(peak).values())} MB; the leader {peak()} MB")
        print(f"traffic {sum(sent.values()) // 10**6} MB, input {(folder / 'm.pmx').stat().st_size // 10**6} MB")
    assert BlockMatrix(paths).compute(scheduler="sync") == polmat.load(folder / "n.pmx").basis


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch), *map(int, sys.argv[2:]))
