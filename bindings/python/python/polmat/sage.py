"""SageMath's methods on polynomial matrices, as functions that take and give SageMath's objects.

``polmat.sage.popov_form(A, shifts=s)`` stands for ``A.popov_form(shifts=s)``: it has the same arguments, conventions,
exceptions and types of result. After ``install()``, the methods themselves and the product ``A * B`` run here.

Canonical results are equal to SageMath's. Others have the same form and generate the same module. polmat serves
polynomials over finite fields and over Q. Any other matrix goes to SageMath's own method.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from copy import copy
from functools import wraps
from math import inf
from typing import Any, TypeVar, cast

from sage.matrix.matrix_polynomial_dense import Matrix_polynomial_dense
from sage.modules.free_module_element import FreeModuleElement

from . import _patch
from ._matrix import PolyMatrix
from ._sage_operands import LeftToSage, Side, side_of

__all__ = [
    "det",
    "determinant",
    "hermite_form",
    "install",
    "inverse_series_trunc",
    "left_quo_rem",
    "minimal_approximant_basis",
    "minimal_interpolant_basis",
    "minimal_kernel_basis",
    "minimal_relation_basis",
    "mul",
    "popov_form",
    "rank",
    "reduce",
    "reduced_form",
    "right_quo_rem",
    "smith_form",
    "solve_left_series_trunc",
    "solve_right_series_trunc",
    "uninstall",
    "weak_popov_form",
]

_Function = TypeVar("_Function", bound=Callable[..., Any])
#: A product costs about as much as so many of SageMath's products of entries: once, for each entry that is read, and
#: for each that is written. The second line is for rings whose coefficients pass one by one.
_PRODUCT_COSTS = {True: (60, 0.3, 0.8), False: (10, 1.0, 1.5)}

#: The degree of the highest part of a matrix, from which a weak Popov form is tried first.
_TOP = 12

_methods = _patch.Methods(Matrix_polynomial_dense)


def _method(function: _Function) -> _Function:
    """Makes a function stand for the method of its name, which gets the calls that the function leaves to it."""

    @wraps(function)
    def either(matrix: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return function(matrix, *arguments, **options)
        except LeftToSage:
            pass
        return _methods.original(function.__name__, matrix)(*arguments, **options)

    _methods.offer(function.__name__, either)
    return cast(_Function, either)


def install() -> None:
    """Makes SageMath's own methods, and ``A * B``, use this module for all polynomial matrices of the process.

    SageMath's other methods gain where they call these. A second call does nothing.
    """
    _methods.install()


def uninstall() -> None:
    """Undoes ``install``."""
    _methods.uninstall()


# Products, determinant and rank


@_method
def _multiply_classical(matrix: Any, other: Any) -> Any:
    side, (rows, inner), cols = side_of(matrix), matrix.dimensions(), other.ncols()
    once, each_read, each_written = _PRODUCT_COSTS[side.copies_words]
    if (
        inner != other.nrows()
        or rows * inner * cols < once + each_read * inner * (rows + cols) + each_written * rows * cols
    ):
        raise LeftToSage
    return side.write(side.read(matrix) @ side.read(other))


def mul(matrix: Any, other: Any) -> Any:
    """The product ``matrix * other``."""
    is_own = type(matrix) is type(other) is Matrix_polynomial_dense and matrix.base_ring() is other.base_ring()
    return _multiply_classical(matrix, other) if is_own and matrix.ncols() == other.nrows() else matrix * other


@_method
def determinant(matrix: Any, algorithm: str | None = None) -> Any:
    """The determinant. polmat chooses the algorithm."""
    side = side_of(matrix)
    if not matrix.is_square():
        raise LeftToSage
    m = side.read(matrix)
    return side.write(m._result(m._run("det")))[0, 0]


@_method
def det(matrix: Any, algorithm: str | None = None) -> Any:
    """Another name for ``determinant``."""
    side_of(matrix)
    return determinant(matrix, algorithm)


@_method
def rank(matrix: Any) -> int:
    """The rank."""
    return side_of(matrix).read(matrix).rank()


# Minimal bases. Each is in ordered weak Popov form, or with ``normal_form`` in Popov form.


@_method
def minimal_kernel_basis(matrix: Any, shifts: Any = None, row_wise: bool = True, normal_form: bool = False) -> Any:
    """A minimal basis of the rows v with ``v * matrix == 0`` or, unless ``row_wise``, of the columns."""
    side = side_of(matrix, row_wise)
    rows, cols = side.shape(matrix)
    shift = side.shift(shifts, rows)
    if rows <= cols and (constant := side.read(matrix, 1)).rank() == rows:
        return side.write(constant[:0, :rows])
    return side.write(side.read(matrix).nullspace(shift=shift, popov=bool(normal_form)).basis)


@_method
def minimal_approximant_basis(
    matrix: Any, order: Any, shifts: Any = None, row_wise: bool = True, normal_form: bool = False
) -> Any:
    """A minimal basis of the rows v with ``v * matrix == 0`` modulo x^order, for one order or one for each column."""
    side = side_of(matrix, row_wise)
    rows, cols = side.shape(matrix)
    orders = [max(each, 0) for each in side.integers(order if isinstance(order, list) else [order] * cols, cols)]
    f = side.read(matrix, max(orders, default=0))
    return side.write(f.approximant_basis(orders, shift=side.shift(shifts, rows), popov=bool(normal_form)))


@_method
def minimal_interpolant_basis(
    matrix: Any, points: Any, shifts: Any = None, row_wise: bool = True, normal_form: bool = False
) -> Any:
    """A minimal basis of the rows v with ``v * matrix == 0`` modulo the product of x - a over the points.

    ``points`` is one list, or has a list for each column.
    """
    side = side_of(matrix, row_wise)
    (rows, cols), f = side.shape(matrix), side.read(matrix)
    shift, popov = side.shift(shifts, rows), bool(normal_form)
    if cols == 0 or len(points) == 0 or not isinstance(points[0], list):
        return side.write(f.interpolant_basis(side.points(points if cols else []), shift=shift, popov=popov))
    if len(points) != cols:
        raise LeftToSage
    moduli = [side.identity(1).interpolant_basis(side.points(own)) for own in points]
    return side.write(f.relation_basis(PolyMatrix.diagonal(moduli), shift=shift, popov=popov))


@_method
def minimal_relation_basis(
    matrix: Any,
    mod: Any,
    shifts: Any = None,
    row_wise: bool = True,
    normal_form: bool = False,
    reduced_input: bool = False,
) -> Any:
    """A minimal basis of the rows v with ``v * matrix == 0`` modulo the rows of ``mod``, which need not be reduced."""
    side = side_of(matrix, row_wise)
    (rows, cols), modulus = side.shape(matrix), side.read(mod)
    if modulus.shape != (cols, cols):
        raise LeftToSage
    try:
        basis = side.read(matrix).relation_basis(modulus, shift=side.shift(shifts, rows), popov=bool(normal_form))
    except ZeroDivisionError:
        raise ValueError("modulus matrix must be nonsingular") from None
    return side.write(basis)


# Normal forms


def _padded(side: Side, basis: PolyMatrix, rows: int) -> PolyMatrix:
    missing = rows - basis.shape[0]
    return basis.stack(side.zero(missing, basis.shape[1])) if missing else basis


def _form(side: Side, m: PolyMatrix, basis: PolyMatrix, transformation: Any, zero_vectors: bool) -> list[Any]:
    """The form of a basis of the rows, and the transformation if that is asked for."""
    form = side.write(_padded(side, basis, m.shape[0]) if zero_vectors else basis)
    return [form, side.write(m.transformation(basis))] if transformation else [form]


def _is_its_own_form(side: Side, matrix: Any, shift: list[int] | None, *, popov: bool) -> bool:
    """Whether the vectors are in ordered weak Popov form, or in Popov form. That shows without reading coefficients."""
    vectors, pivots = [], [-1]
    for vector in side.vectors(matrix):
        if not any(vector):
            return False
        degrees = [f.degree() for f in vector]
        if shift:
            degrees = [int(degree) + own if degree >= 0 else -inf for degree, own in zip(degrees, shift, strict=True)]
        if (pivot := len(vector) - 1 - degrees[::-1].index(max(degrees))) <= pivots[-1]:
            return False
        vectors.append(vector)
        pivots.append(pivot)
    return not popov or all(
        own[j].is_monic() and all(other is own or other[j].degree() < own[j].degree() for other in vectors)
        for own, j in zip(vectors, pivots[1:], strict=True)
    )


def _from_the_top(side: Side, m: PolyMatrix, shift: list[int] | None) -> list[PolyMatrix] | None:
    """An ordered weak Popov form and its transformation, if those of the highest coefficients serve the whole matrix.

    They do if the degrees have little to fall, as in a random matrix. SageMath then needs only a few row operations.
    """
    (rows, cols), degree = m.shape, m.degree()
    if rows > cols or degree < 2 * _TOP or not m._base:
        return None
    weights = shift or [0] * cols
    below_all = min(weights) - (rows + 1) * (_TOP + 1)
    top = m.shift(_TOP - degree).augment(side.identity(rows))
    u = top.weak_popov_form(weights + [below_all] * rows)[:, cols:]
    form = u @ m
    return [form, u] if form.is_weak_popov(shift) else None


def _reduction(
    side: Side, matrix: Any, shifts: Any, transformation: Any, zero_vectors: bool, *, popov: bool
) -> list[Any]:
    count, width = side.shape(matrix)
    shift = side.shift(shifts, width)
    if _is_its_own_form(side, matrix, shift, popov=popov):
        return [copy(matrix), side.write(side.identity(count))] if transformation else [copy(matrix)]
    m = side.read(matrix)
    if not popov and (parts := _from_the_top(side, m, shift)):
        return list(map(side.write, parts if transformation else parts[:1]))
    return _form(side, m, m.popov_form(shift) if popov else m.weak_popov_form(shift), transformation, zero_vectors)


def _returned(matrices: list[Any], *, immutable: bool) -> Any:
    for matrix in matrices if immutable else []:
        matrix.set_immutable()
    return matrices[0] if len(matrices) == 1 else tuple(matrices)


@_method
def weak_popov_form(
    matrix: Any,
    transformation: Any = False,
    shifts: Any = None,
    row_wise: bool = True,
    ordered: bool = False,
    include_zero_vectors: bool = True,
) -> Any:
    """A weak Popov form, which is always ordered. With ``transformation``, also a unimodular U that gives it."""
    parts = _reduction(side_of(matrix, row_wise), matrix, shifts, transformation, include_zero_vectors, popov=False)
    return _returned(parts, immutable=row_wise)


@_method
def reduced_form(
    matrix: Any,
    transformation: Any = None,
    shifts: Any = None,
    row_wise: bool = True,
    include_zero_vectors: bool = True,
) -> Any:
    """A reduced form. With ``transformation``, also a unimodular U that gives it."""
    side_of(matrix)
    return weak_popov_form(matrix, transformation, shifts, row_wise, False, include_zero_vectors)


@_method
def popov_form(
    matrix: Any,
    transformation: Any = False,
    shifts: Any = None,
    row_wise: bool = True,
    include_zero_vectors: bool = True,
) -> Any:
    """The Popov form. With ``transformation``, also a unimodular U that gives it."""
    parts = _reduction(side_of(matrix, row_wise), matrix, shifts, transformation, include_zero_vectors, popov=True)
    return _returned(parts, immutable=False)


@_method
def hermite_form(matrix: Any, include_zero_rows: bool = True, transformation: Any = False) -> Any:
    """The Hermite form H. With ``transformation``, also a U with ``U * matrix == H``."""
    side = side_of(matrix)
    m = side.read(matrix)
    form, *u = _form(side, m, m.hermite_form(), transformation, include_zero_rows)
    return _returned([form, *(each[: form.nrows()] for each in u)], immutable=True)


@_method
def smith_form(matrix: Any, transformation: Any = True, integral: Any = None, exact: bool = True) -> Any:
    """The Smith form S, whose factors are monic. With ``transformation``, also U and V with ``U * matrix * V == S``."""
    side = side_of(matrix)
    if integral is not None and integral is not matrix.base_ring():
        raise LeftToSage
    m = side.read(matrix)
    return tuple(map(side.write, m.smith_decomposition())) if transformation else side.write(m.smith_form())


# Series


@_method
def inverse_series_trunc(matrix: Any, d: Any) -> Any:
    """The inverse modulo x^d, or ``ZeroDivisionError`` if the constant term is singular."""
    side = side_of(matrix)
    [order] = side.integers([d], 1)
    if order <= 0 or not matrix.is_square():
        raise LeftToSage
    return side.write(side.read(matrix, order).expand(order))


def _series_solution(side: Side, a: PolyMatrix, b: PolyMatrix, order: int) -> PolyMatrix:
    """An X with ``X @ a == b`` modulo x^order."""
    if a.shape[0] == a.shape[1]:
        try:
            return a.expand(order, b)
        except ZeroDivisionError:
            pass
    # If there is a solution, then (X, I) are the last rows of this basis.
    rows, count = a.shape[0], b.shape[0]
    basis = a.stack(-b).approximant_basis(order, shift=[0] * rows + [order] * count, popov=True)
    if basis[rows:, rows:] != side.identity(count):
        raise ValueError("matrix equation has no solutions")
    return basis[rows:, :rows]


def _solve_series(side: Side, matrix: Any, b: Any, d: Any) -> Any:
    [order], is_vector = side.integers([d], 1), isinstance(b, FreeModuleElement)
    if is_vector:
        b = b.row() if side.row_wise else b.column()
    if order <= 0 or side.shape(b)[1] != side.shape(matrix)[1]:
        raise LeftToSage
    solution = side.write(_series_solution(side, side.read(matrix, order), side.read(b, order), order))
    if is_vector:
        return solution.row(0) if side.row_wise else solution.column(0)
    return solution


@_method
def solve_left_series_trunc(matrix: Any, B: Any, d: Any) -> Any:
    """A matrix or vector X with ``X * matrix == B`` modulo x^d, or ``ValueError`` if there is none."""
    return _solve_series(side_of(matrix), matrix, B, d)


@_method
def solve_right_series_trunc(matrix: Any, B: Any, d: Any) -> Any:
    """A matrix or vector X with ``matrix * X == B`` modulo x^d, or ``ValueError`` if there is none."""
    return _solve_series(side_of(matrix, False), matrix, B, d)


# Division


def _operands(side: Side, matrix: Any, divisor: Any) -> tuple[PolyMatrix, PolyMatrix]:
    if side.shape(matrix)[1] != side.shape(divisor)[1]:
        raise LeftToSage
    return side.read(matrix), side.read(divisor)


def _reduced(a: PolyMatrix, b: PolyMatrix, shift: list[int] | None, *, needs_quotient: bool) -> list[PolyMatrix]:
    """The normal form R of the rows of a modulo those of b, after a Q with ``a == Q @ b + R`` if that is needed."""
    popov = b.popov_form(shift)
    pivots = popov.leading_positions(shift)
    quotient = divmod(a[:, pivots], popov[:, pivots])[0]
    remainder = a - quotient @ popov
    return [quotient @ b.transformation(popov)[: len(pivots)], remainder] if needs_quotient else [remainder]


def _divided(side: Side, a: PolyMatrix, b: PolyMatrix) -> list[PolyMatrix]:
    """Q and R with ``a == Q @ b + R``. Q is the polynomial part of a solution of ``X @ b == a`` if there is one."""
    if b.shape[0] == b.shape[1]:
        try:
            return list(divmod(a, b))
        except ZeroDivisionError:
            pass
    try:
        solution = b.solve_left(a)
    except ValueError:
        degrees = b.column_degrees()
        quotient, remainder = _reduced(a, b, [-degree for degree in degrees], needs_quotient=True)
        if not all(map(operator.lt, remainder.column_degrees(), degrees)):
            raise ValueError("the division has no remainder of lower column degrees than the divisor") from None
        return [quotient, remainder]
    quotient = divmod(solution.numerators, side.identity(b.shape[0])._multiple(solution._denominator()))[0]
    return [quotient, a - quotient @ b]


@_method
def right_quo_rem(matrix: Any, B: Any) -> Any:
    """(Q, R) with ``matrix == Q * B + R``, where R has lower column degrees than B, or ``ValueError``."""
    side = side_of(matrix)
    return tuple(map(side.write, _divided(side, *_operands(side, matrix, B))))


@_method
def left_quo_rem(matrix: Any, B: Any) -> Any:
    """(Q, R) with ``matrix == B * Q + R``, where R has lower row degrees than B, or ``ValueError``."""
    side = side_of(matrix, False)
    return tuple(map(side.write, _divided(side, *_operands(side, matrix, B))))


@_method
def reduce(matrix: Any, B: Any, shifts: Any = None, row_wise: bool = True, return_quotient: bool = False) -> Any:
    """The normal form R of the rows modulo those of B, after a Q with ``matrix == Q * B + R`` if that is asked."""
    side = side_of(matrix, row_wise)
    a, b = _operands(side, matrix, B)
    parts = _reduced(a, b, side.shift(shifts, a.shape[1]), needs_quotient=return_quotient)
    return _returned(list(map(side.write, parts)), immutable=False)
