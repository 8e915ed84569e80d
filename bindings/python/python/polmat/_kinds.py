"""The kinds of object whose meaning is known: numbers, lists and polynomials. All others are refused."""

import gc
import operator
from array import array
from collections.abc import Callable, Iterator, MappingView, Sequence
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from ._classes import describe, is_a, names_of
from ._field import Base, Field, agreed, base_of, different, number_of

#: The field of SageMath that each long prime has last come from. It makes another one for each option of a proof.
SAGE_LONG_PRIMES: WeakValueDictionary[int, Any] = WeakValueDictionary()
_FIELDS = "Q, a prime field or a finite extension"
_SAGE_FRACTIONS = ("sage.FractionFieldElement", "sage.FpTElement", "sage.LaurentPolynomial_univariate")


class Polynomial(NamedTuple):
    """The coefficients from the constant term up, with the field and the variable if the object knows them.

    Over an extension field, they are the numbers of elements.
    """

    coefficients: Sequence[int | Fraction]
    base: Base | None = None
    #: Its name, or a symbol of SymPy.
    variable: Any = None
    #: Whether its kind is over Z or Q. It may still be reduced modulo a prime.
    is_exact: bool = False
    denominator: Sequence[int | Fraction] = (1,)
    #: For a series, the power from which its coefficients are unknown.
    precision: float = inf
    #: Whether it is a plain list, whose integers are the numbers of elements if the field is an extension.
    is_list: bool = False


def sage_base(field: Any) -> Base:
    """What a finite field of SageMath is."""
    if not (field.is_field() and field.is_finite()):
        raise ValueError(f"expected polynomials in one variable over {_FIELDS}, not {field}")
    if field.order() == field.characteristic():
        if int(field.order()) >> 64:
            SAGE_LONG_PRIMES[int(field.order())] = field
        return int(field.order())
    if not is_a(field, "sage.FiniteField"):
        raise ValueError(f"expected a finite field as GF makes it, not {field}")
    return base_of(Field(field))


def sage_ring_base(ring: Any) -> Base | None:
    """The field of a SageMath ring of constants, polynomials or their fractions, or ``None`` over Z and Q."""
    if ring.ngens() == 1 and is_a(ring.gen(), "sage.Polynomial", "sage.PowerSeries", *_SAGE_FRACTIONS):
        ring = ring.base_ring()
    return None if is_a(ring, "sage.IntegerRing_class", "sage.RationalField") else sage_base(ring)


def galois_base(field: Any) -> Base:
    return base_of(Field(field))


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


def _of_elements(field: Field, elements: list[list[Any]]) -> Polynomial:
    """Each element is given by its coefficients in the generator."""
    return Polynomial([number_of(field, element) for element in elements], base_of(field))


def _number(value: Any) -> Polynomial:
    if is_a(value, "flint.nmod"):
        return Polynomial([int(value)], int(value.modulus()))
    if is_a(value, "galois.FieldArray") and value.ndim == 0:
        return Polynomial([int(value)], galois_base(type(value)))
    if is_a(value, "sage.IntegerMod_abstract"):
        return Polynomial([int(value)], sage_base(value.parent()))
    if is_a(value, "sage.FinitePolyExtElement"):
        return _of_elements(Field(value.parent()), [value.polynomial().list()])
    if is_a(value, "flint.fq_default"):
        # No method gives the field of an element, but it is the only object that the element refers to.
        for field in gc.get_referents(value):
            if is_a(field, "flint.fq_default_ctx"):
                return _of_elements(Field(field), [value.to_list()])
    if is_a(value, "sage.Integer", "flint.fmpz"):
        return Polynomial([int(value)])
    if is_a(value, "sage.Rational"):
        return Polynomial([Fraction(int(value.numerator()), int(value.denominator()))], is_exact=True)
    if is_a(value, "flint.fmpq", "sympy.Rational"):
        return Polynomial([Fraction(int(value.p), int(value.q))], is_exact=is_a(value, "flint.fmpq"))
    if isinstance(value, Fraction):
        return Polynomial([value], is_exact=True)
    if is_a(value, "sage.Element"):
        raise ValueError(f"expected polynomials in one variable over {_FIELDS}, not {value.parent()}")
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
    base, is_exact, typed = None, False, {}
    for value in values:
        if type(value) is int:
            coefficients.append(value)
        else:
            number = typed[len(coefficients)] = _number(value)
            coefficients += number.coefficients
            base, is_exact = agreed(base, number.base), is_exact or number.is_exact
    if isinstance(base, Field):
        coefficients = [numbers(typed.get(k, Polynomial([c])), base)[0] for k, c in enumerate(coefficients)]
    return Polynomial(coefficients, base, is_exact=is_exact, is_list=base is None)


