import pickle
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy

import polmat
from polmat import PolyMatrix

HALF = Fraction(1, 2)
M = PolyMatrix([[[-HALF, 1], 3], [0, [0, 0, -(10**5000)]]], 0)


def test_each_kind_goes_in_and_comes_out():
    x = sympy.Symbol("x")
    assert M.modulus == 0 and M.tolist() == [[[-HALF, 1], [3]], [[], [0, 0, -(10**5000)]]] and type(M[0, 0][1]) is int
    assert M.to_sympy() == sympy.Matrix([[x - sympy.Rational(1, 2), 3], [0, -(10**5000) * x**2]])
    assert PolyMatrix(M.to_sympy(), 0) == PolyMatrix(M.to_flint()) == PolyMatrix(M.tolist()) == M
    assert pickle.loads(pickle.dumps(M)) == polmat.loads(M.dumps("json")) == M
    assert (2 * M).to_flint()[0] == [flint.fmpz_poly([-1, 2]), flint.fmpz_poly([6])]
    assert PolyMatrix((2 * M).to_flint()) == 2 * M
    assert PolyMatrix([["x - 1/2", 3]], 0) == PolyMatrix([[sympy.Poly(x - HALF), 3]]) == M[0] == eval(repr(M[0]))
    assert PolyMatrix(np.array([[-1, 2**62]]), 0).tolist() == [[[-1], [2**62]]]
    assert PolyMatrix(flint.fmpq_mat([[flint.fmpq(1, 2)]])) == PolyMatrix([[HALF]])
    assert PolyMatrix(M, 7) == PolyMatrix(M.tolist(), 7) == PolyMatrix([["x + 3", 3], [0, [0, 0, -(10**5000)]]], 7)
    assert "bits" in repr(M) and r"\frac{1}{2}" in M._repr_latex_()
    assert polmat.loads("[[0.5]]", 0, exact_decimals=True) == PolyMatrix([[HALF]])


def test_the_operations():
    m = PolyMatrix("[[x/2 + 1], [3*x]]", 0)
    kernel = m.nullspace()
    assert (kernel.rank, kernel.basis) == (1, PolyMatrix("[[-6*x, x + 2]]", 0)) and m.rank() == 1
    m.verify_nullspace(kernel)
    assert polmat.loads(kernel.dumps("sage")) == kernel and kernel.basis.is_popov() and (kernel.basis @ m).is_zero()
    assert (kernel.basis * HALF).primitive() == kernel.basis and not (kernel.basis * 2).is_popov()
    a = PolyMatrix("[[x, 1/2], [3, x]]", 0)
    assert a.det() == [Fraction(-3, 2), 0, 1] == a.truncate(1).charpoly() == a.smith_form()[1, 1]
    inverse = a.inverse()
    assert inverse.numerators @ a == PolyMatrix.diagonal([inverse.denominator] * 2, 0)
    assert pickle.loads(pickle.dumps(inverse)) == inverse == a.solve_right(a**0)
    assert a.hermite_form() == PolyMatrix("[[1, x/3], [0, x^2 - 3/2]]", 0) and a.hermite_form().popov_form() == a
    assert a(HALF) == PolyMatrix([[HALF, HALF], [3, HALF]]) and a.is_reduced() and a.row_rank_profile() == [0, 1]
    assert a.shift(1) == "x" * a == (a + a - a).reverse().reverse(2)
    assert a.approximant_basis(1) == "x" * a**0


@pytest.mark.parametrize("modulus", [0, 97])
def test_entries_with_denominators(modulus):
    t = sympy.Symbol("t")
    a = PolyMatrix([["1/t", 1], [1, "2/(t + 1)"]], modulus)
    det = a.det()
    assert det.numerators == PolyMatrix("[[2 - t - t^2]]", modulus) and det.denominator == [0, 1, 1]
    assert PolyMatrix(sympy.Matrix([[1 / t, 1], [1, 2 / (t + 1)]]), modulus) == a == pickle.loads(pickle.dumps(a))
    assert PolyMatrix(a.to_sympy(t), modulus) == a == eval(repr(a)) == a.T and hash(a) == hash(a.T)
    assert a[:, :1].nullspace(popov=True).basis == PolyMatrix("[[t, -1]]", modulus)
    for refused in [a.hermite_form, a.tolist]:
        with pytest.raises(ValueError, match="row 1 and column 1 has a denominator"):
            refused()
    with pytest.raises(ValueError, match="row 1 and column 2"):
        PolyMatrix.from_fractions(PolyMatrix([[1, 1]], modulus), PolyMatrix([[1, 0]], modulus))


