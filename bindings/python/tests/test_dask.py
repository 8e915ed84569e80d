"""On worker processes on loopback."""

import itertools
import os
import signal
import time

import dask
import pytest
from distributed import Client, LocalCluster, get_task_stream

import polmat
import polmat.dask
from polmat import PolyMatrix
from polmat.dask import BlockMatrix


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_the_blocked_product_equals_the_local_one(client, tmp_path):
    a, b = PolyMatrix.random(23, 17, 20, 2**60 - 93, seed=1), PolyMatrix.random(17, 9, 33, 2**60 - 93, seed=2)
    left = BlockMatrix(BlockMatrix.from_matrix(a, (8, 5)).save(tmp_path / "a"))
    right = BlockMatrix([client.scatter([b[i : i + 5, :4], b[i : i + 5, 4:]]) for i in range(0, 17, 5)])
    product = (left @ right).persist()
    assert product.compute() == a @ b
    assert polmat.load(product.save(tmp_path / "c")[2][1]) == (a @ b)[16:, 4:]
    with pytest.raises(ValueError, match="do not meet"):
        right @ right


def test_a_batch_survives_a_killed_worker(client, tmp_path):
    matrices = [PolyMatrix.random(9, 5, 20, 65537, seed=seed) for seed in range(12)]
    paths = [tmp_path / f"m{index}.json" for index in range(12)]
    for m, path in zip(matrices, paths, strict=True):
        m.save(path)
    victim = tmp_path / "killed"

    def nullspace(m, **options):
        if m == matrices[6] and not victim.exists():
            victim.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return m.nullspace(**options)

    written = client.gather(client.compute(polmat.dask.map(nullspace, paths, out=tmp_path / "out", popov=True)))
    assert int(victim.read_text()) not in client.run(os.getpid).values()
    assert [polmat.load(path) for path in written] == [m.nullspace(popov=True) for m in matrices]
    assert client.gather(client.compute(polmat.dask.map("rank", matrices))) == [5] * 12
    with pytest.raises(ValueError, match="overwrite"):
        polmat.dask.map("popov_form", [paths[0]] * 2, out=tmp_path)


def test_one_operation_on_the_cluster_equals_the_local_one(client):
    m = PolyMatrix.random(12, 9, 40, 2**31 - 1, rank=7, seed=3)
    blocks, small = BlockMatrix.from_matrix(m, (5, 4)), {"task_size": 8000}
    kernel = blocks.nullspace(**small)
    assert kernel.compute() == m.nullspace() and (kernel.basis @ blocks).compute().is_zero()
    options = {"right": True, "shift": range(9), "popov": True}
    assert blocks.nullspace(**options, **small).compute() == m.nullspace(**options)
    assert blocks.rank(**small) == blocks.rank() == blocks.rank(scheduler="sync", **small) == 7
    assert blocks.approximant_basis(30, popov=True, **small).compute() == m.approximant_basis(30, popov=True)


def test_a_nullspace_survives_a_killed_worker(client, tmp_path):
    m, killed = PolyMatrix.random(16, 8, 200, 65537, seed=4), []
    blocks = BlockMatrix(BlockMatrix.from_matrix(m, 4).save(tmp_path))
    client.wait_for_workers(2)

    def kill_halfway(done):
        if 0.4 < done < 1 and not killed:
            held = client.has_what()
            killed.append(client.run(os.getpid)[max(held, key=lambda worker: len(held[worker]))])
            os.kill(killed[0], signal.SIGKILL)

    with polmat.settings(progress=kill_halfway):
        kernel = blocks.nullspace(task_size=30000)
    assert killed and kernel.compute() == m.nullspace()


def test_what_a_cluster_cannot_take_is_refused(client, tmp_path):
    m = PolyMatrix.random(2, 2, 3, 7)
    for blocks, error, cause in [
        ([[m, m[:1]]], ValueError, "is 1×2"),
        ([[m], [PolyMatrix.random(2, 2, 3, 5)]], ValueError, "different fields"),
        ([[PolyMatrix([["x"]], modulus=0)]], ValueError, "over Q"),
        ([[tmp_path / "missing.pmx"]], FileNotFoundError, "No such file"),
    ]:
        with pytest.raises(error, match=cause):
            BlockMatrix(blocks).nullspace()
    with pytest.raises(ValueError, match="shift"):
        BlockMatrix([[m]]).nullspace(shift=[0])


