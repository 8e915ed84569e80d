"""Finite fields, and those of other libraries."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, SupportsIndex

from . import _core
from ._classes import describe, is_a

FOREIGN_FIELDS = ("sage.FiniteField", "galois.FieldArrayMeta", "flint.fq_default_ctx")


class Field:
    """GF(p) for a prime of up to 4096 bits, or GF(p^k) for p < 2^64 and up to 2^1024 elements. It is immutable.

    ``size`` is a number, a text such as ``"2^8"``, or a field of SageMath, galois or python-flint. ``polynomial``
    defines an extension, and is Conway's by default. It is the list of its coefficients from the constant term up,
    or a text whose variable names the generator. Fields are equal if their primes and their polynomials are.

    The element with the coefficients c[i] in the generator has the *number* sum(c[i] * p**i), as in galois.

    >>> Field(4)
    Field('2^2 defined by a^2 + a + 1')
    >>> Field("2^8", "b^8 + b^4 + b^3 + b + 1") == Field(256)
    False
    """

    __slots__ = ("_characteristic", "_generator", "_origin", "_polynomial")
    _characteristic: int
    _polynomial: tuple[int, ...] | None
    _generator: str
    #: The field of another library that it was made from, in which results are given back.
    _origin: Any

    def __new__(cls, size: Any, polynomial: str | Iterable[SupportsIndex] | None = None) -> Field:
        if isinstance(size, Field) or is_a(size, *FOREIGN_FIELDS):
            if polynomial is not None:
                raise ValueError(f"{size} has its own defining polynomial")
            return size if isinstance(size, Field) else _of_foreign(size)
        if not isinstance(size, str) and not hasattr(size, "__index__"):
            raise TypeError(f"expected a finite field, its size or its name, not {describe(size)}")
        if polynomial is not None and not isinstance(polynomial, str):
            polynomial = " + ".join(f"({operator.index(c)})*a^{power}" for power, c in enumerate(polynomial))
        definition, generator = _core.named_field(size if isinstance(size, str) else hex(size), polynomial)
        return unchecked(*definition, generator or "a")

    @property
    def characteristic(self) -> int:
        """The prime p."""
        return self._characteristic

    @property
    def polynomial(self) -> tuple[int, ...] | None:
        """The coefficients of the defining polynomial, from the constant term up. A prime field has none."""
        return self._polynomial

    @property
    def generator(self) -> str:
        """The name of the generator of an extension."""
        return self._generator

    @property
    def degree(self) -> int:
        """The degree k over GF(p)."""
        return len(self._polynomial) - 1 if self._polynomial else 1

    @property
    def size(self) -> int:
        """The number of elements."""
        return int(self._characteristic**self.degree)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Field):
            return NotImplemented
        return (self._characteristic, self._polynomial) == (other._characteristic, other._polynomial)

    def __hash__(self) -> int:
        return hash((self._characteristic, self._polynomial))

    def __reduce__(self) -> tuple[Any, ...]:
        return Field, (str(self),)

    def __str__(self) -> str:
        """The text that names it in files and in the command."""
        if not self._polynomial:
            return str(self._characteristic)
        return f"{self._characteristic}^{self.degree} defined by {in_generator(self, self._polynomial)}"

    def __repr__(self) -> str:
        return f"Field({str(self)!r})"


#: What a matrix is over: a prime, 0 for Q, or an extension field.
Base = int | Field


def unchecked(p: int, polynomial: Iterable[int] | None, generator: str = "a", origin: Any = None) -> Field:
    """The field of a definition that comes from the native half, or that it will check."""
    field = object.__new__(Field)
    field._characteristic, field._generator, field._origin = p, generator, origin
    field._polynomial = None if polynomial is None else tuple(polynomial)
    return field


def _of_foreign(field: Any) -> Field:
    if is_a(field, "flint.fq_default_ctx"):
        return _of_flint(field)
    return _of_sage_or_galois(field)


def _defined(p: SupportsIndex, coefficients: list[Any], generator: str, origin: Any) -> Field:
    if len(coefficients) > 2 and int(p) >> 64:
        raise ValueError(f"the characteristic of an extension must be below 2^64, but it is {p}")
    return unchecked(int(p), map(int, coefficients) if len(coefficients) > 2 else None, generator, origin)


def _of_flint(field: Any) -> Field:
    return _defined(field.prime(), field.modulus().coeffs(), str(field.gen()), field)


# Each element asks for its field.
@lru_cache(maxsize=8)
def _of_sage_or_galois(field: Any) -> Field:
    if is_a(field, "galois.FieldArrayMeta"):
        return _defined(field.characteristic, field.irreducible_poly.coeffs.tolist()[::-1], "a", field)
    if not (is_a(field, "sage.FiniteField") or field.is_prime_field()) or not field.base_ring().is_prime_field():
        raise ValueError(f"expected a field that is defined over its prime field, not {field}")
    coefficients = field.modulus().list() if field.degree() > 1 else []
    return _defined(field.characteristic(), coefficients, field.variable_name(), field)


def base_of(field: Field) -> Base:
    return field if field.polynomial else field.characteristic


def base_of_matrix(matrix: _core.Matrix) -> Base:
    modulus = matrix.modulus()
    return base_of(unchecked(*matrix.definition())) if modulus == 1 else modulus


def checked_base(modulus: Any, field: Any = None) -> Base | None:
    """What the arguments of these names give, if they give anything."""
    if field is not None:
        if modulus is not None:
            raise ValueError("give the modulus or the field, not both")
        return base_of(Field(field))
    if isinstance(modulus, Field) or is_a(modulus, *FOREIGN_FIELDS):
        raise TypeError("the modulus is an integer: pass a field as field=...")
    if modulus is not None and operator.index(modulus) < 0:
        raise ValueError(f"the modulus must be a prime, or 0 for Q, not {modulus}")
    if modulus is not None and operator.index(modulus) >> 64:
        raise ValueError("the modulus must be a prime below 2^64: pass a longer one as field=...")
    return None if modulus is None else operator.index(modulus)


def required(base: Base | None) -> Base:
    if base is None:
        raise ValueError("the modulus is not known: pass modulus=p, or modulus=0 for Q, or field=...")
    return base


def different(given: Base, found: Base | None) -> ValueError:
    def name(base: Base | None) -> str:
        return f"GF({base})" if isinstance(base, Field) else f"the prime field GF({base})" if base else "Q"

    return ValueError(f"the fields differ: it is {name(found)} here, but {name(given)} was given")


def agreed(given: Base | None, found: Base | None) -> Base | None:
    """The field that has both. That of an extension has its prime field."""
    if given is None or found is None or given == found:
        return found if given is None else given
    for extension, prime in (given, found), (found, given):
        if isinstance(extension, Field) and extension.characteristic == prime:
            return extension
    if isinstance(given, Field) or isinstance(found, Field):
        raise different(given, found)
    raise ValueError(f"the modulus is {found} here, but {given} was given")


def digits(field: Field, number: int) -> list[int]:
    """The coefficients in the generator of the element with this number."""
    found = []
    while number:
        number, digit = divmod(number, field.characteristic)
        found.append(digit)
    return found


def number_of(field: Field, coefficients: list[Any]) -> int:
    """The number of the element with these coefficients in the generator."""
    number = 0
    for c in reversed(coefficients):
        number = number * field.characteristic + int(c)
    return number


def in_generator(field: Field, coefficients: Iterable[int]) -> str:
    """The text of a polynomial in the generator."""

    def term(power: int, c: int) -> str:
        monomial = field.generator if power == 1 else f"{field.generator}^{power}"
        return str(c) if power == 0 else monomial if c == 1 else f"{c}*{monomial}"

    return " + ".join(reversed([term(power, c) for power, c in enumerate(coefficients) if c])) or "0"
