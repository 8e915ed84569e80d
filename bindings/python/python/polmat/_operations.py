"""The methods of the matrix class that run the long operations."""

from __future__ import annotations

from collections.abc import Iterable, Set
from typing import TYPE_CHECKING, Any, Literal
from warnings import warn

from . import _arguments, _convert, _core, _kinds, _precision
from ._arguments import Shift
from ._field import Base
from ._precision import Operand, Precision
from ._results import Coefficients, Equation, Nullspace, RationalMatrix, Stored, Structure
from ._settings import context

if TYPE_CHECKING:
    from ._core import _Keys as Keys
    from ._matrix import PolyMatrix


def _unwrap(matrix: Operations) -> _core.Matrix:
    if not isinstance(matrix, Operations):
        raise TypeError(f"expected a PolyMatrix, not {type(matrix).__name__}")
    return matrix._native


def _operand(matrix: Operations) -> Operand:
    return _unwrap(matrix), matrix._precision


def _nullspace(basis: PolyMatrix, keys: Keys) -> Nullspace:
    rank, degrees, minimal, method, *_ = keys
    return Nullspace(basis=basis, rank=rank, degrees=degrees or [], minimal=bool(minimal), method=method or "")


def _equation(row: PolyMatrix, keys: Keys) -> Equation:
    *_, of_equation, _ = keys
    assert of_equation is not None
    kind, (order, degree, spare), first, skipped = of_equation
    if kind == "recurrence" and row._variable is None:
        row._variable = "n"
    return Equation(row=row, kind=kind, order=order, degree=degree, spare=spare, first=first, skipped=skipped)


def _rational(numerators: PolyMatrix, keys: Keys) -> RationalMatrix:
    *_, denominator = keys
    return RationalMatrix(numerators=numerators, denominator=denominator.entry(0, 0) if denominator else [])


