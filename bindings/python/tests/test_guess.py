"""Guessing, and interpolants of values."""

import pickle
from fractions import Fraction
from math import comb, factorial

import numpy as np
import pytest
import sympy
from sage.all__sagemath_modules import GF, QQ, PowerSeriesRing

import polmat
from polmat import PolyMatrix, guess

CATALAN = [comb(2 * n, n) // (n + 1) for n in range(24)]
RECURRENCE = "(n + 2)*a(n + 1) - (4*n + 2)*a(n) = 0"


def test_each_source_of_terms(tmp_path):
    path = tmp_path / "b000108.txt"
    path.write_text("".join(f"{n} {term}\n" for n, term in enumerate(CATALAN)))
    series = PowerSeriesRing(QQ, "z")(CATALAN, 24)
    for terms in CATALAN, iter(CATALAN), np.array(CATALAN), str(CATALAN), path, series, PolyMatrix([CATALAN], 0):
        equation = guess(terms)
        assert (str(equation), equation.kind, equation.order, equation.degree) == (RECURRENCE, "recurrence", 1, 1)
        assert (equation.spare, equation.first, equation.skipped) == (19, 0, [])
    assert str(guess([f"{term}/3" for term in CATALAN])) == RECURRENCE
    with pytest.raises(ValueError, match="pass Path"):
        guess(str(path))
    assert guess(PolyMatrix([[CATALAN]], 0), count=12).spare == guess(CATALAN, count=12).spare == 7
    assert str(guess(CATALAN[2:], first=2)) == RECURRENCE
    assert str(guess(series, kind="algebraic")) == "z*f^2 - f + 1 = 0"
    assert str(guess([Fraction(1, factorial(n)) for n in range(12)], kind="differential")) == "f'(x) - f(x) = 0"
    expected = PolyMatrix([["-4*n - 2", "n + 2"]], 65537)
    assert guess(CATALAN, 65537).row == guess(list(map(GF(65537), CATALAN))).row == guess(path, 65537).row == expected
    b = GF(251**2, "b").gen()
    assert str(guess([b**n for n in range(12)])) == "a(n + 1) + 250*b*a(n) = 0"


def test_no_equation_and_bad_arguments():
    for message, call in [
        (r"ruled out:\n  recurrence: \(1, 9\)", lambda: guess(list(sympy.primerange(100)))),
        ("ruled out", lambda: guess(CATALAN, spare=20, kind="recurrence")),
        ("ruled out", lambda: guess(CATALAN, max_degree=0)),
        ("ruled out", lambda: guess(CATALAN, max_order=0)),
        ("pass count=", lambda: guess(PolyMatrix([[CATALAN]], 0))),
        ("more terms than", lambda: guess(PowerSeriesRing(QQ, "z")(CATALAN, 9), count=10)),
        ("unknown kind", lambda: guess(CATALAN, kind="rational")),
        ("line 1, column 5", lambda: guess("1 2 three")),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    for terms in 5, [0.5, 0.25], [[1, 2], [3, 4]]:
        with pytest.raises(TypeError):
            guess(terms)


@pytest.mark.parametrize("kind", ["recurrence", "differential", "algebraic"])
def test_sympy_takes_the_equation_and_files_keep_it(kind):
    equation, names = guess(CATALAN, kind=kind), {}
    exec(equation.dumps("sympy"), names)
    assert (names["equation"].lhs - equation.to_sympy().lhs).expand() == 0
    n, x = sympy.symbols("n x")
    f = (1 - sympy.sqrt(1 - 4 * x)) / (2 * x)
    left_side = equation.to_sympy().lhs.replace(sympy.Function("a"), sympy.catalan).subs(n, 40)
    assert sympy.simplify(left_side.subs(sympy.Function("f")(x), f).subs(sympy.Symbol("f"), f).doit()) == 0
    copies = [pickle.loads(pickle.dumps(equation)), *(polmat.loads(equation.dumps(name)) for name in ("json", "sage"))]
    assert all(each == equation and str(each) == str(equation) for each in copies)


@pytest.mark.parametrize("modulus", [0, 97])
def test_interpolants_of_values(modulus):
    expected = PolyMatrix([["-4*x - 2", "x + 2"]], modulus)
    for values in [CATALAN[:9], CATALAN[1:10]], [[CATALAN[:9]], [CATALAN[1:10]]]:
        m = PolyMatrix(values, modulus)
        assert m.interpolant_basis(range(9), values=True, popov=True, max_degree=1) == expected
        with pytest.raises(ValueError, match="8 points"):
            m.interpolant_basis(range(8), values=True)
        with pytest.raises(TypeError, match="in order"):
            m.interpolant_basis(set(range(9)), values=True)
