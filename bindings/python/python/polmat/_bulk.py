"""Many polynomials of one ring of SageMath, python-flint or galois: the ring is checked once, and then only
coefficients move.
"""

from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import chain
from typing import Any

from . import _core
from ._classes import is_a
from ._field import Base, Field, base_of, number_of
from ._kinds import galois_base, sage_ring_base

Shape = tuple[int, int]
#: A matrix over the field of its source, that field, and the variable.
Read = tuple[_core.Matrix, Base, str | None]

#: An order that truncates nothing.
WHOLE = 2**62
#: The modulus and the coefficients of the polynomial that shows where a class keeps those.
_PROBE = 1_000_003, [3, 1, 4, 1, 5, 9, 2]


def of_numbers(shape: Shape, entries: Sequence[Sequence[int]], base: Base) -> _core.Matrix:
    """The entries come row by row, with reduced coefficients, or with the numbers of the elements of an extension."""
    if isinstance(base, Field) or base >> 64:
        return _core.Matrix.from_numbers(base, *shape, entries)
    words = array("Q", chain.from_iterable(entries))
    return _core.Matrix.from_entries(base, *shape, list(map(len, entries)), words.tobytes())


def entries_of(matrix: _core.Matrix) -> list[list[Any]]:
    rows, cols = matrix.shape()
    return [matrix.entry(i, j) for i in range(rows) for j in range(cols)]


def _integers(numbers: Iterable[Any]) -> list[int]:
    return list(map(int, numbers))


@cache
def _flint_layout() -> _core.NmodLayout | None:
    from flint import nmod_poly

    modulus, coefficients = _PROBE
    return _core.NmodLayout.find(nmod_poly(coefficients, modulus), modulus, coefficients)


@cache
def _sage_layout(class_name: str) -> _core.NmodLayout | _core.Gf2xLayout | None:
    from sage.rings.finite_rings.finite_field_constructor import GF
    from sage.rings.polynomial.polynomial_element import Polynomial

    if class_name == "Polynomial_GF2X":
        x = GF(2)["x"].gen()
        return _core.Gf2xLayout.find(Polynomial, x.parent()(0), x**66 + x**3 + 1, [9, 4])
    modulus, coefficients = _PROBE
    is_flint = class_name == "Polynomial_zmod_flint"
    return _core.NmodLayout.find(GF(modulus)["x"](coefficients), modulus, coefficients) if is_flint else None


class SageRing:
    """A ring of SageMath's polynomials in one variable. Any base but Z, Q or a finite field is a ``ValueError``."""

    def __init__(self, ring: Any) -> None:
        self.ring, self.base = ring, sage_ring_base(ring) or 0
        self._class = type(ring.gen())
        self._layout = _sage_layout(self._class.__name__)

    @property
    def copies_words(self) -> bool:
        """Whether coefficients pass without an object for each."""
        return self._layout is not None

    def read(self, shape: Shape, polys: list[Any], order: int = WHOLE) -> _core.Matrix:
        """The matrix of some of its elements, modulo x^order."""
        base = self.base
        if self._layout and isinstance(base, int) and (matrix := self._layout.read(base, shape, polys, order)):
            return matrix
        if order == 1 and isinstance(base, int) and base:
            return of_numbers(shape, [[int(f[0])] for f in polys], base)
        if order < WHOLE:
            polys = [f if f.degree() < order else f.truncate(order) for f in polys]
        if isinstance(base, Field):
            return of_numbers(shape, [[c.to_integer() for c in f.list()] for f in polys], base)
        if not base:
            return _core.Matrix.from_integers(
                *shape, [(_integers(f.numerator().list()), int(f.denominator())) for f in polys]
            )
        if self._class.__name__ == "Polynomial_dense_mod_p":
            # NTL prints a polynomial far faster than SageMath makes its coefficients.
            return of_numbers(shape, [_integers(repr(f.ntl_ZZ_pX())[1:-1].split()) for f in polys], base)
        return of_numbers(shape, [_integers(f.list()) for f in polys], base)

    def write(self, matrix: _core.Matrix) -> list[Any]:
        """The entries of a matrix over its base, row by row."""
        ring = self.ring
        if self._layout:
            return self._layout.write(matrix, lambda length: ring.one().shift(length - 1))
        if isinstance(self.base, Field):
            element = cache(ring.base_ring().from_integer)
            return [ring(list(map(element, entry))) for entry in entries_of(matrix)]
        if self._class.__name__ == "Polynomial_dense_mod_p":
            return [self._class(ring, entry, check=False) for entry in entries_of(matrix)]
        # Over Q, SageMath takes a list of a single `int` only if that fits a word.
        return [ring([*entry, 0]) for entry in entries_of(matrix)]


