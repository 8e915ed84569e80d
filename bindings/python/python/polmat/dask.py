"""Many matrices, and large matrices in blocks, on Dask. It needs the extra ``polmat[dask]``.

All work is in tasks, whose scheduling and retries are Dask's. Workers read and write files themselves,
so a path must mean the same to them all.
"""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from types import MappingProxyType
from typing import Any

import dask
from dask.delayed import Delayed, delayed

from . import Nullspace, PolyMatrix, _arguments, _sources, load
from ._arguments import Shift
from ._cluster import Handle, Parcel, cluster, for_primes
from ._settings import context, prime_workers

__all__ = ["BlockMatrix", "BlockNullspace", "map", "spread_primes"]


def _matrix(source: Any, modulus: int | None) -> PolyMatrix:
    if isinstance(source, Parcel):
        return source.matrix()
    loaded = load(source, modulus) if isinstance(source, str) else source
    if not isinstance(loaded, PolyMatrix | Nullspace):
        raise TypeError(f"expected a matrix or the path of one, not {type(loaded).__name__}")
    return loaded.basis if isinstance(loaded, Nullspace) else loaded


def _task(source: Any, modulus: int | None, files: _sources.Files | None = None) -> Delayed:
    """A matrix, a path, a future or a delayed value, as a delayed matrix that comes from these files or its own."""
    if isinstance(source, str | os.PathLike):
        source = os.path.abspath(source)
    key = _sources.new_key(_sources.of([source]) if files is None else files)
    return delayed(_matrix, pure=False)(source, modulus, dask_key_name=key)


def _save(result: Any, path: str) -> str:
    if not hasattr(result, "save"):
        raise TypeError(f"a result of type {type(result).__name__} has no file form; leave out `out`")
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    result.save(path)
    return path


def map(
    operation: str | Callable[..., Any],
    sources: Iterable[Any],
    *,
    modulus: int | None = None,
    out: str | os.PathLike[str] | None = None,
    **options: Any,
) -> list[Delayed]:
    """One task for each source: a matrix, the path of one, or a future or delayed value of one.

    ``operation`` is the name of a method of ``PolyMatrix``, or a function of a matrix; it gets ``options``.
    With ``out``, a worker writes each result to that folder, as the name of its source file or else its
    index, with the extension ``.pmx``, and the task gives that path.
    """
    function = getattr(PolyMatrix, operation) if isinstance(operation, str) else operation
    items = list(sources)
    tasks = [delayed(function, pure=False)(_task(source, modulus), **options) for source in items]
    if out is None:
        return tasks
    names = [
        Path(source).stem if isinstance(source, str | os.PathLike) else str(index) for index, source in enumerate(items)
    ]
    paths = [os.path.abspath(Path(out, f"{name}.pmx")) for name in names]
    _sources.ensure_kept(_sources.of(items), paths)
    return [delayed(_save, pure=False)(task, path) for task, path in zip(tasks, paths, strict=True)]


@contextmanager
def spread_primes(*, workers: int | None = None, **options: Any) -> Iterator[None]:
    """Within a ``with`` block, and in this thread, each operation over Q gives its primes to the workers.

    Every worker gets the whole matrix. This process recombines and certifies the result, which is the same as without
    workers. ``workers`` and ``options`` are as for the operations of a ``BlockMatrix``.
    """
    token = prime_workers.set(for_primes(workers, options))
    try:
        yield
    finally:
        prime_workers.reset(token)


def _add_product(total: PolyMatrix, a: PolyMatrix, b: PolyMatrix) -> PolyMatrix:
    return total + a @ b


