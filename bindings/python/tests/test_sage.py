"""Results against SageMath's own, on seeded random input."""

import itertools
import pickle
import random
from pathlib import Path

import pytest
from sage.all__sagemath_modules import GF, QQ, ZZ, PowerSeriesRing, Zmod, matrix
from sage.repl.preparse import preparse_file

from polmat import PolyMatrix
from polmat.dask import BlockMatrix


def draw(rng, p, rows, cols):
    inner = rng.randint(1, 5)
    left = PolyMatrix.random(rows, inner, rng.randint(0, 2), p, seed=rng.getrandbits(60))
    return left @ PolyMatrix.random(inner, cols, rng.randint(0, 3), p, seed=rng.getrandbits(60))


def as_fractions(x):
    numerators = x.numerators.to_sage()
    return numerators / numerators.base_ring()(x.denominator)


@pytest.mark.parametrize("p", [2, 7, 65537, 2**31 - 1, 2**64 - 59])
@pytest.mark.parametrize("seed", range(12))
def test_results_equal_sagemath(p, seed):
    rng = random.Random(seed * p)
    rows, cols = rng.randint(1, 5), rng.randint(1, 5)
    m, other = draw(rng, p, rows, cols), draw(rng, p, cols, rows)
    s, by_row, by_col = (
        m.to_sage(),
        [rng.randint(-4, 4) for _ in range(rows)],
        [rng.randint(-4, 4) for _ in range(cols)],
    )
    assert PolyMatrix(s) == m and m @ other == PolyMatrix(s * other.to_sage())
    assert (m.rank(), m.degree(), m.row_degrees(by_col)) == (s.rank(), s.degree(), s.row_degrees(by_col))
    assert m.column_degrees() == s.column_degrees() and m.is_reduced(by_col) == s.is_reduced(
        by_col, include_zero_vectors=False
    )
    assert m.leading_matrix(by_col) == PolyMatrix(s.leading_matrix(by_col))
    assert m.nullspace(shift=by_row, popov=True).basis == PolyMatrix(s.minimal_kernel_basis(by_row, normal_form=True))
    assert m.nullspace(right=True, popov=True).basis == PolyMatrix(
        s.minimal_kernel_basis(row_wise=False, normal_form=True)
    )
    orders = [rng.randint(1, 9) for _ in range(cols)]
    assert m.approximant_basis(orders, shift=by_row, popov=True) == PolyMatrix(
        s.minimal_approximant_basis(orders, by_row, normal_form=True)
    )
    points = rng.sample(range(min(p, 99)), 2)
    interpolants = s.minimal_interpolant_basis([GF(p)(a) for a in points], by_row, normal_form=True)
    assert m.interpolant_basis(points, shift=by_row, popov=True) == PolyMatrix(interpolants)
    assert m.popov_form(by_col) == PolyMatrix(s.popov_form(shifts=by_col, include_zero_vectors=False))
    assert m.hermite_form() == PolyMatrix(s.hermite_form(include_zero_rows=False))
    assert m.smith_form() == PolyMatrix(s.smith_form()[0].apply_map(lambda f: f and f.monic(), s.base_ring()))
    fractions = s.change_ring(s.base_ring().fraction_field())
    assert (m.column_rank_profile(), m.row_rank_profile()) == (list(fractions.pivots()), list(fractions.pivot_rows()))

    a = PolyMatrix.random(cols, cols, 2, p, rank=cols, seed=seed)
    square = a.to_sage()
    assert a(1).charpoly() == [int(c) for c in square(1).charpoly().list()]
    assert a.det() == [int(c) for c in square.det().list()]
    assert as_fractions(a.inverse()) == square.inverse() and as_fractions(a.solve_left(m)) == s * square.inverse()
    assert as_fractions(a.solve_right(other)) == square.inverse() * other.to_sage()
    quotient = (s * square.inverse()).apply_map(lambda f: f.numerator() // f.denominator(), s.base_ring())
    assert divmod(m, a) == (PolyMatrix(quotient), PolyMatrix(s - quotient * square))
    if square(0).is_invertible():
        assert a.expand(9, m) == PolyMatrix(square.solve_left_series_trunc(s, 9))


@pytest.mark.parametrize("shape", [(2, 3, 4), (1, 1, 5000), (0, 3, 1), (3, 0, 1)])
def test_sagemath_reads_what_polmat_writes(shape):
    m, names = PolyMatrix.random(*shape, 2**61 - 1), {"GF": GF, "matrix": matrix, "Integer": ZZ}
    exec(preparse_file(m.dumps("sage").decode()), names)
    assert PolyMatrix(names["M"]) == m
    assert 0 in shape or PolyMatrix(names["M"].str(), m.modulus) == m


def test_other_rings_are_refused():
    for ring in ZZ["x, y"], ZZ["x"]["y"], Zmod(8)["x"], GF(7)["x, y"]:
        with pytest.raises(ValueError, match="prime field"):
            PolyMatrix(matrix(ring, [[1]]))


def near_forms(rng, p):
    """A form of the rows or the columns, perhaps in another order, with zero vectors or slightly spoilt."""
    m, shift = draw(rng, p, rng.randint(1, 3), 3), [rng.randint(-2, 2) for _ in range(3)]
    rows = rng.choice([m, m.popov_form(shift), m.weak_popov_form(shift), m.hermite_form()]).tolist()
    for _ in range(rng.randint(not rows, 2)):
        rows.insert(rng.choice([len(rows), rng.randint(0, len(rows))]), [[], [], []])
    if rng.random() < 0.3:
        rng.shuffle(rows)
    return PolyMatrix(rows, p) * rng.choice([1, 1, 1, p - 1]), shift


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("is_reduced", []),
        ("is_weak_popov", ["ordered"]),
        ("is_popov", ["up_to_permutation"]),
        ("is_hermite", []),
    ],
)
def test_predicates_equal_sagemath_with_each_option(name, options):
    rng, names = random.Random(name), ["row_wise", "include_zero_vectors", *options]
    for values in itertools.product([False, True], repeat=len(names)):
        flags, seen = dict(zip(names, values, strict=True)), set()
        for _ in range(120):
            m, shift = near_forms(rng, 3)
            m, arguments = m if flags["row_wise"] else m.T, [] if name == "is_hermite" else [shift]
            # SageMath's echelon is upper by default for columns too, where ours is that of the transpose.
            theirs = flags | ({"lower_echelon": not flags["row_wise"]} if name == "is_hermite" else {})
            answer = getattr(m, name)(*arguments, **flags)
            assert answer == getattr(m.to_sage(), name)(*arguments, **theirs), (m, shift, flags)
            seen.add(answer)
        assert seen == {False, True}, flags


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("row_wise", [False, True])
def test_habits_equal_sagemath(seed, row_wise):
    rng = random.Random(seed)
    m = draw(rng, 7, 3, 4).stack(PolyMatrix.zero(1, 4, 7))
    s, each = m.to_sage(), [rng.randint(0, 6) for _ in range(4)]
    signed, x = [value - 3 for value in each], s.base_ring().gen()
    for name, arguments in ("shift", [2, -1, signed]), ("reverse", [None, 2, each]), ("coefficient_matrix", [1, each]):
        for argument in arguments:
            assert getattr(m, name)(argument, row_wise=row_wise) == PolyMatrix(getattr(s, name)(argument, row_wise))
    assert m.reverse(entry_wise=True) == PolyMatrix(s.reverse(entry_wise=True))
    assert m.coefficient_matrix(-1).is_zero()
    assert m.leading_positions(signed, row_wise=row_wise) == s.leading_positions(signed, row_wise)
    assert m.leading_matrix(signed, row_wise=row_wise) == PolyMatrix(s.leading_matrix(signed, row_wise))
    assert m**seed == PolyMatrix(s**seed)
    assert m * (x**2 + 3) == "x^2 + 3" * m == PolyMatrix(s * (x**2 + 3))
    assert PolyMatrix.block([[m, m[:, :1]], [m[0], m[:1, :1]]]) == m[[0, 1, 2, 3, 0], [0, 1, 2, 3, 0]]
    assert PolyMatrix.diagonal([m, m[0]]) == PolyMatrix(s.block_sum(s[0, :]))
    assert PolyMatrix.diagonal([x, 2, "x^2"]) == PolyMatrix("[[x, 0, 0], [0, 2, 0], [0, 0, x^2]]", 7)