@lru_cache(maxsize=16)
def sage_ring(ring: Any, _identity: int) -> SageRing:
    """Rings can be equal without being the same, so the second argument is the ``id`` of the first."""
    return SageRing(ring)


def _shared(values: Iterable[Any]) -> Any:
    """The value that all have, or ``None``."""
    first, *others = values
    return first if all(other is first or other == first for other in others) else None


def _read_sage(shape: Shape, polys: list[Any]) -> Read | None:
    ring = polys[0].parent()
    if any(f.parent() is not ring for f in polys) or is_a(ring.base_ring().gen(), "sage.Polynomial"):
        return None
    known = sage_ring(ring, id(ring))
    return known.read(shape, polys), known.base, ring.variable_name()


def _read_sage_fractions(shape: Shape, fractions: list[Any]) -> Read | None:
    above, below = [f.numerator() for f in fractions], [f.denominator() for f in fractions]
    if not is_a(above[0], "sage.Polynomial") or all(f.is_one() for f in below):
        return read(shape, above)
    numerators, denominators = read(shape, above), read(shape, below)
    return (
        numerators and denominators and (_core.Matrix.from_fractions(numerators[0], denominators[0]), *numerators[1:])
    )


def _read_residues(shape: Shape, polys: list[Any]) -> Read | None:
    modulus, layout = int(polys[0].modulus()), _flint_layout()
    if layout and not modulus >> 64 and (matrix := layout.read(modulus, shape, polys, WHOLE)):
        return matrix, modulus, None
    if _shared(f.modulus() for f in polys) is None:
        return None
    return of_numbers(shape, [_integers(f.coeffs()) for f in polys], modulus), modulus, None


def _read_integers(shape: Shape, polys: list[Any]) -> Read:
    return _core.Matrix.from_integers(*shape, [(_integers(f.coeffs()), 1) for f in polys]), 0, None


def _read_rationals(shape: Shape, polys: list[Any]) -> Read:
    return _core.Matrix.from_integers(*shape, [(_integers(f.numer().coeffs()), int(f.denom())) for f in polys]), 0, None


def _read_elements(shape: Shape, polys: list[Any]) -> Read | None:
    if (context := _shared(f.context() for f in polys)) is None:
        return None
    field = Field(context.base_field())
    entries = [[number_of(field, c.to_list()) for c in f.coeffs()] for f in polys]
    return of_numbers(shape, entries, base_of(field)), base_of(field), None


def _read_galois(shape: Shape, polys: list[Any]) -> Read | None:
    if (field := _shared(f.field for f in polys)) is None:
        return None
    base = galois_base(field)
    return of_numbers(shape, [f.coeffs.tolist()[::-1] for f in polys], base), base, None


_READERS: dict[str, Callable[[Shape, list[Any]], Read | None]] = {
    "sage.Polynomial": _read_sage,
    "sage.FractionFieldElement": _read_sage_fractions,
    "sage.FpTElement": _read_sage_fractions,
    "flint.nmod_poly": _read_residues,
    "flint.fmpz_mod_poly": _read_residues,
    "flint.fmpz_poly": _read_integers,
    "flint.fmpq_poly": _read_rationals,
    "flint.fq_default_poly": _read_elements,
    "galois.Poly": _read_galois,
}


def read(shape: Shape, entries: list[Any]) -> Read | None:
    """The matrix of some entries, if they are all in one ring that is known here."""
    if len(set(map(type, entries))) != 1:
        return None
    return next((reader(shape, entries) for name, reader in _READERS.items() if is_a(entries[0], name)), None)


def nmod_polys(matrix: _core.Matrix, modulus: int) -> list[Any]:
    """The entries of a matrix over a word-size prime, as python-flint's."""
    from flint import nmod_poly

    if layout := _flint_layout():
        return layout.write(matrix, lambda length: nmod_poly([1] * length, modulus))
    return [nmod_poly(entry, modulus) for entry in entries_of(matrix)]
