"""The kinds of object whose meaning is known: numbers, lists and polynomials. All others are refused.

Other libraries' classes are told by their names, so that none of them is imported.
"""

import operator
from array import array
from collections.abc import Callable, Iterator, MappingView, Sequence
from fractions import Fraction
from functools import cache
from math import inf
from typing import Any, NamedTuple

_SAGE_FRACTIONS = ("sage.FractionFieldElement", "sage.FpTElement", "sage.LaurentPolynomial_univariate")


class Polynomial(NamedTuple):
    """The coefficients from the constant term up, with the prime and the variable if the object knows them."""

    coefficients: Sequence[int | Fraction]
    modulus: int | None = None
    variable: str | None = None
    #: Whether its kind is over Z or Q. It may still be reduced modulo a prime.
    is_exact: bool = False
    denominator: Sequence[int | Fraction] = (1,)
    #: For a series, the power from which its coefficients are unknown.
    precision: float = inf


@cache
def _names(kind: type) -> tuple[str, ...]:
    """The names of a class and of its bases, each as ``package.Class``."""
    return tuple(f"{base.__module__.partition('.')[0]}.{base.__name__}" for base in kind.__mro__)


def is_a(value: Any, *names: str) -> bool:
    return any(name in names for name in _names(value.__class__))


def describe(value: Any) -> str:
    return _names(value.__class__)[0].removeprefix("builtins.")


def agreed(given: int | None, found: int | None) -> int | None:
    if None not in (given, found) and given != found:
        raise ValueError(f"the modulus is {found} here, but {given} was given")
    return found if given is None else given


def sage_prime(field: Any) -> int:
    """The order of a SageMath prime field."""
    if not (field.is_field() and field.is_finite()) or field.order() != field.characteristic():
        raise ValueError(f"expected polynomials in one variable over Q or a prime field, not {field}")
    return int(field.order())


def sage_modulus(ring: Any) -> int | None:
    """The modulus of a SageMath ring of constants, polynomials or their fractions, or ``None`` over Z and Q."""
    if ring.ngens() == 1 and is_a(ring.gen(), "sage.Polynomial", "sage.PowerSeries", *_SAGE_FRACTIONS):
        ring = ring.base_ring()
    return None if is_a(ring, "sage.IntegerRing_class", "sage.RationalField") else sage_prime(ring)


def galois_prime(field: Any) -> int:
    if field.degree != 1:
        raise ValueError(f"expected a prime field, not {field.name}")
    return int(field.characteristic)


def sympy_prime(domain: Any) -> int | None:
    """The prime of a SymPy domain, or of the coefficients of a ring of polynomials."""
    while domain.is_Composite:
        domain = domain.domain
    return int(domain.characteristic()) if domain.is_FiniteField else None


def is_list(value: Any) -> bool:
    """Whether it holds items in an order, and means nothing else."""
    if isinstance(value, Sequence | Iterator | MappingView | array):
        return not isinstance(value, str | bytes | bytearray | memoryview)
    return (is_a(value, "numpy.ndarray", "pandas.Series") and value.ndim > 0) or is_a(value, "sage.FreeModuleElement")


def _number(value: Any) -> Polynomial:
    if is_a(value, "flint.nmod"):
        return Polynomial([int(value)], int(value.modulus()))
    if is_a(value, "galois.FieldArray") and value.ndim == 0:
        return Polynomial([int(value)], galois_prime(type(value)))
    if is_a(value, "sage.IntegerMod_abstract"):
        return Polynomial([int(value)], sage_prime(value.parent()))
    if is_a(value, "sage.Integer", "flint.fmpz"):
        return Polynomial([int(value)])
    if is_a(value, "sage.Rational"):
        return Polynomial([Fraction(int(value.numerator()), int(value.denominator()))], is_exact=True)
    if is_a(value, "flint.fmpq", "sympy.Rational"):
        return Polynomial([Fraction(int(value.p), int(value.q))], is_exact=is_a(value, "flint.fmpq"))
    if isinstance(value, Fraction):
        return Polynomial([value], is_exact=True)
    if is_a(value, "sage.Element"):
        raise ValueError(f"expected polynomials in one variable over Q or a prime field, not {value.parent()}")
    if is_a(value, "flint.fmpz_mod"):
        return Polynomial([int(value)], int(value * 0 - 1) + 1)
    if is_a(value, "sympy.ModularInteger"):
        return Polynomial([int(value)], int(value.mod))
    if hasattr(value, "__index__") and not is_a(value, "numpy.MaskedArray"):
        return Polynomial([operator.index(value)])
    raise TypeError(
        f"expected an integer or a Fraction, not {describe(value)}: give a polynomial as a string, "
        "or as the list of its coefficients from the constant term up"
    )