def test_matrices_over_the_integers_the_rationals_and_their_fractions():
    from sage.rings.integer_ring import ZZ
    from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
    from sage.rings.rational_field import QQ

    for ring in (ZZ["t"], QQ["t"]):
        a = matrix(ring, 3, 3, [ring.random_element(2) for _ in range(9)])
        ours, over_q = PolyMatrix(a), a.change_ring(QQ["t"])
        assert ours.modulus == 0 and ours.to_sage("t") == a and QQ["t"](ours.det()) == a.det()
        assert PolyMatrix(a, 97) == PolyMatrix(ours, 97) or ring.base_ring() is QQ
        assert ours[:, :2].nullspace().basis.to_sage("t") == over_q[:, :2].minimal_kernel_basis(normal_form=True)
    assert PolyMatrix(matrix(QQ, [[QQ(1) / 2]])) == PolyMatrix("[[1/2]]", 0)
    for field in (QQ, GF(97)):
        t, laurent = field["t"].gen(), LaurentPolynomialRing(field, "t").gen()
        a = matrix([[1 / t, 1], [1, 2 / (t + 1)]])
        det = PolyMatrix(a).det()
        assert (
            PolyMatrix(a).to_sage("t") == a
            and det.numerators.to_sage("t")[0, 0] / field["t"](det.denominator) == a.det()
        )
        assert PolyMatrix(matrix([[laurent**-2, 1], [1, laurent**2]])).rank() == 1