class BlockMatrix:
    """A matrix as a grid of blocks, each of which lives on some worker.

    A block is a matrix, the path of one, or a future or delayed value of one.

    ``nullspace``, ``rank`` and ``approximant_basis`` give what those of ``PolyMatrix`` give, over a prime field.
    They wait until it is computed, while this process leads the recursion and holds only degrees and constant
    matrices. ``workers`` is the number of tasks at a time, by default the threads of the cluster, for whose workers
    they wait up to 30 seconds. ``task_size`` is about the bytes that a task takes from each matrix.
    Further ``options`` go to ``dask.persist`` and ``dask.compute``.
    """

    # A pickle of an earlier release has neither of these.
    _paths: Mapping[tuple[int, int], str] = MappingProxyType({})
    _series: list[list[PolyMatrix]] | None = None

    def __init__(self, blocks: Iterable[Iterable[Any]], modulus: int | None = None) -> None:
        given = [list(row) for row in blocks]
        self.blocks: list[list[Delayed]] = [[_task(block, modulus) for block in row] for row in given]
        if not self.blocks or not self.blocks[0] or any(len(row) != len(self.blocks[0]) for row in self.blocks):
            raise ValueError("the blocks must make a grid of at least one row and one column")
        #: The file of each block that is just its content.
        self._paths = {
            (i, j): os.path.abspath(block)
            for i, row in enumerate(given)
            for j, block in enumerate(row)
            if isinstance(block, str | os.PathLike) and modulus is None
        }
        # Only matrices that are given as such can be series. The grid is kept for the check of an order.
        has_series = any(isinstance(block, PolyMatrix) and block._precision for row in given for block in row)
        self._series = given if has_series and all(isinstance(b, PolyMatrix) for row in given for b in row) else None

    @staticmethod
    def from_matrix(matrix: PolyMatrix, size: int | Sequence[int]) -> BlockMatrix:
        """Cuts a matrix into blocks of at most ``size`` rows and columns, or of that shape."""
        height, width = size if isinstance(size, Sequence) else (size, size)
        if height < 1 or width < 1:
            raise ValueError("a block needs at least one row and one column")
        rows, cols = (max(count, 1) for count in matrix.shape)
        return BlockMatrix(
            [matrix[i : i + height, j : j + width] for j in range(0, cols, width)] for i in range(0, rows, height)
        )

    def __matmul__(self, other: BlockMatrix) -> BlockMatrix:
        """The product. A task takes one block of each factor and one of the result."""
        if not isinstance(other, BlockMatrix):
            return NotImplemented
        if len(self.blocks[0]) != len(other.blocks):
            raise ValueError(f"{len(self.blocks[0])} columns of blocks do not meet {len(other.blocks)} rows of blocks")

        def block(row: list[Delayed], column: tuple[Delayed, ...]) -> Delayed:
            total = delayed(operator.matmul)(row[0], column[0])
            for a, b in zip(row[1:], column[1:], strict=True):
                total = delayed(_add_product)(total, a, b)
            return total

        return BlockMatrix([block(row, column) for column in zip(*other.blocks, strict=True)] for row in self.blocks)

    def nullspace(
        self,
        *,
        right: bool = False,
        shift: Shift = None,
        popov: bool = False,
        max_degree: int | None = None,
        workers: int | None = None,
        task_size: int | None = None,
        **options: Any,
    ) -> BlockNullspace:
        """The rank, and a minimal basis that stays on the workers, in blocks that fit those of this matrix."""
        leader, shift = cluster(workers, task_size, options), _arguments.integers(shift)
        basis, rank, degrees = leader.nullspace(context(), self._handles(options), right, shift, popov, max_degree)
        return BlockNullspace(basis=self._result(basis), rank=rank, degrees=degrees)

    kernel = nullspace

    def rank(self, *, workers: int | None = None, task_size: int | None = None, **options: Any) -> int:
        """The certified rank."""
        return cluster(workers, task_size, options).rank(context(), self._handles(options))

    def approximant_basis(
        self,
        order: int | Iterable[int],
        *,
        shift: Shift = None,
        popov: bool = False,
        max_degree: int | None = None,
        workers: int | None = None,
        task_size: int | None = None,
        **options: Any,
    ) -> BlockMatrix:
        """A minimal basis of the rows v with ``v @ self == 0`` modulo x^order. It stays on the workers."""
        orders, shift = _arguments.orders(order), _arguments.integers(shift)
        if self._series:
            PolyMatrix.block(self._series)._known_orders(orders)
        leader = cluster(workers, task_size, options)
        return self._result(
            leader.approximant_basis(context(), self._handles(options), orders, shift, popov, max_degree)
        )

    def _files(self) -> _sources.Files:
        return _sources.of(block for row in self.blocks for block in row)

    def _result(self, blocks: list[list[Handle]]) -> BlockMatrix:
        """The matrix of some persisted blocks, whose graphs do not show that they come from the files of this one."""
        files = self._files()
        return BlockMatrix([_task(block.value, None, files) for block in row] for row in blocks)

    def _held(self, options: dict[str, Any]) -> list[list[Delayed]]:
        blocks: list[list[Delayed]] = dask.persist(self.blocks, **options)[0]
        return blocks

    def _handles(self, options: dict[str, Any]) -> list[list[Handle]]:
        return [[Handle(block) for block in row] for row in self._held(options)]

    def persist(self, **options: Any) -> BlockMatrix:
        """Computes the blocks and keeps them on the workers. ``options`` go to ``dask.persist``."""
        return BlockMatrix(self._held(options))

    def save(self, folder: str | os.PathLike[str], **options: Any) -> list[list[str]]:
        """Has the workers write block (i, j) to ``folder/i-j.pmx``. The paths make a ``BlockMatrix`` again.

        It is a ``ValueError`` to write over a file that the matrix comes from, as Dask may have to read that again.
        """
        places = [(i, j) for i, row in enumerate(self.blocks) for j in range(len(row))]
        targets = {(i, j): os.path.abspath(Path(folder, f"{i}-{j}.pmx")) for i, j in places}
        # A block that goes back to its own file changes nothing.
        changed = [path for place, path in targets.items() if self._paths.get(place) != path]
        _sources.ensure_kept(self._files(), changed)
        tasks = [
            [delayed(_save, pure=False)(block, targets[i, j]) for j, block in enumerate(row)]
            for i, row in enumerate(self.blocks)
        ]
        paths: list[list[str]] = dask.compute(tasks, **options)[0]
        return paths

    def compute(self, **options: Any) -> PolyMatrix:
        """The whole matrix, in this process."""
        rows: list[list[PolyMatrix]] = dask.compute(self.blocks, **options)[0]
        return reduce(PolyMatrix.stack, (reduce(PolyMatrix.augment, row) for row in rows))


@dataclass(frozen=True, kw_only=True)
class BlockNullspace:
    """A minimal nullspace basis on the workers, with the certified rank and the degree of each vector."""

    basis: BlockMatrix
    rank: int | None
    degrees: list[int]

    def compute(self, **options: Any) -> Nullspace:
        """The whole result, in this process."""
        basis = self.basis.compute(**options)
        return Nullspace(basis=basis, rank=self.rank, degrees=self.degrees, minimal=True, method="approximant")
