"""Conversions in bulk against those of single coefficients, the variable of a matrix, and the advice in messages."""

import pickle
import random
from fractions import Fraction

import flint
import galois
import pytest
import sympy
from sage.all__sagemath_modules import GF, QQ, ZZ, PolynomialRing, matrix
from sage.rings.polynomial.polynomial_element import Polynomial
from sympy.polys.matrices import DomainMatrix

import polmat
from polmat import PolyMatrix, _bulk, _core

PRIMES = [2, 3, 251, 65537, 2**32 - 5, 2**61 - 1, 2**63 + 29, 2**64 - 59]


def table(p):
    """Entries of each length, with the greatest coefficients."""
    rng = random.Random(p)
    return [
        [[rng.choice([p - 1, rng.randrange(p)]) for _ in range(k)] for k in (0, 1, 2, 63, 1, 0, 64, 65, 200)]
        for _ in range(3)
    ]


def mapped(function, rows):
    return [list(map(function, row)) for row in rows]


def test_both_libraries_show_their_layout():
    assert _bulk._flint_layout() and all(_bulk.SageRing(GF(p)["t"]).copies_words for p in (2, 3, 2**61 - 1))
    x = GF(2)["x"].gen()
    for base, probe, words in (Polynomial, x, [3]), (object, x, [2]), (Polynomial, GF(3)["x"].gen(), [2]):
        assert _core.Gf2xLayout.find(base, x.parent()(0), probe, words) is None
    for probe in flint.fmpz_poly([1, 2]), flint.nmod_poly([1, 3], 97), flint.nmod_poly([1, 2], 101), [1, 2]:
        assert _core.NmodLayout.find(probe, 97, [1, 2]) is None


@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize("has_layout", [True, False])
def test_word_size_primes(p, has_layout, monkeypatch):
    _bulk.sage_ring.cache_clear()
    if not has_layout:
        monkeypatch.setattr(_bulk, "_flint_layout", lambda: None)
        monkeypatch.setattr(_bulk, "_sage_layout", lambda _: None)
    rows = table(p)
    m, polys = PolyMatrix(rows, p), mapped(lambda f: flint.nmod_poly(f, p), rows)
    assert PolyMatrix(polys) == m == PolyMatrix(mapped(flint.fmpz_mod_poly_ctx(p), rows)) and m.to_flint() == polys
    for ring in GF(p)["t"], PolynomialRing(GF(p), "t", sparse=True):
        s = matrix(ring, mapped(ring, rows))
        assert PolyMatrix(s) == m == PolyMatrix(s.rows()) and PolyMatrix(s).to_sage() == s
        for order in 0, 1, 63, 64, 65:
            assert _bulk.SageRing(ring).read(m.shape, s.list(), order) == m.truncate(order)._native
    assert m(1).to_sage("t") == s(1) and m.shift(-3).T.to_sage("t") == s.shift(-3).T
    assert (m @ m.T).to_sage("t") == s * s.T and PolyMatrix(s(1)) == m(1)
    # Each result is an object of its own, which python-flint may change.
    first = m.to_flint()[0]
    first[0][3] = first[1][3] = 1
    assert m.to_flint() == polys and first[5] == 0 and first[4].degree() < 1
    _bulk.sage_ring.cache_clear()


@pytest.mark.parametrize("p", [2, 65537])
def test_galois_and_sympy(p):
    rows, x, field = table(p), sympy.Symbol("x"), galois.GF(p)
    m, polys = PolyMatrix(rows, p), mapped(lambda f: galois.Poly(f[::-1] or [0], field), rows)
    assert m.to_galois() == polys and PolyMatrix(polys) == m and m[:0].to_galois() == []
    assert m.to_sympy() == sympy.Matrix(mapped(lambda f: sum(c * x**k for k, c in enumerate(f)), rows))
    assert PolyMatrix(m.to_sympy(), p) == m == PolyMatrix(mapped(lambda f: sympy.Poly(f[::-1], x, modulus=p), rows))


def test_one_entry_of_another_ring_is_seen():
    for last in flint.nmod_poly([1, 1], 11), GF(11)["x"].gen():
        first = flint.nmod_poly([1, 1], 7) if isinstance(last, flint.nmod_poly) else GF(7)["x"].gen()
        with pytest.raises(ValueError, match="modulus"):
            PolyMatrix([[first, first], [first, last]])
        with pytest.raises(ValueError, match="modulus"):
            PolyMatrix([[first]], 11)
    with pytest.raises(ValueError, match="different variables"):
        PolyMatrix([[GF(7)["x"].gen(), GF(7)["y"].gen()]])


