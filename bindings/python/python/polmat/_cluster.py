"""Dask as the workers of one operation, whose recursion runs in this process."""

import sys
from typing import Any

import dask
from dask.delayed import Delayed, delayed

from . import _core
from ._matrix import PolyMatrix, _wrap
from ._settings import context


def _step(task: bytes, *inputs: PolyMatrix) -> PolyMatrix:
    return _wrap(_core.run_task(context(), task, [m._native for m in inputs]))


def _answer(question: bytes, m: PolyMatrix) -> bytes:
    return _core.answer_question(question, m._native)


def _tasks_at_a_time(scheduler: Any) -> int:
    """The threads of all workers. Without a client, Dask computes a task when it is submitted."""
    client = getattr(dask.base.get_scheduler(scheduler=scheduler), "__self__", None)
    is_client = "distributed" in sys.modules and isinstance(client, sys.modules["distributed"].Client)
    return max(1, sum(client.nthreads().values())) if client and is_client else 1


def cluster(workers: int | None, task_size: int | None, options: dict[str, Any]) -> _core.Cluster:
    if any(number is not None and number < 1 for number in (workers, task_size)):
        raise ValueError("the number of workers and the size of a task must be positive")

    def submit(task: bytes, inputs: list[Delayed]) -> Any:
        # A persisted task stays known to the scheduler while others depend on it, and so can run again.
        return dask.persist(delayed(_step, pure=False)(task, *inputs), **options)[0]

    def ask(question: bytes, matrices: list[Delayed]) -> list[bytes]:
        return list(dask.compute(*(delayed(_answer, pure=False)(question, m) for m in matrices), **options))

    return _core.Cluster(submit, ask, workers or _tasks_at_a_time(options.get("scheduler")), task_size)
