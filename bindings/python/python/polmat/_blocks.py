"""Joining many matrices."""

from collections.abc import Callable

from . import _core


def joined(parts: list[_core.Matrix], join: Callable[[_core.Matrix, _core.Matrix], _core.Matrix]) -> _core.Matrix:
    """By halves, as each join copies."""
    half = len(parts) // 2
    return join(joined(parts[:half], join), joined(parts[half:], join)) if half else parts[0]


def on_diagonal(a: _core.Matrix, b: _core.Matrix) -> _core.Matrix:
    def zero(rows: _core.Matrix, cols: _core.Matrix) -> _core.Matrix:
        return _core.Matrix.zero(a.modulus(), rows.shape()[0], cols.shape()[1])

    return a.augment(zero(a, b)).stack(zero(b, a).augment(b))
