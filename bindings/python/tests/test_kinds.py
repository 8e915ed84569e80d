"""Each kind of object is read as what it means, or refused."""

import keyword

import flint
import galois
import numpy as np
import pytest
import sympy
from sage.all__sagemath_modules import GF, ZZ, PowerSeriesRing, matrix, vector
from sympy.polys.matrices import DomainMatrix

import polmat.kernels
from polmat import PolyMatrix

x, y = sympy.symbols("x y")
t = GF(7)["t"].gen()
SEVEN = galois.GF(7, compile="python-calculate")
FOUR = galois.GF(4, compile="python-calculate")

# Each is 3 + 6x^2 modulo 7, and some know that modulus.
KNOWING = [
    flint.nmod_poly([3, 0, 6], 7),
    flint.fmpz_mod_poly_ctx(7)([3, 0, 6]),
    3 - t**2,
    PowerSeriesRing(GF(7), "s")([3, 0, 6]),
    sympy.Poly(3 - x**2, x, modulus=7),
    3 - sympy.ring("x", sympy.GF(7))[1] ** 2,
    galois.Poly([6, 0, 3], field=SEVEN),
    SEVEN([3, 0, 6]),
    vector(GF(7), [3, 0, 6]),
    [flint.nmod(3, 7), 0, -1],
    [flint.fmpz_mod_ctx(7)(3), 0, -1],
    [sympy.GF(7)(3), 0, -1],
]
PLAIN = [
    flint.fmpz_poly([3, 0, -1]),
    ZZ["x"]([3, 0, -1]),
    sympy.Poly(3 - x**2),
    (2 - x) * (2 + x) + sympy.Rational(5, 2),
    np.poly1d([-1, 0, 3]),
    np.array([3, 0, -1]),
    (ZZ(3), sympy.Integer(0), flint.fmpz(-1)),
]


@pytest.mark.parametrize("entry", KNOWING + PLAIN, ids=lambda entry: type(entry).__name__)
def test_polynomials_have_their_value(entry):
    assert PolyMatrix([[entry, 1]], 7).tolist() == [[[3, 0, 6], [1]]]


@pytest.mark.parametrize("entry", KNOWING, ids=lambda entry: type(entry).__name__)
def test_polynomials_keep_their_field(entry):
    assert PolyMatrix([[1, entry]]).modulus == 7
    with pytest.raises(ValueError, match="modulus is 7"):
        PolyMatrix([[entry]], 11)


@pytest.mark.parametrize("entry", [*KNOWING[:7], *PLAIN[:5], 5, "x"], ids=lambda entry: type(entry).__name__)
def test_a_flat_list_of_polynomials_is_refused(entry):
    with pytest.raises(TypeError, match=r"\[\[f, g\]\] is a row"):
        PolyMatrix([entry, entry], 7)


def test_constant_matrices_have_their_value():
    rows = [[1, 2, 3], [4, 0, 6]]
    knowing = [
        flint.nmod_mat(rows, 7),
        flint.fmpz_mod_mat(rows, flint.fmpz_mod_ctx(7)),
        SEVEN(rows),
        matrix(GF(7), rows),
        DomainMatrix.from_list(rows, sympy.GF(7)),
    ]
    plain = [flint.fmpz_mat(rows), sympy.Matrix(rows), np.array(rows) - 7, np.array(rows, dtype=object)]
    expected = PolyMatrix(rows, 7)
    assert all(PolyMatrix(source) == expected for source in knowing)
    assert all(PolyMatrix(source, 7) == expected for source in plain)
    for source in knowing:
        with pytest.raises(ValueError, match="modulus is 7"):
            PolyMatrix(source, 11)
    for empty in flint.nmod_mat(0, 3, 7), sympy.zeros(0, 3), np.zeros((0, 3), dtype=int):
        assert PolyMatrix(empty, 7).shape == (0, 3)


def test_sympy_matrices_go_both_ways():
    m = PolyMatrix([["3x^2 + 1", 0], [5, "x"]], 7)
    assert m.to_sympy() == sympy.Matrix([[3 * x**2 + 1, 0], [5, x]])
    assert PolyMatrix(m.to_sympy(y), 7) == m == PolyMatrix(DomainMatrix.from_Matrix(m.to_sympy()), 7)


