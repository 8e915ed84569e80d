"""The matrix class."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from . import _arguments, _blocks, _convert, _core, _display, _export, _forms, _kinds, _precision
from ._arguments import Degrees, Selection, Shift
from ._classes import describe, is_a
from ._field import Base, Field, base_of_matrix, checked_base, required, unchecked
from ._operations import Operations, _operand, _unwrap
from ._precision import Precision
from ._results import Coefficients, RationalMatrix
from ._settings import context

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ._core import _Keys as Keys

_NO_KEYS: Keys = (None, None, None, None, None, None)


def _wrap(
    core: _core.Matrix, precision: Precision = None, known: Base | None = None, variable: Any = None
) -> PolyMatrix:
    """``known`` may be the field of the matrix, which then keeps the name of its generator and its library."""
    matrix = object.__new__(PolyMatrix)
    matrix._native, matrix._precision, matrix._variable = core, precision, variable
    matrix._base = base_of_matrix(core) if known is None else known
    return matrix


class PolyMatrix(Operations):
    """An immutable matrix of polynomials over GF(p) for a prime modulus, over Q for the modulus 0, or over a ``Field``.

    ``rows`` is a list of rows whose entries are numbers, strings, lists of coefficients from the constant
    term up, or polynomials of python-flint, SageMath, SymPy, galois or ``numpy.poly1d``; an array of shape
    (rows, cols) or (rows, cols, coefficients); a matrix of those libraries; or a string in any text format.
    Anything else is a ``TypeError``. The modulus or the field is needed unless the source knows it.

    Over an extension field, the integers of arrays and of lists of coefficients are the numbers of elements, and a
    string may name the generator. A point is any entry of degree 0, such as ``"a + 1"`` or ``[3]``.

    Over Q, coefficients are ``int`` or ``Fraction``, and bases and forms are the canonical ones. Entries may be
    rational functions, such as ``"1/(x + 3)"``, for the operators and for all methods that make sense over K(x).
    A ``RationalMatrix`` gives the matrix of its fractions. The power series of SageMath keep their precision, and an
    order beyond it is a ``ValueError``.

    A matrix remembers the variable of its source, or the one that ``variable`` names, and passes it on to results.
    It does not count in comparisons.

    >>> PolyMatrix([[[1, 2], "x^2 - 1", 5]], modulus=7)
    PolyMatrix([['2*x + 1', 'x^2 + 6', '5']], modulus=7)
    """

    __slots__ = ()
    # NumPy must leave its operators with this class to this class.
    __array_ufunc__ = None

    def __init__(self, rows: Any, modulus: int | None = None, *, field: Any = None, variable: Any = None) -> None:
        given = checked_base(modulus, field)
        if not (variable is None or isinstance(variable, str) or is_a(variable, "sympy.Symbol")):
            raise TypeError(f"the variable is a name or a symbol of SymPy, not {describe(variable)}")
        if isinstance(rows, RationalMatrix):
            rows = rows._fractions()
        if isinstance(rows, PolyMatrix):
            self._base, self._precision, found = rows._base if given is None else given, rows._precision, rows._variable
            self._native = _convert.from_native(rows._native, rows._base, self._base)
        else:
            self._native, self._precision, base, found = _convert.from_anything(rows, given, variable)
            self._base = base_of_matrix(self._native) if base is None else base
        self._variable = found if variable is None else variable

    @staticmethod
    def from_fractions(numerators: PolyMatrix, denominators: PolyMatrix) -> PolyMatrix:
        """Each entry of one matrix over that of another."""
        fractions = _core.Matrix.from_fractions(_unwrap(numerators), _unwrap(denominators))
        return numerators._with(denominators)._result(fractions)

    @staticmethod
    def zero(rows: int, cols: int, modulus: int | None = None, *, field: Any = None) -> PolyMatrix:
        """The zero matrix."""
        base = required(checked_base(modulus, field))
        return _wrap(_core.Matrix.zero(base, rows, cols), None, base)

    @staticmethod
    def identity(size: int, modulus: int | None = None, *, field: Any = None) -> PolyMatrix:
        """The identity matrix."""
        base = required(checked_base(modulus, field))
        return _wrap(_core.Matrix.identity(base, size), None, base)

    @staticmethod
    def random(
        rows: int,
        cols: int,
        degree: int,
        modulus: int | None = None,
        *,
        field: Any = None,
        rank: int | None = None,
        seed: int | None = None,
    ) -> PolyMatrix:
        """A random matrix, fixed by the seed, and of exactly this rank if one is given."""
        base = required(checked_base(modulus, field))
        return _wrap(context(seed).random(base, rows, cols, degree, rank), None, base)

    @staticmethod
    def block(blocks: Iterable[Iterable[PolyMatrix]]) -> PolyMatrix:
        """The matrix of these rows of blocks."""
        table = [list(row) for row in blocks]
        rows = [[_operand(block) for block in row] for row in table]
        if not rows or not all(rows):
            raise ValueError("each row needs a block")
        return (
            table[0][0]
            ._with(*(block for row in table for block in row))
            ._result(*_blocks.joined([_blocks.joined(row, _blocks.augment) for row in rows], _blocks.stack))
        )

    @staticmethod
    def diagonal(entries: Iterable[Any], modulus: int | None = None, *, field: Any = None) -> PolyMatrix:
        """The matrix with these entries, or these blocks, on its diagonal."""
        if not _kinds.is_list(entries):
            raise TypeError(f"expected a list of entries or of blocks, not {describe(entries)}")
        items = list(entries)
        if not any(isinstance(item, PolyMatrix) for item in items):
            row = _wrap(*_convert.from_rows([items], checked_base(modulus, field)))
            if not items:
                return row[:0]
            items = [row[:, j] for j in range(len(items))]
        blocks = [
            PolyMatrix(_wrap(*_operand(item), item._base, item._variable), modulus, field=field) for item in items
        ]
        return blocks[0]._with(*blocks)._result(*_blocks.joined(list(map(_operand, blocks)), _blocks.on_diagonal))

    def _result(self, core: _core.Matrix, precision: Precision = None) -> PolyMatrix:
        """A matrix over the same field, and in the same variable."""
        return _wrap(core, precision, self._base, self._variable)

    def _extension(self) -> Field | None:
        return self._base if isinstance(self._base, Field) else None

    def _name(self) -> str | None:
        name, field = "" if self._variable is None else str(self._variable), self._extension()
        return name if re.fullmatch(r"[^\W\d_]\w*", name) and not (field and field.generator == name) else None

    def _parts(self) -> tuple[_core.Matrix, Keys]:
        return self._native, _NO_KEYS

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self._native.fractions()
        recipe = (PolyMatrix.from_fractions, tuple(map(self._result, parts))) if parts else super().__reduce__()
        state = {
            key: value
            for key, value in [("precision", self._precision), ("variable", self._variable)]
            if value is not None
        }
        return (*recipe, state) if state else recipe

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._precision, self._variable = state.get("precision"), state.get("variable")

    # Conversions

    def tolist(self) -> list[list[Coefficients]]:
        """The rows, with each entry as its coefficients."""
        return list(self)

    def to_fractions(self) -> tuple[PolyMatrix, PolyMatrix]:
        """The numerator and the monic denominator of each entry, in lowest terms."""
        numerators, denominators = self._native.fraction_parts()
        return self._result(numerators), self._result(denominators)

    def to_numpy(self, length: int | None = None) -> NDArray[Any]:
        """The array of shape (rows, cols, length), padded with zeros. By default it just holds the degree.

        Its type is ``uint64``, or ``object`` if the field has more than 2^64 elements.
        """
        length = max(self.degree() + 1, 1) if length is None else length
        array: NDArray[Any] = _export.to_numpy(self._native, self._base, length)
        return array

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a PolyMatrix cannot be an array without a copy")
        return self.to_numpy() if dtype is None else self.to_numpy().astype(dtype)

    def to_flint(self) -> list[list[Any]]:
        """The rows, with each entry as a python-flint ``nmod_poly``, ``fmpz_mod_poly`` or ``fq_default_poly``.

        Over Q it is an ``fmpz_poly``, or else an ``fmpq_poly``.
        """
        return _export.to_flint(self._native, self._base)

    def to_galois(self) -> list[list[Any]]:
        """The rows, with each entry as a ``galois.Poly``."""
        return _export.to_galois(self._native, self._base)

    def to_sage(self, variable: str | None = None) -> Any:
        """The SageMath matrix over ``GF(q)[variable]`` or ``QQ[variable]``, or over their fractions.

        By default the variable is that of this matrix, as it is for ``to_sympy``.
        """
        return _export.to_sage(self._native, self._base, (self._name() or "x") if variable is None else variable)

    def to_sympy(self, variable: Any = None) -> Any:
        """The SymPy matrix of expressions in a symbol. Over GF(p), the coefficients are from 0 to p - 1."""
        if self._extension():
            raise ValueError("SymPy has no extension fields")
        return _export.to_sympy(
            self._canonical(), next(each for each in (variable, self._variable, "x") if each is not None)
        )

    def __repr__(self) -> str:
        return _display.text(self._native, self._base, self._name() or "x")

    def _repr_latex_(self) -> str:
        return _display.latex(self._native, self._base, self._name() or "x")

    # Shape and degrees

    @property
    def modulus(self) -> int:
        """The prime p, or 0 for Q. Over an extension field it raises ``AttributeError``."""
        if isinstance(self._base, Field):
            raise AttributeError("a matrix over an extension has a field, but no modulus")
        return self._base

    @property
    def field(self) -> Field | None:
        """The finite field of the coefficients, or ``None`` for Q."""
        return unchecked(self._base, None) if self._base and isinstance(self._base, int) else self._extension()

    @property
    def variable(self) -> str:
        """The name of the variable. It is x unless the source had another."""
        return "x" if self._variable is None else str(self._variable)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self._native.shape()

    def degree(self) -> int:
        """The highest degree of an entry, or -1 if all are zero."""
        degree = self._native.degree()
        return -1 if degree is None else degree

    def is_zero(self) -> bool:
        """Whether all entries are zero."""
        return (self._native.fractions() or [self._native])[0].degree() is None

    def row_degrees(self, shift: Shift = None) -> list[int]:
        """The shifted degree of each row. That of a zero row is one below the least shift."""
        weights = [0] * self.shape[1] if shift is None else _arguments.orders(shift)
        return [
            min(weights, default=0) - 1 if degree is None else degree for degree in self._native.row_degrees(weights)
        ]

    def column_degrees(self, shift: Shift = None) -> list[int]:
        """The shifted degree of each column. That of a zero column is one below the least shift."""
        return self.transpose().row_degrees(shift)

    def leading_matrix(self, shift: Shift = None, *, row_wise: bool = True) -> PolyMatrix:
        """The constant matrix of the coefficients that reach the shifted degree of their row, or column."""
        return self._by_lines(row_wise, lambda m: m.leading_matrix(_arguments.integers(shift)))

    def leading_positions(self, shift: Shift = None, *, row_wise: bool = True) -> list[int]:
        """The index of the pivot of each row, or column. It is -1 for a zero one."""
        pivots = (self if row_wise else self.T)._native.pivots(_arguments.integers(shift))
        return [-1 if pivot is None else pivot for pivot in pivots]

    def _arranged(
        self, shift: Shift, row_wise: bool, ordered: bool, zeros: bool
    ) -> tuple[_core.Matrix, list[int] | None]:
        weights = _arguments.integers(shift)
        return _forms.arranged(
            self._native, weights, row_wise=row_wise, ordered=ordered, include_zero_vectors=zeros
        ), weights

    def is_reduced(self, shift: Shift = None, *, row_wise: bool = True, include_zero_vectors: bool = False) -> bool:
        """Whether the leading matrix has full row rank, or column rank.

        This test and the next have SageMath's options. By default they allow no zero vector and no other order.
        """
        return _core.Matrix.is_reduced(*self._arranged(shift, row_wise, not include_zero_vectors, include_zero_vectors))

    def is_weak_popov(
        self, shift: Shift = None, *, row_wise: bool = True, ordered: bool = True, include_zero_vectors: bool = False
    ) -> bool:
        """Whether the pivots move strictly to the right or, unless ``ordered``, are distinct."""
        return _core.Matrix.is_weak_popov(*self._arranged(shift, row_wise, ordered, include_zero_vectors))

    def is_popov(
        self,
        shift: Shift = None,
        *,
        row_wise: bool = True,
        up_to_permutation: bool = False,
        include_zero_vectors: bool = False,
    ) -> bool:
        """Whether, besides, each pivot is monic and of higher degree than the rest of its column."""
        return _core.Matrix.is_popov(*self._arranged(shift, row_wise, not up_to_permutation, include_zero_vectors))

    def is_hermite(self, *, row_wise: bool = True, include_zero_vectors: bool = False) -> bool:
        """Whether the rows are in upper Hermite form, or the columns are so as rows of the transpose."""
        return self._arranged(None, row_wise, True, include_zero_vectors)[0].is_hermite()

    # Operators

    def _canonical(self) -> _core.Matrix:
        return self._native.in_lowest_terms() if self._native.fractions() else self._native

    def __eq__(self, other: object) -> bool:
        return self._canonical() == other._canonical() if isinstance(other, PolyMatrix) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._canonical().write(_NO_KEYS, "pmx", (None, None, None)))

    def __iter__(self) -> Iterator[list[Coefficients]]:
        rows, cols = self.shape
        return ([self._native.entry(i, j) for j in range(cols)] for i in range(rows))

    @overload
    def __getitem__(self, key: tuple[SupportsIndex, SupportsIndex]) -> Coefficients: ...
    @overload
    def __getitem__(
        self, key: SupportsIndex | slice | tuple[Selection, Selection | SupportsIndex] | tuple[SupportsIndex, Selection]
    ) -> PolyMatrix: ...
    def __getitem__(self, key: Any) -> Coefficients | PolyMatrix:
        """``m[i, j]`` is an entry's coefficients. Slices, lists of indices, masks and ``m[i]`` give a matrix."""
        parts = key if isinstance(key, tuple) else (key, slice(None))
        if len(parts) != 2:
            raise IndexError("a matrix has two indices")
        rows, cols = map(_arguments.indices, parts, self.shape)
        if any(isinstance(part, slice | Iterable) for part in parts):
            return self._result(self._native.submatrix(rows, cols), _precision.selected(self._precision, rows, cols))
        return self._native.entry(rows[0], cols[0])

    def __add__(self, other: PolyMatrix) -> PolyMatrix:
        if not isinstance(other, PolyMatrix):
            return NotImplemented
        return self._with(other)._result(self._run("add", other), _precision.of_sum(_operand(self), _operand(other)))

    def __sub__(self, other: PolyMatrix) -> PolyMatrix:
        if not isinstance(other, PolyMatrix):
            return NotImplemented
        return self._with(other)._result(self._run("sub", other), _precision.of_sum(_operand(self), _operand(other)))

    def __neg__(self) -> PolyMatrix:
        return self * -1

    def __matmul__(self, other: PolyMatrix) -> PolyMatrix:
        if not isinstance(other, PolyMatrix):
            return NotImplemented
        product = context().run("mul", self._native, other._native)
        if self._precision is other._precision is None and self._variable is other._variable:
            return _wrap(product, None, self._base, self._variable)
        return self._with(other)._result(product, _precision.of_product(_operand(self), _operand(other)))

    def __mul__(self, other: Any) -> PolyMatrix:
        """The multiple by a number, a polynomial or a rational function or, as in SageMath, the product by a matrix."""
        return self @ PolyMatrix(other) if isinstance(other, PolyMatrix | RationalMatrix) else self.__rmul__(other)

    def _scalar(self, value: Any) -> PolyMatrix:
        if _kinds.is_list(value):
            raise TypeError("a list could be a vector or a polynomial: give a PolyMatrix, or a string such as 'x + 1'")
        native, precision, _, variable = _convert.from_rows([[value]], self._base, takes_residues=True)
        return _wrap(native, precision, self._base, variable)

    def _multiple(self, factor: PolyMatrix) -> PolyMatrix:
        return self._with(factor)._result(
            self._run("multiple", factor), _precision.of_multiple(_operand(self), _operand(factor))
        )

    def __rmul__(self, factor: Any) -> PolyMatrix:
        return self._multiple(self._scalar(factor))

    def __truediv__(self, divisor: Any) -> PolyMatrix:
        """Each entry over a number, a polynomial or a rational function."""
        above, below = self._scalar(divisor).to_fractions()
        if above.is_zero():
            raise ZeroDivisionError("the divisor is zero")
        return self._multiple(PolyMatrix.from_fractions(below, above))

    def __pow__(self, exponent: SupportsIndex) -> PolyMatrix:
        """The power of a square matrix, for an exponent from 0 on."""
        [count], (rows, cols) = _kinds.integers([exponent]), self.shape
        if count < 0 or rows != cols:
            raise ValueError("a power needs a square matrix, and an exponent from 0 on; see inverse()")
        power = self._result(_core.Matrix.identity(self._base, rows))
        for bit in f"{count:b}":
            power = power @ power @ self if bit == "1" else power @ power
        return power

    def __divmod__(self, divisor: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        """(Q, R) with ``self == Q @ divisor + R``, and R times the divisor's inverse strictly proper."""
        quotient, remainder = self._run("divide", divisor, label="divmod")
        return self._with(divisor)._result(quotient), self._with(divisor)._result(remainder)

    def __call__(self, point: Any) -> PolyMatrix:
        """The value at a point, as a matrix of constants."""
        return self._result(self._native.evaluate(_convert.constant(point, self._base)))

    def transpose(self) -> PolyMatrix:
        """The transpose."""
        return self._result(self._native.transpose(), _precision.transposed(self._precision))

    @property
    def T(self) -> PolyMatrix:
        """The transpose."""
        return self.transpose()

    def stack(self, below: PolyMatrix) -> PolyMatrix:
        """This matrix above another."""
        return self._with(below)._result(*_blocks.stack(_operand(self), _operand(below)))

    def augment(self, right: PolyMatrix) -> PolyMatrix:
        """This matrix to the left of another."""
        return self._with(right)._result(*_blocks.augment(_operand(self), _operand(right)))

    def truncate(self, order: int) -> PolyMatrix:
        """The matrix modulo x^order. A series that is known so far becomes a polynomial."""
        return self._result(self._native.truncate(order), _precision.truncated(self._precision, order))

    def _by_lines(self, row_wise: bool, on_rows: Callable[[_core.Matrix], _core.Matrix]) -> PolyMatrix:
        return self._result(on_rows(self._native) if row_wise else on_rows(self._native.transpose()).transpose())

    def _for_each_line(self, value: Degrees, row_wise: bool) -> list[int]:
        return _arguments.orders(value) * (1 if isinstance(value, Iterable) else self.shape[0 if row_wise else 1])

    def shift(self, power: Degrees, *, row_wise: bool = True) -> PolyMatrix:
        """The matrix times x^power, without the negative powers. A list has a power for each row, or column."""
        powers, lines = self._for_each_line(power, row_wise), self if row_wise else self.T
        shifted = self._result(lines._native.shift(powers), _precision.shifted(lines._precision, powers))
        return shifted if row_wise else shifted.T

    def coefficient_matrix(self, power: Degrees, *, row_wise: bool = True) -> PolyMatrix:
        """The constant matrix of the coefficients of x^power. A list has a power for each row, or column."""
        # A negative power takes all of its line away.
        powers = self._for_each_line(power, row_wise)
        drops = [-each if each >= 0 else -(2**62) for each in powers]
        coefficients = self.shift(drops, row_wise=row_wise)._native.truncate(1)
        _precision.ensure_known(self._precision, [each + 1 for each in powers], row_wise=row_wise)
        return self._result(coefficients)

    def reverse(self, degree: Degrees | None = None, *, row_wise: bool = True, entry_wise: bool = False) -> PolyMatrix:
        """x^degree times the matrix at 1/x, without the negative powers. A list has a degree for each row, or column.

        By default the degree is that of the matrix, or with ``entry_wise`` that of each entry.
        """
        if degree is None and entry_wise:
            return self._result(self._native.reverse(None))
        degrees = self._for_each_line(max(self.degree(), 0) if degree is None else degree, row_wise)
        return self._by_lines(row_wise, lambda m: m.reverse(degrees))

    def primitive(self, *, row_wise: bool = True) -> PolyMatrix:
        """Over Q, each row or column times the positive number that makes its coefficients coprime integers."""
        return self._result(self._by_lines(row_wise, _core.Matrix.primitive)._native, self._precision)

    def taylor_shift(self, point: Any) -> PolyMatrix:
        """The matrix at x + point."""
        return self._result(self._run("taylor_shift", self._result(_convert.constant(point, self._base))))

    def mul_range(self, other: PolyMatrix, start: int, stop: int | None = None) -> PolyMatrix:
        """The coefficients of ``self @ other`` from x^start up to but without x^stop, moved down to x^0."""
        product = self._run("mul", other, start=start, stop=stop)
        precision = _precision.of_product(_operand(self), _operand(other))
        if stop is not None:
            _precision.ensure_known(precision, [stop])
            return self._with(other)._result(product)
        return self._with(other)._result(product, _precision.shifted(precision, [-start] * self.shape[0]))

    def prepare(self, size: int, degree: int, *, right: bool = False) -> Prepared:
        """Keeps the transform, for many products ``prepared @ b`` where b has about ``size`` columns and this
        degree; with ``right``, for ``a @ prepared`` where a has about ``size`` rows.
        """
        return Prepared(context().prepare(self._native, right, size, degree), right, self._variable)


class Prepared:
    """A factor whose transform is kept; see ``PolyMatrix.prepare``."""

    def __init__(self, core: _core.Prepared, right: bool, variable: Any = None) -> None:
        self._native, self._right, self._variable = core, right, variable

    def _times(self, other: PolyMatrix) -> PolyMatrix:
        product = self._native.mul(_unwrap(other))
        return _wrap(product, None, None, other._variable if self._variable is None else self._variable)

    def __matmul__(self, other: PolyMatrix) -> PolyMatrix:
        return NotImplemented if self._right else self._times(other)

    def __rmatmul__(self, other: PolyMatrix) -> PolyMatrix:
        return self._times(other) if self._right else NotImplemented