@pytest.mark.parametrize("scheduler", [None, "sync"])
def test_no_result_is_written_over_the_files_that_it_comes_from(client, tmp_path, scheduler):
    m, folder, on = PolyMatrix.random(4, 4, 3, 97, rank=2), tmp_path / "a", {"scheduler": scheduler}
    paths = BlockMatrix.from_matrix(m, 2).save(folder, **on)
    a = BlockMatrix(paths)
    (tmp_path / "link").symlink_to(folder)
    square = (a @ a).persist(**on)
    derived = [a @ a, square, BlockMatrix(square.blocks), BlockMatrix(paths[::-1]), a.nullspace(**on).basis]
    derived += [a.approximant_basis(3, **on), BlockMatrix([client.compute(row) for row in a.blocks])]
    for result, target in itertools.product(derived, [folder, tmp_path / "link"]):
        with pytest.raises(ValueError, match="overwrite"):
            result.save(target, **on)
    with pytest.raises(ValueError, match="overwrite"):
        polmat.dask.map("transpose", paths[0], out=tmp_path / "link")
    assert a.save(folder, **on) == paths and a.compute(**on) == m
    assert BlockMatrix(square.save(tmp_path / "b", **on)).compute(**on) == m @ m


def test_an_operation_waits_for_the_workers_or_fails_clearly(monkeypatch):
    m, planned, native = PolyMatrix.random(6, 4, 5, 97), [], polmat._core.Cluster
    blocks = BlockMatrix.from_matrix(m, 3)
    monkeypatch.setattr(polmat._core, "Cluster", lambda *args: planned.append(args[2]) or native(*args))
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster),
    ):
        with pytest.raises(TimeoutError, match="no worker"), dask.config.set({"polmat.worker-timeout": "200ms"}):
            blocks.rank()
        cluster.scale(2)
        assert blocks.nullspace().compute() == m.nullspace() and planned == [2]


@pytest.mark.parametrize("scheduler", [None, "sync"])
def test_products_by_points_give_the_same_basis(client, monkeypatch, scheduler):
    m, made, read = PolyMatrix.random(12, 6, 60, 2**61 - 1, seed=5), [], polmat._cluster._Link.submit
    monkeypatch.setattr(polmat._cluster, "BY_POINTS", True)
    monkeypatch.setattr(polmat._cluster._Link, "submit", lambda *args: made.append(len(args[2])) or read(*args))
    kernel = BlockMatrix.from_matrix(m, 12).nullspace(task_size=12000, workers=3, scheduler=scheduler)
    # Only a task that multiplies at some points takes three bands of each factor.
    assert kernel.compute(scheduler=scheduler) == m.nullspace() and max(made) >= 6


def test_a_dead_worker_costs_only_the_work_since_the_last_save(client, tmp_path):
    m, killed, saves, folder = PolyMatrix.random(16, 8, 200, 65537, seed=4), [], [], tmp_path / "state"
    paths = BlockMatrix.from_matrix(m, 8).save(tmp_path / "blocks")
    client.wait_for_workers(2)

    def kill_after_a_save(done):
        saves.append(set(folder.glob("*.cluster/*.checkpoint")))
        if done < 0.3 or killed:
            return
        if saves[-1] == saves[-2]:
            # Saves take a tenth of the time at most, so one is due only after a while.
            time.sleep(0.1 * len(saves))
            return
        killed.extend(client.run(os.getpid).values())
        for pid in killed:
            os.kill(pid, signal.SIGKILL)

    with polmat.checkpoint(folder, every=0):
        with polmat.settings(progress=kill_after_a_save), get_task_stream(client) as stream:
            kernel = BlockMatrix(paths).nullspace(task_size=30000)
        assert killed and list(folder.glob("*.cluster/*.pmx")) and kernel.compute() == m.nullspace()
    runs = [task["key"] for task in stream.data]
    assert 0 < len(runs) - len(set(runs)) < len(runs) / 6 and not list(folder.iterdir())


def test_operations_over_q_give_their_primes_to_the_workers(client, monkeypatch, tmp_path):
    m = PolyMatrix([[[3 ** (90 + 7 * i + j * j) + k for k in range(3)] for j in range(4)] for i in range(4)], modulus=0)
    sent, add = [], polmat._cluster._Link.add
    monkeypatch.setattr(polmat._cluster._Link, "add", lambda *args: sent.append(args[2]) or add(*args))
    expected = m.det(), m[:, :2].nullspace()
    with polmat.dask.spread_primes():
        assert (m.det(), m[:, :2].nullspace()) == expected and sent
    sent.clear()
    assert m.det() == expected[0] and not sent
    monkeypatch.setattr(polmat._cluster._Link, "fetch", lambda *_: 1 / 0)
    with polmat.dask.spread_primes(), pytest.raises(ZeroDivisionError):
        m.det()
