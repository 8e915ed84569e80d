"""Extension fields and long primes, and the objects of other libraries over them."""

import pickle
import random
from fractions import Fraction

import flint
import galois
import numpy as np
import pytest
from sage.all__sagemath_modules import GF, ZZ, matrix
from sage.repl.preparse import preparse_file

import polmat
from polmat import Field, PolyMatrix

M127 = 2**127 - 1
AES = [1, 1, 0, 1, 1, 0, 0, 0, 1]
SAGE_FIELDS = [
    lambda: GF(4),
    lambda: GF(2**8, "b", modulus=AES),
    lambda: GF(3**5, "w"),
    lambda: GF(2**70, "z"),
    lambda: GF((2**31 - 1, 2), "i", modulus=[1, 0, 1]),
    lambda: GF(M127),
]


def test_fields_are_named_in_many_ways():
    aes = Field(256, AES)
    assert aes == Field("2^8", "b^8 + b^4 + b^3 + b + 1") == Field(str(aes)) == Field(GF(2**8, "c", modulus=AES))
    assert aes != Field(256) == Field("2^8") == Field(GF(256)) == Field(galois.GF(2**8))
    assert (aes.characteristic, aes.degree, aes.size, aes.polynomial) == (2, 8, 256, tuple(AES))
    assert (Field(M127).degree, Field("2^127 - 1").size, Field(M127).polynomial) == (1, M127, None)
    assert pickle.loads(pickle.dumps(Field(9, "i^2 + 1"))).generator == "i"
    assert PolyMatrix([[3]], field=7) == PolyMatrix([[3]], 7) and PolyMatrix([[3]], 0).field is None
    assert PolyMatrix([[3]], field=M127).field == Field(M127) and PolyMatrix([[3]], field=M127).modulus == M127


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Field(4, [1, 0, 1]), "reducible"),
        (lambda: Field(6), "6"),
        (lambda: Field("2013265921^4"), "defining polynomial"),
        (lambda: Field(GF((M127, 2), "i", modulus=[1, 0, 1])), "below 2\\^64"),
        (lambda: PolyMatrix([[1]], field=2**128 + 1), "composite"),
        (lambda: PolyMatrix([[1]], M127), "as field="),
        (lambda: PolyMatrix([[1]], 2, field=4), "not both"),
        (lambda: PolyMatrix([[[4]]], field=4), "outside the field"),
        (lambda: PolyMatrix([[[-1]]], field=4), "outside the field"),
        (lambda: PolyMatrix(np.array([[-1]]), field=9), "outside the field"),
        (lambda: PolyMatrix([[2]], field=4), "ambiguous"),
        (lambda: PolyMatrix([[[2, GF(4).gen()]]]), "ambiguous"),
        (lambda: PolyMatrix([["x"]], field=4)(3), "ambiguous"),
        (lambda: PolyMatrix([["x"]], field=4)("x"), "element of the field"),
        (lambda: PolyMatrix([["b*x"]], field=4), "b"),
        (lambda: PolyMatrix([[ZZ["a"].gen()]], field=4), "also the generator"),
        (lambda: PolyMatrix([[GF(4).gen()]], 2), "prime field GF\\(2\\)"),
        (lambda: PolyMatrix([[GF(4).gen(), GF(8).gen()]]), "fields differ"),
        (lambda: PolyMatrix([[1]], field=4) @ PolyMatrix([[1]], 2), "GF\\(2\\^2\\)"),
        (lambda: PolyMatrix([[1]], field=4).to_sympy(), "SymPy"),
        (lambda: PolyMatrix([[1]], field=4).prepare(1, 1), "below 2\\^64"),
    ],
)
def test_bad_input_says_why(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_integers_are_numbers_in_lists_and_arrays_and_residues_elsewhere():
    m = PolyMatrix([["a*x + a + 1", -1]], field=9)
    assert m.tolist() == [[[4, 3], [2]]] and m == PolyMatrix(m.tolist(), field=9) == PolyMatrix(m.to_numpy(), field=9)
    assert 5 * m == -m == m * Fraction(1, 2) and m(1) == m("4") == PolyMatrix([["2*a + 1", 2]], field=9)
    assert m("a") == m([3]) == m(GF(9).gen()) and m.taylor_shift("a")(0) == m("a")
    assert m.T.interpolant_basis(np.array([3, 4])) == m.T.interpolant_basis(["a", [4]])
    assert PolyMatrix(PolyMatrix([["5/2*x"]], 0), field=9) == PolyMatrix(PolyMatrix([["x"]], 3), field=9)
    assert PolyMatrix(matrix(ZZ, [[5]]), field=9) == PolyMatrix([[2]], field=9)
    assert not hasattr(m, "modulus")


@pytest.mark.parametrize("field", ["2^2", "3^5 defined by t^5 + 2*t + 1", "2^70", "2^127 - 1"])
def test_a_matrix_comes_back_from_every_form(field):
    m = PolyMatrix.random(3, 2, 1, field=field, seed=1)
    assert m == PolyMatrix(m.tolist(), field=field) == PolyMatrix(m.to_numpy(), field=field) == PolyMatrix(m.to_flint())
    assert m == PolyMatrix(m.to_sage()) == polmat.loads(m.dumps("sage")) == polmat.loads(m.dumps("csv"), field=field)
    assert "..." in repr(m) or eval(repr(m)) == m
    assert PolyMatrix.diagonal([m, m])[3:, 2:] == m == PolyMatrix.block([[m]])
    assert pickle.loads(pickle.dumps(PolyMatrix(m[:2].inverse()))) == PolyMatrix(m[:2].inverse())
    for stored in m, m.nullspace(), m[:2].inverse():
        copy = pickle.loads(pickle.dumps(stored))
        assert copy == stored and copy.dumps("text") == stored.dumps("text")


@pytest.mark.parametrize("make", SAGE_FIELDS)
def test_results_equal_sagemath_in_its_own_field(make):
    field, rng = make(), random.Random(1)
    ring = field["x"]
    element = field.from_integer if field.degree() > 1 else field
    s = matrix(ring, 4, 3, lambda i, j: ring([element(rng.randrange(int(field.order()))) for _ in range(3)]))
    m, point = PolyMatrix(s), element(3)
    kernel = m.nullspace(popov=True).basis.to_sage()
    assert kernel.base_ring() is ring and kernel == s.minimal_kernel_basis(normal_form=True)
    assert (m @ m.T).to_sage() == s * s.T and m(point).to_sage() == s(point) and (m * point).to_sage() == s * point
    assert m.approximant_basis(4, popov=True).to_sage() == s.minimal_approximant_basis(4, normal_form=True)
    assert m[:3].popov_form().to_sage() == s[:3].popov_form()
    assert PolyMatrix(m[:3].inverse()).to_sage() * s[:3] == 1


@pytest.mark.parametrize("make", SAGE_FIELDS)
def test_sagemath_and_pari_read_what_we_write(make):
    import sage.all__sagemath_modules as sage
    from sage.libs.pari import pari

    m = PolyMatrix.random(2, 2, 2, field=make(), seed=2)
    names = dict(vars(sage))
    exec(preparse_file(m.dumps("sage").decode()), names)
    assert PolyMatrix(names["M"]) == m
    lines = [line for line in m.dumps("pari").decode().splitlines() if not line.startswith("\\")]
    det = pari("".join(lines) + "; matdet(M)")
    assert polmat.loads(f"[[{det.liftall()}]]", field=m.field)[0, 0] == m.det()


@pytest.mark.parametrize(("p", "k"), [(2, 2), (2, 8), (3, 5), (7, 3), (251, 2), (2, 64), (109987, 4)])
def test_the_default_polynomial_is_that_of_sagemath(p, k):
    assert Field(p**k) == Field(GF((p, k), "a"))


def test_galois_gets_its_own_field_back():
    field = galois.GF(2**8, irreducible_poly=0x11B, primitive_element=5, compile="python-calculate")
    f, g = galois.Poly([3, 0, 200], field), galois.Poly([1, 77], field)
    [[product]] = (PolyMatrix([[f]]) @ PolyMatrix([[g]])).to_galois()
    assert product.field is field and product == f * g
    a = field([[1, 2], [3, 250]])
    assert PolyMatrix(a).det() == [int(np.linalg.det(a))] and PolyMatrix([[f]])(field(9))[0, 0] == [int(f(9))]
    assert PolyMatrix([["a*x"]], field=4).to_galois() == [[galois.Poly([2, 0], galois.GF(4))]]


def test_flint_gets_its_own_field_back():
    field = flint.fq_default_ctx(3, 5, "b")
    b, ring = field.gen(), flint.fq_default_poly_ctx(field)
    f, g = ring([b, 1, b**7]), ring([2, b + 1])
    m = PolyMatrix([[f, b]])
    assert (m @ PolyMatrix([[g], [ring([1])]])).to_flint() == [[f * g + b]] and m.field.generator == "b"
    assert m(b).to_flint()[0][0] == ring([f(b)])
    long = flint.fmpz_mod_poly_ctx(M127)([2**126, 1])
    assert (PolyMatrix([[long]]) ** 2).to_flint() == [[long**2]]


def test_sequences_and_exponents_are_read_as_their_users_have_them():
    expected = polmat.loads("[[1 + x, x^2], [0, 1]]", 2)
    words = np.array([[1, 2], [1, 0], [2, 0]], dtype="<u8")
    assert polmat.loads(words.tobytes(), 2, "cado", term_shape=(2, 2)) == expected
    assert polmat.loads("1,0\n0,1\n1,0\n0,0\n0,1\n0,0\n", 2, term_shape=(2, 2)) == expected
    assert polmat.loads("0 -1\n3 1\n", format="exponents") == polmat.loads("[[1, 0], [x^3, x]]", 2)
