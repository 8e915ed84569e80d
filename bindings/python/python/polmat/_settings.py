"""How operations run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from typing import Any
from warnings import warn

from . import _core

_Settings = tuple[str | None, int, Callable[[float], object] | None]
_current: ContextVar[_Settings] = ContextVar("polmat", default=(None, 0, None))
_checkpoint: ContextVar[_core.Checkpoint | None] = ContextVar("polmat.checkpoint", default=None)
#: The two functions that stand for the workers which take the primes of operations over Q, and the number of those.
PrimeWorkers = tuple[Callable[..., Any], Callable[..., list[bytes]], int]
prime_workers: ContextVar[PrimeWorkers | None] = ContextVar("polmat.prime_workers", default=None)


def context(seed: int | None = None) -> _core.Context:
    isa, default_seed, progress = _current.get()
    return _core.Context(isa, default_seed if seed is None else seed, progress, _checkpoint.get(), prime_workers.get())


@contextmanager
def settings(
    *, isa: str | None = None, seed: int | None = None, progress: Callable[[float], object] | None = None
) -> Iterator[None]:
    """Within a ``with`` block, and in this thread: the back end, the seed, and a function that is
    called now and then with the share of an operation that is done. If it raises, the operation stops.
    """
    outer_isa, outer_seed, outer_progress = _current.get()
    token = _current.set((isa or outer_isa, outer_seed if seed is None else seed, progress or outer_progress))
    try:
        context()
        yield
    finally:
        _current.reset(token)


@contextmanager
def checkpoint(folder: str | PathLike[str], *, every: float | None = None) -> Iterator[None]:
    """Within a ``with`` block, one long operation saves its state in ``folder``, and resumes from what is there.

    Store the result within the block: the state is removed when that ends, unless by an exception. ``every`` is the
    least time between saves, by default 60 seconds. It serves ``nullspace``, ``rank``, ``approximant_basis``,
    ``minimal_generator``, ``det`` and the computations over Q. A second job, or the state of another, is a
    ``ValueError``; a damaged file or a failed save is a ``RuntimeWarning``. The operations of a ``BlockMatrix`` each
    keep a folder of their own in it, which all workers must see under the same path.
    """
    state = _core.Checkpoint(folder, every)
    token = _checkpoint.set(state)
    try:
        yield
    except BaseException:
        try:
            state.close()
        except OSError as error:
            warn(str(error), RuntimeWarning, stacklevel=3)
        raise
    else:
        state.remove()
    finally:
        _checkpoint.reset(token)


def available_isas() -> list[str]:
    """The back ends of this CPU, slowest first. The last is the default, unless ``POLMAT_ISA`` names another."""
    return _core.available_isas()


def set_threads(threads: int | None) -> None:
    """The threads of each call, with its own. ``None`` is ``RAYON_NUM_THREADS``, or one for each core."""
    if threads is not None and not 1 <= threads <= 4096:
        raise ValueError("the number of threads must be from 1 to 4096")
    _core.set_threads(threads or 0)


def set_memory_limit(size: int) -> None:
    """Bounds the bytes that matrices and work space may hold together. Beyond it, calls raise ``MemoryError``."""
    _core.set_memory_limit(size)


def release_memory() -> None:
    """Gives back to the system the memory that waits for later calls: up to 256 MB, and this thread's work space."""
    _core.release_memory()