@pytest.mark.parametrize(
    ("error", "cause", "source"),
    [
        (ValueError, "more than one variable", [[x * y]]),
        (ValueError, "different variables", sympy.Matrix([[x, y]])),
        (ValueError, "different variables", [[t, GF(7)["s"].gen()]]),
        (ValueError, "variable", [[y, "x"]]),
        (ValueError, "no polynomial", [[sympy.sin(x)]]),
        (ValueError, "integers or fractions", [[sympy.I * x]]),
        (ValueError, "integers or fractions", [[0.5 * x]]),
        (ValueError, "no value modulo 7", [[x / 7]]),
        (ValueError, "prime field", FOUR([[1, 2]])),
        (ValueError, "prime field", [[galois.Poly([1, 2], field=FOUR)]]),
        (ValueError, "prime field", [[GF(49, "a").gen()]]),
        (ValueError, "prime field", [[GF(7)["a, b"].gen()]]),
        (ValueError, "prime field", [[[t, 1]]]),
        (ValueError, "two axes", np.arange(3)),
        (TypeError, "masked", np.ma.array([[1, 2]], mask=[[0, 1]])),
        (TypeError, "constant term up", [[np.polynomial.Chebyshev(np.array([1, 2], dtype=object))]]),
        (TypeError, "constant term up", [[np.poly1d([0.5, 1])]]),
        (TypeError, "not dict", [[{2: 1}]]),
        (TypeError, "not set", [{1, 2}]),
        (TypeError, "list of rows", {(0, 0): 1}),
        (TypeError, r"\[\[f\]\]", t),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_no_known_meaning_is_refused(error, cause, source):
    with pytest.raises(error, match=cause):
        PolyMatrix(source, 7)


def test_masks_shifts_and_points_mean_what_they_say():
    m = PolyMatrix([[1, 2, 3], [4, 5, "x"]], 7)
    assert m[:, [True, False, True]] == m[:, np.array([True, False, True])] == m[:, [0, 2]]
    assert m[[False, False]].shape == (0, 3) and m[[]].shape == (0, 3)
    with pytest.raises(IndexError, match="mask has 2"):
        m[:, [True, False]]
    for shift in {0: 5, 1: 0, 2: 0}, {5, 1, 0}, t**2, np.poly1d([1, 2, 3]):
        with pytest.raises(TypeError, match="list of integers"):
            m.popov_form(shift)
    assert m(GF(7)(2)) == m(flint.nmod(2, 7)) == m(9)
    assert m.interpolant_basis(GF(7)) == m.interpolant_basis(set(range(7))) == m.interpolant_basis(range(7))
    for call in m, m.taylor_shift, m.__mul__, m.interpolant_basis:
        with pytest.raises(ValueError, match="modulus is 5"):
            call(GF(5)(2))


def test_any_boolean_byte_but_zero_is_one():
    flags = np.array([[0, 1, 2, 255]], np.uint8).view(bool)
    assert [PolyMatrix(flags, p).tolist() for p in (0, 97)] == [[[[], [1], [1], [1]]]] * 2
    assert polmat.kernels.gemm(flags, flags.T, 97).tolist() == [[3]]


def test_a_denominator_is_dropped_with_a_warning_or_kept_on_request():
    a = PolyMatrix("[[x, 1], [0, x]]", 97)
    inverse = a.inverse()
    with pytest.warns(UserWarning, match="only its numerators"):
        assert PolyMatrix(inverse.dumps("text").decode()) == inverse.numerators
    assert PolyMatrix(inverse).inverse().numerators == a


def test_terms_that_are_given_as_entries_get_a_warning():
    with pytest.warns(UserWarning, match="coefficient of x"):
        PolyMatrix([[1, 1, 2, 3, 5, 8]], 101).minimal_generator(6)
    assert PolyMatrix([[[1, 1, 2, 3, 5, 8]]], 101).minimal_generator(6).tolist() == [[[100, 100, 1]]]


@pytest.mark.parametrize("name", ["Matrix", "Rational", "symbols", "sympy", "den", "M", "S", "x_1_2", *keyword.kwlist])
def test_sympy_runs_what_is_written_with_any_variable_that_is_not_refused(name):
    m, names = PolyMatrix("[[x/2, 1]]", 0), {}
    try:
        text = m.dumps("sympy", variable=name)
    except ValueError as error:
        assert "cannot be the variable" in str(error) and name not in ("symbols", "sympy", "S", "x_1_2")
    else:
        exec(text, names)
        assert names["M"] == sympy.Matrix([[sympy.Symbol(name) / 2, 1]])
