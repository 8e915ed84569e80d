"""Dask as the workers of one operation, whose recursion or whose search over primes runs in this process."""

from __future__ import annotations

import contextlib
import mmap
import pickle
import sys
import time
import weakref
from collections.abc import Callable
from typing import Any, SupportsIndex
from warnings import warn

import dask
from dask.delayed import Delayed, delayed

from . import _core
from ._matrix import PolyMatrix, _wrap
from ._settings import PrimeWorkers, context

#: For measurements and tests: whether products are always shared by points, or never.
BY_POINTS: bool | None = None


class Parcel:
    """A block of a matrix, or the values of a band at some points, in a form that Dask can weigh and send."""

    def __init__(self, native: _core.Parcel) -> None:
        self.native = native

    @staticmethod
    def read(data: Any) -> Parcel:
        return Parcel(_core.Parcel(memoryview(data).cast("B")))

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        data = mmap.mmap(-1, self.native.size(), access=mmap.ACCESS_COPY)
        # Small pages would take longer to arrive than to be filled. Not every system has huge ones.
        with contextlib.suppress(AttributeError, OSError):
            data.madvise(mmap.MADV_HUGEPAGE)
        self.native.write(data)
        # Such a buffer is sent without another copy.
        return Parcel.read, (pickle.PickleBuffer(data) if int(protocol) >= 5 else data[:],)

    def __sizeof__(self) -> int:
        return self.native.size()

    def matrix(self) -> PolyMatrix:
        native = self.native.matrix()
        assert native is not None
        return _wrap(native)


def _native(part: Any) -> Any:
    if isinstance(part, list):
        return [_native(item) for item in part]
    return part._native if isinstance(part, PolyMatrix) else part.native if isinstance(part, Parcel) else part


def _sendable(part: Any) -> Any:
    if isinstance(part, list):
        return [_sendable(item) for item in part]
    return Parcel(part) if isinstance(part, _core.Parcel) else part


def _step(task: bytes, *inputs: Any) -> Any:
    return _sendable(_core.run_task(context(), task, [_native(part) for part in inputs]))


def _matrices(*matrices: PolyMatrix) -> list[PolyMatrix]:
    return list(matrices)


def _images(task: bytes, matrices: list[PolyMatrix]) -> bytes:
    return _core.serve_primes(context(), task, [m._native for m in matrices])


class Handle:
    """The result of a task, which is persisted if the leader still holds it when it next waits."""

    def __init__(self, value: Delayed) -> None:
        self.value = value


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


def _allow_new_workers(client: Any) -> None:
    """Lets our tasks run on new workers, if they became ready while no worker was running.

    Dask would keep such a task for the worker that was suggested for it, even one that has died.
    """

    # A local class is sent by value, so that the scheduler needs no polmat.
    class Plugin(sys.modules["distributed"].SchedulerPlugin):  # type: ignore[misc]
        name, idempotent = "polmat-new-workers", True

        def start(self, scheduler: Any) -> None:
            self.scheduler = scheduler

        def transition(self, key: Any, start: str, finish: str, *args: Any, **kwargs: Any) -> None:
            is_ours = finish == "no-worker" and str(key).startswith(("_step-", "_images-"))
            if is_ours and self.scheduler.tasks[key].loose_restrictions:
                self.scheduler.set_restrictions({key: None})

    client.register_plugin(Plugin())


class _Link:
    """Collects the tasks that the leader submits, and gives them to Dask as one graph when it waits."""

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        self.client, self.options = client, options
        self.pending: list[weakref.ref[Handle]] = []
        self.seats: list[str] | None = None

    def submit(self, task: bytes, inputs: list[Handle], seat: int | None) -> Handle:
        return self.add(_step, task, inputs, seat)

    def add(self, function: Callable[..., Any], task: bytes, inputs: list[Handle], seat: int | None) -> Handle:
        if self.seats is None:
            self.seats = _seats(self.client)
        wish: dict[str, Any] = {}
        if seat is not None and self.seats:
            wish = {"workers": [self.seats[seat % len(self.seats)]], "allow_other_workers": True}
        with dask.annotate(**wish):
            handle = Handle(delayed(function, pure=False)(task, *(handle.value for handle in inputs)))
        self.pending.append(weakref.ref(handle))
        return handle

    def fetch(self, answers: list[Handle]) -> list[bytes]:
        handles = [handle for reference in self.pending if (handle := reference()) is not None]
        # Workers may come and go before the next graph.
        self.pending, self.seats = [], None
        # A persisted task stays known to the scheduler while others depend on it, and so can run again.
        values = dask.persist(*(handle.value for handle in handles), **{"optimize_graph": False, **self.options})
        for handle, value in zip(handles, values, strict=True):
            handle.value = value
        if self.client is None:
            return list(dask.compute(*(handle.value for handle in answers), **self.options))
        return list(self.client.gather([self.client.futures_of(handle.value)[0] for handle in answers]))


def _ensure_positive(*numbers: int | None) -> None:
    if any(number is not None and number < 1 for number in numbers):
        raise ValueError("the number of workers and the size of a task must be positive")


def _prepared_client(options: dict[str, Any]) -> Any:
    client = _client(options.get("scheduler"))
    if client is not None:
        _allow_new_workers(client)
    return client


def cluster(workers: int | None, task_size: int | None, options: dict[str, Any]) -> _core.Cluster:
    _ensure_positive(workers, task_size)
    client = _prepared_client(options)
    link = _Link(client, options)
    return _core.Cluster(link.submit, link.fetch, workers or _arrived_seats(client), task_size, BY_POINTS)


def for_primes(workers: int | None, options: dict[str, Any]) -> PrimeWorkers:
    _ensure_positive(workers)

    def place(matrices: list[_core.Matrix]) -> Any:
        # Data that is scattered could not be made again after a worker has died.
        return dask.persist(delayed(_matrices, pure=False)(*map(_wrap, matrices)), **options)[0]

    def run(tasks: list[bytes], matrices: Delayed) -> list[bytes]:
        # The scheduler would leave most tasks with the worker that has the matrices.
        link = _Link(client, options)
        return link.fetch([link.add(_images, task, [Handle(matrices)], seat) for seat, task in enumerate(tasks)])

    client = _prepared_client(options)
    return place, run, workers or _arrived_seats(client)
