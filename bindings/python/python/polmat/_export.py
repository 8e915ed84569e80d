"""From native matrices to those of other libraries."""

from typing import Any

from . import _core


def _entries(matrix: _core.Matrix) -> list[list[Any]]:
    rows, cols = matrix.shape()
    return [matrix.entry(i, j) for i in range(rows) for j in range(cols)]


def to_flint(matrix: _core.Matrix) -> list[list[Any]]:
    from flint import fmpq, fmpq_poly, fmpz_poly, nmod_poly

    entries, (rows, cols), p = _entries(matrix), matrix.shape(), matrix.modulus()
    if p:
        polys = [nmod_poly(entry, p) for entry in entries]
    elif all(isinstance(c, int) for entry in entries for c in entry):
        polys = [fmpz_poly(entry) for entry in entries]
    else:
        polys = [fmpq_poly([fmpq(c.numerator, c.denominator) for c in entry]) for entry in entries]
    return [polys[i * cols : (i + 1) * cols] for i in range(rows)]


def to_sage(matrix: _core.Matrix, variable: str) -> Any:
    from sage.matrix.constructor import matrix as sage_matrix
    from sage.rings.finite_rings.finite_field_constructor import GF
    from sage.rings.rational_field import QQ

    ring = (GF(matrix.modulus()) if matrix.modulus() else QQ)[variable]
    if parts := matrix.fractions():
        entries = [ring(above) / ring(below) for above, below in zip(*map(_entries, parts), strict=True)]
        return sage_matrix(ring.fraction_field(), *matrix.shape(), entries)
    return sage_matrix(ring, *matrix.shape(), [ring(entry) for entry in _entries(matrix)])


def to_sympy(matrix: _core.Matrix, variable: Any) -> Any:
    from sympy import Matrix, Poly, Symbol

    if parts := matrix.fractions():
        above, below = (to_sympy(part, variable) for part in parts)
        return Matrix(*matrix.shape(), [f / g for f, g in zip(above, below, strict=True)])
    symbol = Symbol(variable) if isinstance(variable, str) else variable
    return Matrix(*matrix.shape(), [Poly(entry[::-1], symbol).as_expr() for entry in _entries(matrix)])