@pytest.mark.parametrize("modulus", [0, 97])
def test_fractions_are_values(modulus):
    x = sympy.Symbol("x")
    a = PolyMatrix([["1/x", 1], [2, "x/(x + 1)"]], modulus)
    s = sympy.Matrix([[1 / x, 1], [2, x / (x + 1)]])
    for ours, theirs in [(a @ a.T, s * s.T), (a + a.T, s + s.T), (a - a**2, s - s**2), (-a / "x + 2", -s / (x + 2))]:
        assert ours == PolyMatrix(theirs.applyfunc(sympy.cancel), modulus) == polmat.loads(ours.dumps("json"))
    assert a @ PolyMatrix(a.inverse()) == a**0 == a * a.inverse() == a.inverse() @ a
    assert PolyMatrix.from_fractions(*a.to_fractions()) == a == PolyMatrix(a.to_sympy(), modulus)
    assert a.to_fractions()[1] == PolyMatrix([["x", 1], [1, "x + 1"]], modulus)
    assert PolyMatrix(a.inverse().to_sympy(), modulus) == PolyMatrix(a.inverse())
    assert PolyMatrix([["1/x", 1], [0, "1/x"]], modulus).smith_form() == PolyMatrix.diagonal(["1/x", "1/x"], modulus)
    with pytest.raises(ZeroDivisionError):
        a / 0


def test_echelon_forms_and_the_questions_behind_the_forms():
    m = PolyMatrix("[[x, 1, 0], [x^2, x, 3]]", 0)
    assert m.rref() == PolyMatrix(m.to_sympy().rref()[0], 0)
    kernel = m.nullspace(right=True, echelon=True)
    assert (kernel.basis.T, kernel.rank, kernel.method) == (PolyMatrix("[[1, -x, 0]]", 0), 2, "echelon")
    found = PolyMatrix("[[x - 2, 0, 0, 0], [0, 1, 0, 0], [0, 0, x, 1]]", 0).structure()
    assert (found.factors.tolist(), found.rank, found.infinite) == ([[[-2, 1]]], 3, [1])
    assert (found.left_indices, found.right_indices) == ([], [1]) and pickle.loads(pickle.dumps(found)) == found
    pair, one = PolyMatrix("[[x^2], [2*x + 1]]", 0), PolyMatrix([[1]], 0)
    assert pair.solve_left_polynomial(one) == PolyMatrix("[[4, 1 - 2*x]]", 0) == pair.T.solve_right_polynomial(one).T
    with pytest.raises(ValueError, match="no polynomial solution"):
        pair[0].solve_left_polynomial(one)
    assert PolyMatrix("[[x, 1], [2, x]]", 0).charpoly_coefficients() == PolyMatrix("[[x^2 - 2, -2*x, 1]]", 0)


def test_series_relations_and_transformations():
    a, one = PolyMatrix.random(3, 3, 2, 0, seed=1), PolyMatrix.identity(3, 0)
    assert (a.expand(9) @ a).truncate(9) == one and a.taylor_shift(HALF).taylor_shift(-HALF) == a
    denominator, numerator = a.expand(9).reconstruct_fraction(9)
    assert numerator @ a == denominator and one.relation_basis(a) == a.popov_form()
    assert (a.interpolant_basis([HALF, 3]) @ a)(HALF).is_zero() and divmod(a @ a + one, a) == (a, one)
    assert a.transformation(a.hermite_form()) @ a == a.hermite_form()
    form, u, v = a.smith_decomposition()
    assert u @ a @ v == form == a.smith_form() and len(u.det()) == len(v.det()) == 1
    assert PolyMatrix.random(5, 4, 2, 0, rank=2).row_basis().shape == (2, 4)
    assert PolyMatrix([[[1, HALF, HALF**2, HALF**3]]]).minimal_generator(4).tolist() == [[[-HALF, 1]]]


def test_what_is_refused():
    with pytest.raises(ValueError, match="lifting method is not offered over Q"):
        M.nullspace(method="lifting")
    prime = PolyMatrix.identity(2, 7)
    for refused in [
        M.to_numpy,
        prime.primitive,
        lambda: M @ prime,
        lambda: PolyMatrix(M, 2),
        lambda: PolyMatrix(prime, 0),
    ]:
        with pytest.raises(ValueError):
            refused()
    with pytest.raises(TypeError):
        PolyMatrix([[0.5]], 0)
    with pytest.raises(ValueError, match="modulus=0"):
        PolyMatrix([[1]])
