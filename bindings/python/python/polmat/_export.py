"""From native matrices to those of other libraries."""

from functools import cache, cmp_to_key
from itertools import accumulate, chain, pairwise
from typing import Any

from . import _core
from ._bulk import entries_of, nmod_polys, sage_ring
from ._classes import is_a
from ._field import Base, Field, digits
from ._kinds import SAGE_LONG_PRIMES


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
    # galois checks each array that it makes, but not a part of one.
    entries = [entry[::-1] or [0] for entry in entries_of(matrix)]
    elements, ends = field([*chain.from_iterable(entries), 0]), accumulate(map(len, entries), initial=0)
    return _rows(matrix, [Poly(elements[start:end]) for start, end in pairwise(ends)])


def to_flint(matrix: _core.Matrix, base: Base) -> list[list[Any]]:
    from flint import fmpq, fmpq_poly, fmpz_mod_poly_ctx, fmpz_poly, fq_default_ctx, fq_default_poly_ctx

    if isinstance(base, int) and 0 < base < 2**64 and not matrix.fractions():
        return _rows(matrix, nmod_polys(matrix, base))
    entries = entries_of(matrix)
    if isinstance(base, Field):
        field = base._origin
        if not is_a(field, "flint.fq_default_ctx"):
            defining = fmpz_mod_poly_ctx(base.characteristic)(list(base.polynomial or ()))
            field = fq_default_ctx(modulus=defining, var=base.generator)
        ring = fq_default_poly_ctx(field)
        element = cache(lambda number: field(digits(base, number)))
        polys = [ring(list(map(element, entry))) for entry in entries]
    elif base >> 64:
        polys = list(map(fmpz_mod_poly_ctx(base), entries))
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
    from sage.matrix.matrix_space import MatrixSpace

    ring = _sage_field(base)[variable]
    polys = sage_ring(ring, id(ring)).write
    if parts := matrix.fractions():
        entries = [above / below for above, below in zip(*map(polys, parts), strict=True)]
        return MatrixSpace(ring.fraction_field(), *matrix.shape())(entries)
    return MatrixSpace(ring, *matrix.shape())(polys(matrix), coerce=False)


def to_sympy(matrix: _core.Matrix, variable: Any) -> Any:
    from sympy import Add, Basic, Matrix, Mul, Rational, Symbol

    if parts := matrix.fractions():
        above, below = (to_sympy(part, variable) for part in parts)
        return Matrix(*matrix.shape(), [f / g for f, g in zip(above, below, strict=True)])
    symbol = Symbol(variable) if isinstance(variable, str) else variable
    powers = [symbol**k for k in range((matrix.degree() or 0) + 1)]

    def polynomial(coefficients: list[Any]) -> Any:
        numbers = [(k, Rational(c.numerator, c.denominator)) for k, c in enumerate(coefficients) if c]
        if not symbol.is_Symbol:
            return Add(*(number * powers[k] for k, number in numbers))
        # These terms have nothing to simplify, which SymPy would take long to find. They need only its order.
        terms = [powers[k] if number == 1 else Mul(number, powers[k], evaluate=False) for k, number in numbers if k]
        constant = [number for k, number in numbers[:1] if k == 0]
        return Add(*constant, *sorted(terms, key=cmp_to_key(Basic.compare)), evaluate=False)

    return Matrix(*matrix.shape(), list(map(polynomial, entries_of(matrix))))
