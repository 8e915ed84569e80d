"""The time, memory and traffic of one job on local clusters, beside those of the command on one thread.

The job is a nullspace, or a determinant over Q if the modulus is 0.
"""

import argparse
import itertools
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

from distributed import Client

import polmat
from polmat import PolyMatrix, _cluster
from polmat.dask import BlockMatrix, spread_primes

GRID = 4
CUTS = {"fastest": None, "points": True, "tiles": False}
#: Of a coefficient over Q.
BITS = 64


def peak() -> int:
    """The most memory that this process has held, in MB."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 // 10**6


def command(*args: str | Path) -> float:
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen([*args, "--threads", "1"]).pid, 0)
    assert status == 0
    seconds = time.perf_counter() - start
    print(f"the command: {seconds:.1f} s, {usage.ru_maxrss * 1024 // 10**6} MB", flush=True)
    return seconds


def local_cluster(workers: int) -> Client:
    client = Client(n_workers=workers, threads_per_worker=1, memory_limit=0, dashboard_address=None)
    client.run(polmat.set_threads, 1)
    return client


def report(client: Client, name: str, seconds: float, alone: float) -> None:
    sent = sum(client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total).values()) // 10**6
    peaks = client.run(peak).values()
    print(f"{len(peaks)} workers, {name}: {seconds:.1f} s, {alone / seconds:.2f} times as fast;", end=" ")
    print(f"at most {max(peaks)} MB each, and the leader {peak()} MB; traffic {sent} MB", flush=True)


def write_block(path: Path, rows: int, cols: int, degree: int, modulus: int, seed: int) -> None:
    PolyMatrix.random(rows, cols, degree, modulus, seed=seed).save(path)


def write_whole(blocks: list[list[Path]], path: Path) -> None:
    BlockMatrix(blocks).compute(scheduler="sync").save(path)


def is_basis(blocks: list[list[str]], path: Path) -> bool:
    return BlockMatrix(blocks).compute(scheduler="sync") == polmat.load(path).basis


def nullspace(args: argparse.Namespace, folder: Path) -> None:
    blocks = [[folder / f"{i}-{j}.pmx" for j in range(GRID)] for i in range(GRID)]
    # A process of its own does what would raise the peak of this one.
    with local_cluster(1) as helper:
        for seed, path in enumerate(path for row in blocks for path in row):
            shape = args.rows // GRID, args.cols // GRID
            helper.submit(write_block, path, *shape, args.degree, args.modulus, seed).result()
        helper.submit(write_whole, blocks, folder / "m.pmx").result()
    alone = command(args.polmat, "nullspace", folder / "m.pmx", "-o", folder / "n.pmx")
    for workers, cut in itertools.product(args.workers, args.cuts):
        _cluster.BY_POINTS = CUTS[cut]
        with local_cluster(workers) as client:
            start = time.perf_counter()
            paths = BlockMatrix(blocks).nullspace().basis.save(folder / "basis")
            report(client, cut, time.perf_counter() - start, alone)
            assert client.submit(is_basis, paths, folder / "n.pmx").result()


def determinant(args: argparse.Namespace, folder: Path) -> None:
    def entry() -> list[int]:
        return [random.getrandbits(BITS) - 2 ** (BITS - 1) for _ in range(args.degree + 1)]

    PolyMatrix([[entry() for _ in range(args.cols)] for _ in range(args.rows)], modulus=0).save(folder / "m.pmx")
    alone = command(args.polmat, "det", folder / "m.pmx", "-o", folder / "det.pmx")
    for workers in args.workers:
        with local_cluster(workers) as client, spread_primes():
            start = time.perf_counter()
            det = polmat.load(folder / "m.pmx").det()
            report(client, "by primes", time.perf_counter() - start, alone)
        assert det == polmat.load(folder / "det.pmx")[0, 0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("polmat")
    for size in ["rows", "cols", "degree"]:
        parser.add_argument(size, type=int)
    parser.add_argument("modulus", type=int, nargs="?", default=2**31 - 1)
    parser.add_argument("--workers", type=int, nargs="+", default=[2])
    parser.add_argument("--cuts", choices=CUTS, nargs="+", default=["fastest"], help="how products are shared")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (nullspace if arguments.modulus else determinant)(arguments, Path(scratch))