class Operations(Stored):
    """The part of ``PolyMatrix`` that has its ranks, bases, forms, systems and series."""

    __slots__ = ("_base", "_native", "_precision", "_variable")
    _native: _core.Matrix
    _precision: Precision
    _base: Base
    #: A name or a symbol of SymPy, if the source had one.
    _variable: Any

    def _result(self, core: _core.Matrix, precision: Precision = None) -> PolyMatrix:
        """A matrix over the same field, and in the same variable."""
        raise NotImplementedError

    def _with(self, *others: Any) -> Operations:
        """This matrix, which takes the variable of another operand if it has none."""
        if self._variable is None:
            for other in others:
                if isinstance(other, Operations) and other._variable is not None:
                    named = self._result(self._native)
                    named._variable = other._variable
                    return named
        return self

    def _rational(self, matrix: _core.Matrix, keys: Keys) -> RationalMatrix:
        return _rational(self._result(matrix), keys)

    def _run(self, operation: str, *others: PolyMatrix, **arguments: Any) -> Any:
        """Runs an operation of the table on this matrix and on others."""
        return context().run(operation, self._native, *map(_unwrap, others), **arguments)

    # Nullspaces and bases

    def rank(self) -> int:
        """The certified rank."""
        return int(self._run("rank"))

    def nullspace(
        self,
        *,
        method: Literal["auto", "lifting", "approximant", "echelon"] = "auto",
        echelon: bool = False,
        right: bool = False,
        shift: Shift = None,
        popov: bool = False,
        max_degree: int | None = None,
    ) -> Nullspace:
        """The rank, and a basis of the rows v with ``v @ self == 0``; with ``right``, of the columns.

        The basis is minimal for the shift, in ordered weak Popov form or in the unique Popov form. That of
        ``"lifting"`` is small, but need not be minimal. ``max_degree`` keeps the rows up to a shifted degree.
        With ``echelon``, it is the reduced echelon basis without its denominators. That need not be minimal either,
        and is far cheaper over Q.
        """
        if echelon and method not in ("auto", "echelon"):
            raise ValueError(f"echelon=True is a method of its own, and excludes method={method!r}")
        basis, keys = self._run(
            "nullspace",
            method="echelon" if echelon else method,
            right=right,
            shift=_arguments.integers(shift),
            popov=popov,
            max_degree=max_degree,
        )
        return _nullspace(self._result(basis), keys)

    kernel = nullspace

    def verify_nullspace(
        self, basis: PolyMatrix | Nullspace, *, right: bool = False, shift: Shift = None, popov: bool = False
    ) -> None:
        """Raises ``ValueError``, with the property that fails, unless ``basis`` is a minimal nullspace basis.

        Of a ``Nullspace``, the rank and the degrees are checked too.
        """
        vectors, claims = basis._parts() if isinstance(basis, Nullspace) else (_unwrap(basis), None)
        self._run(
            "verify_nullspace",
            self._result(vectors),
            claims=claims,
            right=right,
            shift=_arguments.integers(shift),
            popov=popov,
        )

    def approximant_basis(
        self, order: int | Iterable[int], *, shift: Shift = None, popov: bool = False, max_degree: int | None = None
    ) -> PolyMatrix:
        """A minimal basis of the rows v with ``v @ self == 0`` modulo x^order, for one order or one for each column.

        With ``max_degree``, only the rows up to that shifted degree are found.
        """
        orders = self._known_orders(order)
        return self._result(
            self._run(
                "approximant_basis", orders=orders, shift=_arguments.integers(shift), popov=popov, max_degree=max_degree
            )
        )

    def _known_orders(self, order: int | Iterable[int]) -> list[int]:
        """One order or one for each column, as a list, none of which is beyond the precision of a series."""
        orders = _arguments.orders(order)
        _precision.ensure_known(self._precision, orders)
        return orders

    def verify_approximant_basis(
        self, basis: PolyMatrix, order: int | Iterable[int], *, shift: Shift = None, popov: bool = False
    ) -> None:
        """Raises ``ValueError``, with the property that fails, unless ``basis`` is a minimal approximant basis."""
        orders = self._known_orders(order)
        self._run("verify_approximant_basis", basis, orders=orders, shift=_arguments.integers(shift), popov=popov)

    def interpolant_basis(
        self,
        points: Iterable[Any],
        *,
        values: bool = False,
        shift: Shift = None,
        popov: bool = False,
        max_degree: int | None = None,
    ) -> PolyMatrix:
        """A minimal basis of the rows v with ``v @ self == 0`` modulo the product of x - a over the points.

        With ``values``, this matrix has only the values at the points. Column k or, if the matrix is not constant, its
        coefficient of x^k is the value at point k. If a point repeats, each of its values sets a condition.
        """
        if values and isinstance(points, Set):
            raise TypeError("values need their points in order, and a set has none")
        listed = _arguments.points(points, self._base)
        numbers = [_convert.point(point, self._base) if self._base else _kinds.element(point, 0) for point in listed]
        self._known_orders(len(numbers) if values else numbers.count(0))
        row = _convert.from_coefficients((1, len(numbers)), [[number] for number in numbers], self._base)
        return self._result(
            self._run(
                "interpolant_basis_of_values" if values else "interpolant_basis",
                self._result(row),
                shift=_arguments.integers(shift),
                popov=popov,
                max_degree=max_degree,
            )
        )

    def relation_basis(
        self, modulus: PolyMatrix, *, shift: Shift = None, popov: bool = False, max_degree: int | None = None
    ) -> PolyMatrix:
        """A minimal basis of the rows v with ``v @ self == 0`` modulo the rows of a square, regular matrix."""
        return self._with(modulus)._result(
            self._run("relation_basis", modulus, shift=_arguments.integers(shift), popov=popov, max_degree=max_degree)
        )

    def verify_relation_basis(
        self, basis: PolyMatrix, modulus: PolyMatrix, *, shift: Shift = None, popov: bool = False
    ) -> None:
        """Raises ``ValueError``, with the property that fails, unless ``basis`` is a minimal basis of relations."""
        self._run("verify_relation_basis", modulus, basis, shift=_arguments.integers(shift), popov=popov)

    def row_basis(self) -> PolyMatrix:
        """A basis of the module that the rows generate."""
        return self._result(self._run("row_basis"))

    def row_rank_profile(self) -> list[int]:
        """The indices of the rows that do not depend on those before them."""
        return list(self._run("rank_profile"))

    def column_rank_profile(self) -> list[int]:
        """The indices of the columns that do not depend on those before them."""
        return list(self._run("rank_profile", right=True))

    # Normal forms

    def popov_form(self, shift: Shift = None) -> PolyMatrix:
        """The Popov form of the rows, without zero rows."""
        return self._result(self._run("popov", shift=_arguments.integers(shift)))

    def weak_popov_form(self, shift: Shift = None) -> PolyMatrix:
        """An ordered weak Popov form of the rows, without zero rows."""
        return self._result(self._run("popov", shift=_arguments.integers(shift), weak=True))

    def hermite_form(self) -> PolyMatrix:
        """The Hermite form of the rows, upper echelon and without zero rows."""
        return self._result(self._run("hermite"))

    def smith_form(self) -> PolyMatrix:
        """The matrix of the same shape with the monic invariant factors on its diagonal.

        If entries have denominators, it is the Smith-McMillan form.
        """
        return self._result(self._run("smith"))

    def rref(self) -> PolyMatrix:
        """The reduced row echelon form over the rational functions, without zero rows.

        Its pivots are in the columns of ``column_rank_profile()``.
        """
        return self._result(self._run("rref")[0])

    def structure(self) -> Structure:
        """The invariant factors that are not 1, the rank, the Kronecker indices and the orders at infinity."""
        factors, rank, left, right, infinite = self._run("structure")
        return Structure(
            factors=self._result(factors), rank=rank, left_indices=left, right_indices=right, infinite=infinite
        )

    def smith_decomposition(self) -> tuple[PolyMatrix, PolyMatrix, PolyMatrix]:
        """(S, U, V), where S is the Smith form, U and V are unimodular, and ``U @ self @ V == S``."""
        form, u, v = self._run("smith_decomposition")
        return self._result(form), self._result(u), self._result(v)

    def transformation(self, basis: PolyMatrix) -> PolyMatrix:
        """A unimodular U such that ``U @ self`` is ``basis`` above zero rows, for any basis or form of the rows."""
        return self._with(basis)._result(self._run("transformation", basis))

    # Systems and series

    def det(self) -> Any:
        """The coefficients of the determinant. If entries have denominators, a ``RationalMatrix`` of one entry."""
        det = self._run("det")
        return self._rational(*det) if isinstance(det, tuple) else det.entry(0, 0)

    def charpoly(self) -> Coefficients:
        """The coefficients of the characteristic polynomial of a square matrix of degree 0."""
        return self._result(self._run("charpoly"))[0, 0]

    def charpoly_coefficients(self) -> PolyMatrix:
        """The row of the coefficients of det(y I - self), from y^0 up, for a square matrix of any degree."""
        return self._result(self._run("charpoly_coefficients"))

    def solve_left(self, b: PolyMatrix) -> RationalMatrix:
        """A solution of ``X @ self == b`` over the rational functions, or ``ValueError`` if there is none."""
        return self._with(b)._rational(*self._run("solve", b))

    def solve_right(self, b: PolyMatrix) -> RationalMatrix:
        """A solution of ``self @ X == b`` over the rational functions, or ``ValueError`` if there is none."""
        return self._with(b)._rational(*self._run("solve", b, right=True))

    def solve_left_polynomial(self, b: PolyMatrix) -> PolyMatrix:
        """A polynomial solution of ``X @ self == b`` whose rows have the least degrees, or ``ValueError``."""
        return self._with(b)._result(self._run("polynomial_solution", b))

    def solve_right_polynomial(self, b: PolyMatrix) -> PolyMatrix:
        """A polynomial solution of ``self @ X == b`` whose columns have the least degrees, or ``ValueError``."""
        return self._with(b)._result(self._run("polynomial_solution", b, right=True))

    def inverse(self) -> RationalMatrix:
        """The inverse over the rational functions, or ``SingularMatrixError``."""
        return self._rational(*self._run("inverse"))

    def expand(self, order: int, b: PolyMatrix | None = None) -> PolyMatrix:
        """The series of b times the inverse, or of the inverse alone, modulo x^order."""
        numerators = [] if b is None else [b]
        for _, precision in map(_operand, [self, *numerators]):
            _precision.ensure_known(precision, [order])
        return self._with(b)._result(self._run("expand", *numerators, order=order))

    def reconstruct_fraction(self, order: int) -> tuple[PolyMatrix, PolyMatrix]:
        """(D, N) of least degrees with ``D @ self == N`` modulo x^order and D regular at 0, or ``ValueError``."""
        self._expect_terms(order)
        numerator, denominator = self._run("reconstruct_fraction", order=order)
        return self._result(denominator), self._result(numerator)

    def minimal_generator(self, terms: int) -> PolyMatrix:
        """The minimal left generator, in Popov form, of the sequence of the first coefficients."""
        self._expect_terms(terms)
        return self._result(self._run("minimal_generator", order=terms))

    def _expect_terms(self, terms: int) -> None:
        self._known_orders(terms)
        if warning := self._native.terms_warning(terms):
            warn(warning, stacklevel=3)
