"""Joining many matrices, each with the precision of its series."""

from collections.abc import Callable

from . import _core, _precision
from ._field import base_of_matrix
from ._precision import Operand


def stack(a: Operand, b: Operand) -> Operand:
    return a[0].stack(b[0]), _precision.stacked(a, b)


def augment(a: Operand, b: Operand) -> Operand:
    return a[0].augment(b[0]), _precision.augmented(a, b)


def joined(parts: list[Operand], join: Callable[[Operand, Operand], Operand]) -> Operand:
    """By halves, as each join copies."""
    half = len(parts) // 2
    return join(joined(parts[:half], join), joined(parts[half:], join)) if half else parts[0]


def on_diagonal(a: Operand, b: Operand) -> Operand:
    def zero(rows: Operand, cols: Operand) -> Operand:
        return _core.Matrix.zero(base_of_matrix(a[0]), rows[0].shape()[0], cols[0].shape()[1]), None

    return stack(augment(a, zero(a, b)), augment(zero(b, a), b))