def test_integers_and_fractions():
    rows = [[[], [Fraction(-1, 3), 0, 2**70]], [[5], [0, Fraction(7, 2**65)]]]
    m, t = PolyMatrix(rows, 0), sympy.Symbol("t")
    expressions = sympy.Matrix(mapped(lambda f: sum(sympy.Rational(c) * t**k for k, c in enumerate(f)), rows))
    assert m.to_sympy(t) == expressions
    for source in [
        matrix(mapped(QQ["t"], rows)),
        m.to_flint(),
        expressions,
        expressions.applyfunc(sympy.factor),
        mapped(lambda f: sympy.Poly(f, t), expressions.tolist()),
        DomainMatrix.from_Matrix(expressions),
    ]:
        assert PolyMatrix(source, 0) == m and PolyMatrix(source, 101) == PolyMatrix(m, 101)
        with pytest.raises(ValueError, match="no value modulo 3"):
            PolyMatrix(source, 3)
    whole = m * (3 * 2**65)
    assert PolyMatrix(whole.to_sage().change_ring(ZZ["x"])) == PolyMatrix(whole.to_flint()) == whole
    assert PolyMatrix(matrix(mapped(QQ["t"], rows)) / QQ["t"].gen()) == m / "t"
    # Sums that were not evaluated may repeat a power.
    assert PolyMatrix([[sympy.Add(t, 2 * t, 1, evaluate=False)]], 0) == PolyMatrix([["3*t + 1"]], 0)


def test_a_matrix_remembers_its_variable(tmp_path):
    ring, real = GF(97)["t"], sympy.Symbol("t", real=True)
    path = tmp_path / "m.txt"
    path.write_text("modulus 97 [[t, 1], [0, t]]")
    constant = PolyMatrix([[1, 2], [3, 4]], 97)
    for m in [
        PolyMatrix(matrix(ring, [[ring.gen(), 1], [0, ring.gen()]])),
        PolyMatrix([["t", 1], [0, "t"]], 97),
        PolyMatrix("[[t, 1], [0, t]]", 97),
        PolyMatrix([[[0, 1], 1], [0, [0, 1]]], 97, variable="t"),
        PolyMatrix(sympy.Matrix([[real, 1], [0, real]]), 97),
        polmat.load(path),
    ]:
        assert m == PolyMatrix([["x", 1], [0, "x"]], 97) and m.to_sage().base_ring() is ring
        assert repr(m[:1]) == "PolyMatrix([['t', '1']], modulus=97)" and b"[[t, 1]" in m.dumps("text")
        kernel, inverse = (pickle.loads(pickle.dumps(each)) for each in (m.nullspace(), m.inverse()))
        results = [
            constant @ m,
            constant + m,
            constant.stack(m),
            constant * "t",
            constant.solve_left(m).numerators,
            m.T,
        ]
        results += [
            m.popov_form(),
            kernel.basis,
            inverse.numerators,
            PolyMatrix(inverse),
            pickle.loads(pickle.dumps(m)),
        ]
        results += [PolyMatrix.block([[constant, m]]), constant.prepare(2, 1) @ m, divmod(constant, m)[1]]
        assert {each.variable for each in results} == {"t"} and m.to_sage("y").base_ring().variable_name() == "y"
    assert PolyMatrix(sympy.Matrix([[real]]), 0).to_sympy()[0] is real and constant.variable == "x"
    # A format may have its own use for a name.
    assert b"{{x}}" in PolyMatrix([[[0, 1]]], 97, variable="I").dumps("mathematica")


def test_messages_name_arguments():
    for advice, call in [
        (r"give one with modulus=\.\.\., .* For Q it is modulus=0, and .* field=\.\.\.", lambda: PolyMatrix("[[x]]")),
        ("exact_decimals=True", lambda: polmat.loads("[[0.5]]", 0)),
        ('variable="pi"', lambda: PolyMatrix([["pi + 1"]], 97)),
        (r'field="2\^8"', lambda: polmat.loads("modulus 256 [[x]]")),
        (r'loads\(text, format="csv"\)', lambda: polmat.loads("1,024\n2,048", 97)),
        (r"modulus=\.\.\. and term_shape=\.\.\.", lambda: polmat.loads(b"12345678", format="cado")),
    ]:
        with pytest.raises(ValueError, match=advice) as caught:
            call()
        assert "--" not in str(caught.value)
    assert PolyMatrix([["pi + 1"]], 97, variable="pi") == PolyMatrix([["x + 1"]], 97)
