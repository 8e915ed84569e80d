"""What can be stored, and the results that hold matrices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar

from . import _convert, _core

if TYPE_CHECKING:
    from ._core import _Keys as Keys
    from ._field import Field
    from ._matrix import PolyMatrix

Path = str | PathLike[str]
#: Each is an ``int``, or over Q a ``Fraction`` if it is no integer. In an extension, it is the number of an element.
Coefficients = list[Any]


class Stored:
    """What can be written to a file. It pickles through the binary format."""

    __slots__ = ()
    #: The function that unpickles. The module that reads files sets it, as that builds on the stored classes.
    _read: ClassVar[Callable[..., Stored]]

    def _parts(self) -> tuple[_core.Matrix, Keys]:
        raise NotImplementedError

    def _extension(self) -> Field | None:
        """The field if it is an extension, with the name of its generator."""
        raise NotImplementedError

    def _names(self, variable: str | None) -> tuple[str | None, str | None]:
        field = self._extension()
        return variable, None if field is None or field.generator == "a" else field.generator

    def dumps(self, format: str = "pmx", *, variable: str | None = None) -> bytes:
        """The content of a file in any format of the command, such as ``"json"`` or ``"sage"``."""
        matrix, keys = self._parts()
        return matrix.write(keys, format, self._names(variable))

    def save(self, path: Path, format: str | None = None, *, variable: str | None = None) -> None:
        """Writes a file, whole or not at all. By default the format follows the extension, or is text."""
        matrix, keys = self._parts()
        matrix.save(keys, path, format, self._names(variable))

    def __reduce__(self) -> tuple[Any, ...]:
        # The binary format has the field, but not the name of its generator.
        field = self._extension()
        return Stored._read, (self.dumps(), *([] if field is None else [None, None, field]))

    def __sizeof__(self) -> int:
        matrix, _ = self._parts()
        rows, cols = matrix.shape()
        return 8 * matrix.words() + 16 * rows * cols


@dataclass(frozen=True, kw_only=True)
class Nullspace(Stored):
    """A nullspace basis, with the certified rank (``None`` only with ``max_degree``), the degree of each
    vector, whether the basis is certified to be minimal, and the method that ran.
    """

    basis: PolyMatrix
    rank: int | None
    degrees: list[int]
    minimal: bool
    method: str

    def _parts(self) -> tuple[_core.Matrix, Keys]:
        return self.basis._native, (self.rank, self.degrees, self.minimal, self.method, None)

    def _extension(self) -> Field | None:
        return self.basis._extension()


@dataclass(frozen=True, kw_only=True)
class RationalMatrix(Stored):
    """Numerators, over the coefficients of their monic least common denominator.

    Its operators are those of ``PolyMatrix(self)``, the matrix of its fractions, and give a ``PolyMatrix``.
    """

    numerators: PolyMatrix
    denominator: Coefficients
    # NumPy must leave its operators with this class to this class.
    __array_ufunc__ = None

    def _parts(self) -> tuple[_core.Matrix, Keys]:
        denominator = _convert.from_coefficients((1, 1), [self.denominator], self.numerators._base)
        return self.numerators._native, (None, None, None, None, denominator)

    def _extension(self) -> Field | None:
        return self.numerators._extension()

    def _fractions(self) -> PolyMatrix:
        numerators, keys = self._parts()
        return self.numerators._result(numerators.to_fractions(keys))

    def to_sage(self, variable: str = "x") -> Any:
        """The SageMath matrix of the fractions."""
        return self._fractions().to_sage(variable)

    def to_sympy(self, variable: Any = "x") -> Any:
        """The SymPy matrix of the fractions."""
        return self._fractions().to_sympy(variable)

    @property
    def T(self) -> RationalMatrix:
        """The transpose."""
        return RationalMatrix(numerators=self.numerators.T, denominator=self.denominator)

    def __neg__(self) -> RationalMatrix:
        return RationalMatrix(numerators=-self.numerators, denominator=self.denominator)

    def __matmul__(self, other: PolyMatrix | RationalMatrix) -> PolyMatrix:
        return self._fractions() @ other

    def __rmatmul__(self, other: PolyMatrix) -> PolyMatrix:
        return other @ self._fractions()

    def __add__(self, other: PolyMatrix | RationalMatrix) -> PolyMatrix:
        return self._fractions() + other

    def __radd__(self, other: PolyMatrix) -> PolyMatrix:
        return other + self._fractions()

    def __sub__(self, other: PolyMatrix | RationalMatrix) -> PolyMatrix:
        return self._fractions() - other

    def __rsub__(self, other: PolyMatrix) -> PolyMatrix:
        return other - self._fractions()

    def __mul__(self, other: Any) -> PolyMatrix:
        return self._fractions().__mul__(other)

    def __rmul__(self, factor: Any) -> PolyMatrix:
        return self._fractions().__rmul__(factor)

    def __truediv__(self, divisor: Any) -> PolyMatrix:
        return self._fractions().__truediv__(divisor)


@dataclass(frozen=True, kw_only=True)
class Structure:
    """The row of the invariant factors that are not 1, the rank, the Kronecker indices, and the positive orders at 0 of
    the invariant factors of x^d M(1/x), for the degree d of M. The lists ascend.
    """

    factors: PolyMatrix
    rank: int
    left_indices: list[int]
    right_indices: list[int]
    infinite: list[int]