def _of_sage(poly: Any) -> Polynomial:
    ring = poly.parent()
    base = sage_base(ring.base_ring()) if ring.characteristic() else None
    return Polynomial(_of_numbers(poly.list()).coefficients, base, ring.variable_name(), base is None)


def _of_sage_series(series: Any) -> Polynomial:
    known = series.prec()
    return _of_sage(series)._replace(precision=int(known) if is_a(known, "builtins.int", "sage.Integer") else inf)


def _of_sage_fraction(value: Any) -> Polynomial:
    fraction = value.parent().fraction_field()(value)
    if not is_a(fraction.numerator(), "sage.Polynomial"):
        raise ValueError(f"expected a fraction in one variable, not one in {value.parent()}")
    return _of_sage(fraction.numerator())._replace(denominator=_of_sage(fraction.denominator()).coefficients)


def _dense(terms: dict[int, int | Fraction]) -> list[int | Fraction]:
    return [terms.get(power, 0) for power in range(max(terms, default=-1) + 1)]


def _of_sympy_terms(value: Any) -> Polynomial | None:
    """A ``Poly`` or a ``PolyElement`` in one symbol, over Z, Q or a prime field."""
    ring = value.ring if is_a(value, "sympy.PolyElement") else value
    symbols, domain = ring.symbols if is_a(value, "sympy.PolyElement") else ring.gens, ring.domain
    if len(symbols) != 1 or not symbols[0].is_Symbol or not (domain.is_ZZ or domain.is_QQ or domain.is_FiniteField):
        return None
    terms = (value if ring is not value else value.as_dict(native=True)).items()
    if domain.is_QQ:
        exact: dict[int, int | Fraction] = {k: Fraction(int(c.numerator), int(c.denominator)) for (k,), c in terms}
        return Polynomial(_dense(exact), None, symbols[0], True)
    return Polynomial(_dense({k: int(c) for (k,), c in terms}), sympy_prime(domain), symbols[0], domain.is_ZZ)


def _of_sympy_sum(expression: Any) -> Polynomial | None:
    """A sum of rational multiples of distinct powers of one symbol, for which SymPy need not make a ``Poly``."""
    from sympy import S

    terms: dict[int, int | Fraction] = {}
    symbol = None
    for term in expression.args if expression.is_Add else [expression]:
        c, power = term, S.Zero
        if not term.is_Rational:
            c, monomial = term.args if term.is_Mul and len(term.args) == 2 else (S.One, term)
            base, power = monomial.args if monomial.is_Pow else (monomial, S.One)
            symbol = base if symbol is None else symbol
            if not (c.is_Rational and base.is_Symbol and base == symbol and power.is_Integer):
                return None
        if power.p < 0 or power.p in terms:
            return None
        terms[power.p] = int(c.p) if c.q == 1 else Fraction(int(c.p), int(c.q))
    return Polynomial(_dense(terms), None, symbol)


def _of_sympy(value: Any) -> Polynomial:
    from sympy import Poly, PolynomialError

    if plain := _of_sympy_terms(value) if is_a(value, "sympy.Poly", "sympy.PolyElement") else _of_sympy_sum(value):
        return plain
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

    found = Polynomial([], modulus, names[0] if names else None, ring is not None and modulus is None)
    if not names or expression.is_polynomial(*names):
        return found._replace(coefficients=coefficients(expression))
    above, below = expression.as_numer_denom()
    return found._replace(coefficients=coefficients(above), denominator=coefficients(below))


