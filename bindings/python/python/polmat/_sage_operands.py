"""The operands of a call of ``polmat.sage``, and its results in the caller's ring."""

import operator
from collections.abc import Iterator
from typing import Any

from ._bulk import WHOLE, SageRing, sage_ring
from ._classes import is_a
from ._core import Matrix
from ._matrix import PolyMatrix, _wrap

#: Shifts and orders are below this.
_HUGE = 2**62


class LeftToSage(Exception):
    """polmat does not serve the ring, or the arguments are wrong, for which SageMath has its own exception."""


class Side:
    """The ring of a call, and whether its vectors are rows. If they are columns, each matrix is transposed."""

    __slots__ = ("_known", "_matrix", "row_wise")

    def __init__(self, known: SageRing, matrix: Any, row_wise: bool) -> None:
        self._known, self._matrix, self.row_wise = known, matrix, row_wise

    @property
    def copies_words(self) -> bool:
        return self._known.copies_words

    def vectors(self, matrix: Any) -> Iterator[list[Any]]:
        (count, width), entries = self.shape(matrix), matrix.list()
        return (entries[i * width : (i + 1) * width] if self.row_wise else entries[i::count] for i in range(count))

    def shape(self, matrix: Any) -> tuple[int, int]:
        """The number of its vectors, and of their entries."""
        if not is_a(matrix, "sage.Matrix"):
            raise LeftToSage
        return (matrix.nrows(), matrix.ncols()) if self.row_wise else (matrix.ncols(), matrix.nrows())

    def read(self, matrix: Any, order: int = WHOLE) -> PolyMatrix:
        """A matrix over the ring or over a part of it, modulo x^order."""
        self.shape(matrix)
        ring = self._known.ring
        if matrix.base_ring() is not ring:
            if not ring.has_coerce_map_from(matrix.base_ring()):
                raise LeftToSage
            matrix = matrix.change_ring(ring)
        native = self._known.read((matrix.nrows(), matrix.ncols()), matrix.list(), order)
        return _wrap(native if self.row_wise else native.transpose(), None, self._known.base)

    def write(self, m: PolyMatrix) -> Any:
        native = m._native if self.row_wise else m._native.transpose()
        return self._matrix.matrix_space(*native.shape())(self._known.write(native), coerce=False)

    def zero(self, rows: int, cols: int) -> PolyMatrix:
        return _wrap(Matrix.zero(self._known.base, rows, cols), None, self._known.base)

    def identity(self, size: int) -> PolyMatrix:
        return _wrap(Matrix.identity(self._known.base, size), None, self._known.base)

    def integers(self, values: Any, count: int) -> list[int]:
        try:
            found = list(map(operator.index, values))
        except TypeError:
            raise LeftToSage from None
        if len(found) != count or any(abs(value) >= _HUGE for value in found):
            raise LeftToSage
        return found

    def shift(self, shifts: Any, count: int) -> list[int] | None:
        return None if shifts is None else self.integers(shifts, count)

    def points(self, points: Any) -> list[Any]:
        try:
            return list(map(self._known.ring.base_ring().coerce, points))
        except TypeError:
            raise LeftToSage from None


def side_of(matrix: Any, row_wise: bool = True) -> Side:
    """The side of a call on a matrix of polynomials over a field that polmat has."""
    if not is_a(matrix, "sage.Matrix"):
        raise TypeError(f"expected a matrix of SageMath, not {type(matrix).__name__}")
    ring = matrix.base_ring()
    if not (is_a(ring.one(), "sage.Polynomial") and ring.base_ring().is_field()):
        raise LeftToSage
    try:
        return Side(sage_ring(ring, id(ring)), matrix, bool(row_wise))
    except ValueError:
        raise LeftToSage from None
