"""Shifts, orders, points and indices, from the forms that they may be given in."""

from collections.abc import Iterable, Set
from typing import Any, SupportsIndex

from . import _kinds
from ._classes import is_a
from ._field import Base, Field

Shift = Iterable[SupportsIndex] | None
Degrees = SupportsIndex | Iterable[SupportsIndex]
Selection = slice | Iterable[SupportsIndex]


def integers(values: Shift) -> list[int] | None:
    return None if values is None else _kinds.integers(values)


def orders(order: SupportsIndex | Iterable[SupportsIndex]) -> list[int]:
    return _kinds.integers(order if isinstance(order, Iterable) else [order])


def points(points: Any, base: Base) -> Iterable[Any]:
    """Their order does not matter, so a set or a whole field will do."""
    if isinstance(base, Field) and is_a(points, "numpy.ndarray") and not is_a(points, "galois.FieldArray"):
        # An array has the numbers of elements.
        return [[point] if isinstance(point, int) else point for point in points.reshape(-1).tolist()]
    is_many = _kinds.is_list(points) or isinstance(points, Set) or is_a(points, "sage.Parent")
    return points if is_many else [points]


def indices(part: Any, size: int) -> list[int]:
    """The indices that a slice, an index, a list of indices or a Boolean mask picks."""
    if isinstance(part, slice):
        return list(range(size)[part])
    items = list(part) if _kinds.is_list(part) else part
    if isinstance(items, list) and items and all(is_a(i, "builtins.bool", "numpy.bool", "numpy.bool_") for i in items):
        if len(items) != size:
            raise IndexError(f"the mask has {len(items)} entries, but {size} are needed")
        return [index for index, is_kept in enumerate(items) if is_kept]
    return [range(size)[i] for i in orders(items)]