@pytest.mark.parametrize("base", [GF(101), QQ])
def test_an_order_beyond_the_precision_of_a_series_is_an_error(base):
    z = PowerSeriesRing(base, "z").gen()
    f = (1 / (1 - z - z**2)).add_bigoh(9)
    m, x = PolyMatrix([[f], [z**0]]), PolyMatrix([["x"]], base.characteristic())
    assert m.approximant_basis(9, popov=True, max_degree=2).shape == (1, 2)
    # Each of these has a least precision of 9 in its first column.
    same = [PolyMatrix(matrix([[f], [1]])), PolyMatrix(m), m.T.T, m[:1], m[::-1], m + m, -m, m.stack(x), m.truncate(12)]
    same += [PolyMatrix.block([[m], [x]]), PolyMatrix.diagonal([f, 1]), (m @ x).shift(-1), ("x" * m).shift([-1, 0])]
    same += [pickle.loads(pickle.dumps(m)), m.mul_range(x, 1), PolyMatrix([[1]], m.modulus) * f, m[:1] ** 2]
    for other in same:
        other.approximant_basis(9)
        with pytest.raises(ValueError, match=r"10 terms are needed, but entry .* ends in O\(x\^9\)"):
            other.approximant_basis(10)
    calls = [
        lambda: m.verify_approximant_basis(m.approximant_basis(9), 14),
        lambda: m[:1].minimal_generator(14),
        lambda: m[:1].reconstruct_fraction(14),
        lambda: m[:1].expand(14),
        lambda: (x**0).expand(14, m),
        lambda: m.coefficient_matrix(13),
        lambda: BlockMatrix.from_matrix(m, 1).approximant_basis(14),
        lambda: m.mul_range(x**0, 0, 14),
        lambda: m.T.approximant_basis([14, 9]),
    ]
    for call in calls:
        with pytest.raises(ValueError, match="14 terms"):
            call()
    assert m.T.approximant_basis([9, 14]) == m.truncate(9).T.approximant_basis([9, 14])
    assert m.truncate(9).approximant_basis(14).shape == (2, 2) and m[1:].approximant_basis(14).shape == (1, 1)
    assert m == m.truncate(9) and hash(m) == hash(m.truncate(9))


def test_a_stored_pickle_keeps_the_precision_of_its_series():
    m = pickle.loads((Path(__file__).parents[3] / "tests/data/v1/series.pickle").read_bytes())
    assert m == PolyMatrix([["1 + x"], [1]], 101) and m.approximant_basis(3).shape == (2, 2)
    with pytest.raises(ValueError, match=r"O\(x\^3\)"):
        m.approximant_basis(4)


@pytest.mark.parametrize("modulus", [0, 7])
def test_fractions_go_to_sagemath_and_back(modulus):
    m = PolyMatrix.random(3, 5, 2, modulus, seed=3)
    echelon = m.rref()
    assert echelon.to_sage("s") == m.to_sage("s").change_ring(m.to_sage("s").base_ring().fraction_field()).rref()
    assert PolyMatrix(echelon.to_sage()) == echelon and m[:, :3].inverse().to_sage() == m[:, :3].to_sage().inverse()
