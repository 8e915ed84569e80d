"""From native matrices to those of other libraries."""

from typing import Any

from . import _core
from ._classes import is_a
from ._field import Base, Field, digits
from ._kinds import SAGE_LONG_PRIMES


def _entries(matrix: _core.Matrix) -> list[list[Any]]:
    rows, cols = matrix.shape()
    return [matrix.entry(i, j) for i in range(rows) for j in range(cols)]


def _rows(matrix: _core.Matrix, entries: list[Any]) -> list[list[Any]]:
    rows, cols = matrix.shape()
    return [entries[i * cols : (i + 1) * cols] for i in range(rows)]


def to_numpy(matrix: _core.Matrix, base: Base, length: int) -> Any:
    import numpy as np

    data, size = matrix.to_array(length), base.size if isinstance(base, Field) else base
    words = -(-(size - 1).bit_length() // 64)
    array = np.frombuffer(data, dtype=np.uint64).reshape(*matrix.shape(), length, words)
    if words == 1:
        return array[..., 0]
    return sum(array[..., word].astype(object) << 64 * word for word in range(words))


def to_galois(matrix: _core.Matrix, base: Base) -> list[list[Any]]:
    from galois import GF, Poly

    if not base:
        raise ValueError("galois has no polynomials over Q")
    if not isinstance(base, Field):
        field = GF(base)
    elif is_a(base._origin, "galois.FieldArrayMeta"):
        field = base._origin
    else:
        defining = Poly(list(base.polynomial or ())[::-1], GF(base.characteristic))
        field = GF(base.characteristic, base.degree, irreducible_poly=defining)
    return _rows(matrix, [Poly(entry[::-1] or [0], field) for entry in _entries(matrix)])


def to_flint(matrix: _core.Matrix, base: Base) -> list[list[Any]]:
    from flint import fmpq, fmpq_poly, fmpz_mod_poly_ctx, fmpz_poly, fq_default_ctx, fq_default_poly_ctx, nmod_poly

    entries = _entries(matrix)
    if isinstance(base, Field):
        field = base._origin
        if not is_a(field, "flint.fq_default_ctx"):
            defining = fmpz_mod_poly_ctx(base.characteristic)(list(base.polynomial or ()))
            field = fq_default_ctx(modulus=defining, var=base.generator)
        ring = fq_default_poly_ctx(field)
        polys = [ring([field(digits(base, c)) for c in entry]) for entry in entries]
    elif base >> 64:
        polys = list(map(fmpz_mod_poly_ctx(base), entries))
    elif base:
        polys = [nmod_poly(entry, base) for entry in entries]
    elif all(isinstance(c, int) for entry in entries for c in entry):
        polys = [fmpz_poly(entry) for entry in entries]
    else:
        polys = [fmpq_poly([fmpq(c.numerator, c.denominator) for c in entry]) for entry in entries]
    return _rows(matrix, polys)


def _sage_field(base: Base) -> Any:
    from sage.rings.finite_rings.finite_field_constructor import GF
    from sage.rings.rational_field import QQ

    if not isinstance(base, Field):
        if (origin := SAGE_LONG_PRIMES.get(base)) is not None:
            return origin
        # A long prime has been tested, and a proof can take hours.
        return GF(base, proof=False) if base >> 64 else GF(base) if base else QQ
    if is_a(base._origin, "sage.FiniteField"):
        return base._origin
    return GF((base.characteristic, base.degree), base.generator, modulus=list(base.polynomial or ()))


def to_sage(matrix: _core.Matrix, base: Base, variable: str) -> Any:
    from sage.matrix.constructor import matrix as sage_matrix

    field = _sage_field(base)
    ring = field[variable]

    def polys(part: _core.Matrix) -> list[Any]:
        entries = _entries(part)
        return [ring(list(map(field.from_integer, f)) if isinstance(base, Field) else f) for f in entries]

    if parts := matrix.fractions():
        entries = [above / below for above, below in zip(*map(polys, parts), strict=True)]
        return sage_matrix(ring.fraction_field(), *matrix.shape(), entries)
    return sage_matrix(ring, *matrix.shape(), polys(matrix))


def to_sympy(matrix: _core.Matrix, variable: Any) -> Any:
    from sympy import Matrix, Poly, Symbol

    if parts := matrix.fractions():
        above, below = (to_sympy(part, variable) for part in parts)
        return Matrix(*matrix.shape(), [f / g for f, g in zip(above, below, strict=True)])
    symbol = Symbol(variable) if isinstance(variable, str) else variable
    return Matrix(*matrix.shape(), [Poly(entry[::-1], symbol).as_expr() for entry in _entries(matrix)])
