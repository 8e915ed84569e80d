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

    def _name(self) -> str | None:
        """The name of the variable, if there is one that a text can have."""
        raise NotImplementedError

    def _names(self, variable: str | None) -> tuple[str | None, str | None, str | None]:
        """The variable that is asked for, the one that is remembered, and the generator."""
        field = self._extension()
        return variable, self._name(), None if field is None or field.generator == "a" else field.generator

    def dumps(self, format: str = "pmx", *, variable: str | None = None) -> bytes:
        """The content of a file in any format of the command, such as ``"json"`` or ``"sage"``.

        By default a text is in the variable of the matrix, or in x if the format has its own use for that name.
        """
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


class Result(Stored):
    """A matrix with some keys."""

    __slots__ = ()

    def _matrix(self) -> PolyMatrix:
        raise NotImplementedError

    def _extension(self) -> Field | None:
        return self._matrix()._extension()

    def _name(self) -> str | None:
        return self._matrix()._name()

    def __reduce__(self) -> tuple[Any, ...]:
        variable = self._matrix()._variable
        return super().__reduce__() + (() if variable is None else ({"variable": variable},))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._matrix()._variable = state["variable"]


@dataclass(frozen=True, kw_only=True)
class Nullspace(Result):
    """A nullspace basis, with the certified rank (``None`` only with ``max_degree``), the degree of each
    vector, whether the basis is certified to be minimal, and the method that ran.
    """

    basis: PolyMatrix
    rank: int | None
    degrees: list[int]
    minimal: bool
    method: str

    def _parts(self) -> tuple[_core.Matrix, Keys]:
        return self.basis._native, (self.rank, self.degrees, self.minimal, self.method, None, None)

    def _matrix(self) -> PolyMatrix:
        return self.basis


@dataclass(frozen=True, kw_only=True)
class Equation(Result):
    """An equation that holds for the given terms a(n), and is a conjecture for the others. ``str`` shows a short one.

    For the ``row`` (p_0, ..., p_r) and the series f of the terms, the sum over i of p_i(n) a(n + i), of p_i times the
    i-th derivative of f, or of p_i f^i is zero, as its ``kind`` says. It satisfies ``spare`` more conditions than it
    has unknowns. The terms start at the index ``first``. At the ``skipped`` indices all p_i(n) of a recurrence are
    zero, so a term there is an exception, or wrong.
    """

    row: PolyMatrix
    kind: str
    order: int
    degree: int
    spare: int
    first: int
    skipped: list[int]

    def _parts(self) -> tuple[_core.Matrix, Keys]:
        keys = self.kind, (self.order, self.degree, self.spare), self.first, self.skipped
        return self.row._native, (None, None, None, None, keys, None)

    def _matrix(self) -> PolyMatrix:
        return self.row

    def __str__(self) -> str:
        return self.dumps("text").decode().partition("\n")[0].removeprefix("# conjecture: ")

    def to_sympy(self) -> Any:
        """The equation in the function a or f, or in the symbol f if it is algebraic."""
        from sympy import Add, Eq, Function, Symbol

        x = Symbol(self.row.variable)
        name = next(name for name in ("au" if self.kind == "recurrence" else "fg") if name != x.name)

        def unknown(i: int) -> Any:
            if self.kind == "algebraic":
                return Symbol(name) ** i
            return Function(name)(x + i) if self.kind == "recurrence" else Function(name)(x).diff(x, i)

        return Eq(Add(*(p * unknown(i) for i, p in enumerate(self.row.to_sympy(x)))), 0)


@dataclass(frozen=True, kw_only=True)
class RationalMatrix(Result):
    """Numerators, over the coefficients of their monic least common denominator.

    Its operators are those of ``PolyMatrix(self)``, the matrix of its fractions, and give a ``PolyMatrix``.
    """

    numerators: PolyMatrix
    denominator: Coefficients
    # NumPy must leave its operators with this class to this class.
    __array_ufunc__ = None

    def _denominator(self) -> PolyMatrix:
        return self.numerators._result(_convert.from_coefficients((1, 1), [self.denominator], self.numerators._base))

    def _parts(self) -> tuple[_core.Matrix, Keys]:
        return self.numerators._native, (None, None, None, None, None, self._denominator()._native)

    def _matrix(self) -> PolyMatrix:
        return self.numerators

    def _fractions(self) -> PolyMatrix:
        numerators, keys = self._parts()
        return self.numerators._result(numerators.to_fractions(keys))

    def to_sage(self, variable: str | None = None) -> Any:
        """The SageMath matrix of the fractions."""
        return self._fractions().to_sage(variable)

    def to_sympy(self, variable: Any = None) -> Any:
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
