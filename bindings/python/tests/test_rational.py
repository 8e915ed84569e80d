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
    for refused in [a.hermite_form, a.tolist, a.dumps, lambda: a @ a]:
        with pytest.raises(ValueError, match="row 1 and column 1 has a denominator"):
            refused()
    with pytest.raises(ValueError, match="row 1 and column 2"):
        PolyMatrix.from_fractions(PolyMatrix([[1, 1]], modulus), PolyMatrix([[1, 0]], modulus))


def test_what_is_refused():
    for name, arguments in [("row_basis", []), ("expand", [3]), ("interpolant_basis", [[1]]), ("taylor_shift", [1])]:
        with pytest.raises(ValueError, match=f"{name} is not offered over Q"):
            getattr(M, name)(*arguments)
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