def _of_numbers(values: Any) -> Polynomial:
    coefficients: list[int | Fraction] = []
    modulus, is_exact = None, False
    for value in values:
        if type(value) is int:
            coefficients.append(value)
        else:
            number = _number(value)
            coefficients += number.coefficients
            modulus, is_exact = agreed(modulus, number.modulus), is_exact or number.is_exact
    return Polynomial(coefficients, modulus, is_exact=is_exact)


def _of_sage(poly: Any) -> Polynomial:
    ring = poly.parent()
    modulus = sage_prime(ring.base_ring()) if ring.characteristic() else None
    return Polynomial(_of_numbers(poly.list()).coefficients, modulus, ring.variable_name(), modulus is None)


def _of_sage_series(series: Any) -> Polynomial:
    known = series.prec()
    return _of_sage(series)._replace(precision=int(known) if is_a(known, "builtins.int", "sage.Integer") else inf)


def _of_sage_fraction(value: Any) -> Polynomial:
    fraction = value.parent().fraction_field()(value)
    if not is_a(fraction.numerator(), "sage.Polynomial"):
        raise ValueError(f"expected a fraction in one variable, not one in {value.parent()}")
    return _of_sage(fraction.numerator())._replace(denominator=_of_sage(fraction.denominator()).coefficients)


def _of_sympy(value: Any) -> Polynomial:
    from sympy import Poly, PolynomialError

    ring = value.ring if is_a(value, "sympy.PolyElement") else value if is_a(value, "sympy.Poly") else None
    modulus, expression = None if ring is None else sympy_prime(ring.domain), value.as_expr()
    names = sorted(expression.free_symbols, key=str)
    if len(names) > 1:
        raise ValueError(f"{expression} has more than one variable")

    def coefficients(part: Any) -> list[Fraction]:
        try:
            terms = Poly(part, *names).all_coeffs() if names else [part.expand()]
        except PolynomialError:
            raise ValueError(f"{expression} is no polynomial or fraction of polynomials") from None
        if not all(term.is_Rational for term in terms):
            raise ValueError(f"the coefficients of {expression} must be integers or fractions")
        return [Fraction(int(term.p), int(term.q)) for term in reversed(terms)]

    found = Polynomial([], modulus, str(names[0]) if names else None, ring is not None and modulus is None)
    if not names or expression.is_polynomial(*names):
        return found._replace(coefficients=coefficients(expression))
    above, below = expression.as_numer_denom()
    return found._replace(coefficients=coefficients(above), denominator=coefficients(below))


def _of_flint(poly: Any) -> Polynomial:
    if hasattr(poly, "modulus"):
        return Polynomial([int(c) for c in poly.coeffs()], int(poly.modulus()))
    return _of_numbers(poly.coeffs())._replace(is_exact=True)


_POLYNOMIALS: dict[str, Callable[[Any], Polynomial]] = {
    "flint.nmod_poly": _of_flint,
    "flint.fmpz_mod_poly": _of_flint,
    "flint.fmpz_poly": _of_flint,
    "flint.fmpq_poly": _of_flint,
    **dict.fromkeys(_SAGE_FRACTIONS, _of_sage_fraction),
    "sage.Polynomial": _of_sage,
    "sage.PowerSeries": _of_sage_series,
    "sympy.Expr": _of_sympy,
    "sympy.Poly": _of_sympy,
    "sympy.PolyElement": _of_sympy,
    "galois.Poly": lambda poly: Polynomial(poly.coeffs.tolist()[::-1], galois_prime(poly.field)),
    "numpy.poly1d": lambda poly: _of_numbers(poly.coeffs[::-1]),
}


def polynomial(value: Any) -> Polynomial:
    """The polynomial of a number, a list of coefficients, or another library's polynomial."""
    if type(value) is int:
        return Polynomial([value])
    if type(value) is list:
        return _of_numbers(value)
    for name in _names(value.__class__):
        if name in _POLYNOMIALS:
            return _POLYNOMIALS[name](value)
    return _of_numbers(value) if is_list(value) else _number(value)


def reduced(number: int | Fraction, modulus: int) -> int:
    if isinstance(number, int):
        return number % modulus
    if number.denominator % modulus == 0:
        raise ValueError(f"{number} has no value modulo {modulus}")
    return number.numerator * pow(number.denominator, -1, modulus) % modulus


def element(value: Any, modulus: int) -> int | Fraction:
    """A number that may stand for an element of this field."""
    number = _number(value)
    agreed(modulus, number.modulus)
    return number.coefficients[0]


def residue(value: Any, modulus: int) -> int:
    """A number as a residue in [0, p). Over Q it is 0, for an operation that will refuse its matrix."""
    return reduced(element(value, modulus), modulus) if modulus else 0


def integers(values: Any) -> list[int]:
    """A list of them, such as a shift."""
    if not is_list(values):
        raise TypeError(f"expected a list of integers, not {describe(values)}")
    return [operator.index(value) for value in values]