def _of_flint(poly: Any) -> Polynomial:
    if hasattr(poly, "modulus"):
        return Polynomial([int(c) for c in poly.coeffs()], int(poly.modulus()))
    return _of_numbers(poly.coeffs())._replace(is_exact=True, is_list=False)


def _of_flint_extension(poly: Any) -> Polynomial:
    return _of_elements(Field(poly.context().base_field()), [c.to_list() for c in poly.coeffs()])


_POLYNOMIALS: dict[str, Callable[[Any], Polynomial]] = {
    "flint.nmod_poly": _of_flint,
    "flint.fmpz_mod_poly": _of_flint,
    "flint.fmpz_poly": _of_flint,
    "flint.fmpq_poly": _of_flint,
    "flint.fq_default_poly": _of_flint_extension,
    **dict.fromkeys(_SAGE_FRACTIONS, _of_sage_fraction),
    "sage.Polynomial": _of_sage,
    "sage.PowerSeries": _of_sage_series,
    "sympy.Expr": _of_sympy,
    "sympy.Poly": _of_sympy,
    "sympy.PolyElement": _of_sympy,
    "galois.Poly": lambda poly: Polynomial(poly.coeffs.tolist()[::-1], galois_base(poly.field)),
    "numpy.poly1d": lambda poly: _of_numbers(poly.coeffs[::-1]),
}


def polynomial(value: Any) -> Polynomial:
    """The polynomial of a number, a list of coefficients, or another library's polynomial."""
    if type(value) is int:
        return Polynomial([value])
    if type(value) is list:
        return _of_numbers(value)
    for name in names_of(value.__class__):
        if name in _POLYNOMIALS:
            return _POLYNOMIALS[name](value)
    return _of_numbers(value) if is_list(value) else _number(value)


def reduced(number: int | Fraction, modulus: int) -> int:
    if isinstance(number, int):
        return number % modulus
    if number.denominator % modulus == 0:
        raise ValueError(f"{number} has no value modulo {modulus}")
    return number.numerator * pow(number.denominator, -1, modulus) % modulus


def numbers(poly: Polynomial, field: Field, *, takes_residues: bool = False) -> list[Any]:
    """The numbers of the coefficients in an extension field.

    A lone integer from p on is refused: it is in the prime field for SageMath, but the number of an element for
    galois. With ``takes_residues`` it is in the prime field, as it is for both in a multiple.
    """
    p = field.characteristic
    if isinstance(poly.base, Field):
        return list(poly.coefficients)
    if str(poly.variable) == field.generator and any(poly.coefficients[1:]):
        raise ValueError(f"{poly.variable} is the variable of a polynomial, but also the generator of the field")
    if poly.is_list:
        return [c if isinstance(c, int) else reduced(c, p) for c in poly.coefficients]
    for c in poly.coefficients if poly.base is None and not poly.is_exact and not takes_residues else []:
        if isinstance(c, int) and c >= p:
            raise ValueError(
                f"{c} is ambiguous in an extension of GF({p}): write [{c}] for the element with that number, "
                f"or {c % p} for its residue"
            )
    return [reduced(c, p) for c in poly.coefficients]


def element(value: Any, modulus: int) -> int | Fraction:
    """A number that may stand for an element of a prime field or of Q."""
    number = _number(value)
    ensure_within(modulus, number.base)
    return number.coefficients[0]


def ensure_within(base: Base, found: Base | None) -> None:
    """Refuses an object whose field is not part of the given one."""
    if agreed(base, found) != base:
        raise different(base, found)


def integers(values: Any) -> list[int]:
    """A list of them, such as a shift."""
    if not is_list(values):
        raise TypeError(f"expected a list of integers, not {describe(values)}")
    return [operator.index(value) for value in values]
