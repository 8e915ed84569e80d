"""Dask as the workers of one operation, whose recursion runs in this process."""

import sys
import time
from typing import Any
from warnings import warn

import dask
from dask.delayed import Delayed, delayed

from . import _core
from ._matrix import PolyMatrix, _wrap
from ._settings import context


def _step(task: bytes, *inputs: PolyMatrix) -> PolyMatrix:
    return _wrap(_core.run_task(context(), task, [m._native for m in inputs]))


def _answer(question: bytes, m: PolyMatrix) -> bytes:
    return _core.answer_question(question, m._native)


def _client(scheduler: Any) -> Any:
    """That which computes, if any. Without one, Dask computes a task when it is submitted."""
    client = getattr(dask.base.get_scheduler(scheduler=scheduler), "__self__", None)
    return client if "distributed" in sys.modules and isinstance(client, sys.modules["distributed"].Client) else None


def _seats(client: Any) -> list[str]:
    """The address of each worker that is there now, once for each of its threads."""
    threads: dict[str, int] = client.nthreads() if client else {}
    return [
        worker
        for turn in range(max(threads.values(), default=0))
        for worker in sorted(threads)
        if turn < threads[worker]
    ]


def _arrived_seats(client: Any) -> int:
    """The threads of the workers, once those that the cluster has asked for are there. Their number sizes the tasks."""
    if client is None:
        return 1
    expected = max(len(getattr(client.cluster, "plan", ())), 1)
    seconds = dask.utils.parse_timedelta(dask.config.get("polmat.worker-timeout", "30s"))
    deadline = time.monotonic() + seconds
    while (arrived := len(client.nthreads())) < expected and time.monotonic() < deadline:
        time.sleep(0.1)
    advice = "call client.wait_for_workers(n) first, or pass workers=n to plan for n threads"
    if not arrived:
        raise TimeoutError(f"no worker of the cluster has arrived in {seconds:g} seconds; {advice}")
    if arrived < expected:
        warn(f"only {arrived} of {expected} workers have arrived; {advice}", RuntimeWarning, stacklevel=4)
    return max(len(_seats(client)), 1)


def cluster(workers: int | None, task_size: int | None, options: dict[str, Any]) -> _core.Cluster:
    if any(number is not None and number < 1 for number in (workers, task_size)):
        raise ValueError("the number of workers and the size of a task must be positive")

    client = _client(options.get("scheduler"))

    def submit(task: bytes, inputs: list[Delayed], seat: int | None) -> Any:
        wish: dict[str, Any] = {}
        if seat is not None and (seats := _seats(client)):
            wish = {"workers": seats[seat % len(seats)], "allow_other_workers": True}
        # A persisted task stays known to the scheduler while others depend on it, and so can run again.
        return dask.persist(delayed(_step, pure=False)(task, *inputs), **wish, **options)[0]

    def ask(question: bytes, matrices: list[Delayed]) -> list[bytes]:
        return list(dask.compute(*(delayed(_answer, pure=False)(question, m) for m in matrices), **options))

    return _core.Cluster(submit, ask, workers or _arrived_seats(client), task_size)
