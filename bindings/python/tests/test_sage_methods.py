"""``polmat.sage`` against SageMath's own methods, on random, singular and empty input with each option."""

import inspect
import itertools
import random
import subprocess
import sys
from copy import copy

import pytest
from sage.all__sagemath_modules import GF, QQ, ZZ, PolynomialRing, Zmod, matrix, vector
from sage.matrix.matrix_polynomial_dense import Matrix_polynomial_dense

import polmat.sage as ps

RINGS = [
    GF(2)["t"],
    GF(7)["s"],
    GF(2**31 - 1)["z"],
    GF(2**61 - 1)["x"],
    GF(2**64 - 59)["y"],
    PolynomialRing(GF(97), "u", implementation="NTL"),
    GF(2**127 - 1)["t"],
    GF(9, "b")["t"],
    QQ["t"],
]
#: The rows, the columns and a bound on the rank.
SHAPES = [(3, 3, 3), (4, 2, 2), (2, 4, 2), (3, 3, 2), (4, 3, 1), (1, 1, 1), (2, 2, 0), (0, 3, 0), (3, 0, 0), (0, 0, 0)]
#: What SageMath says where there is no result.
REFUSALS = ["no solutions", "must be nonsingular", "must be invertible", "does not admit"]
BOTH = (False, True)
each_input = pytest.mark.parametrize(("ring", "shape"), list(itertools.product(RINGS, SHAPES)), ids=str)


class Source:
    def __init__(self, ring, shape):
        self.ring, self.rng = ring, random.Random(f"{ring} {shape}")
        rows, cols, rank = shape
        is_full = rank == min(rows, cols)
        self.a = self.dense(rows, cols, 3) if is_full else self.dense(rows, rank, 1) * self.dense(rank, cols, 2)

    def element(self):
        field, rng = self.ring.base_ring(), self.rng
        if field is QQ:
            return QQ(rng.randint(-5, 5)) / rng.choice([1, 1, 2])
        number = rng.randrange(int(field.order()))
        return field(number) if field.is_prime_field() else field.from_integer(number)

    def dense(self, rows, cols, degree):
        entries = [[self.element() for _ in range(self.rng.randint(1, degree + 1))] for _ in range(rows * cols)]
        return matrix(self.ring, rows, cols, list(map(self.ring, entries)))

    def shifts(self, count):
        return None, [self.rng.randint(-4, 4) for _ in range(count)]


@pytest.fixture(autouse=True)
def nothing_is_left_to_sage(monkeypatch, request):
    """Otherwise a comparison with SageMath could not fail."""
    if "source" in request.fixturenames:
        monkeypatch.setattr(ps._methods, "original", lambda name, _: pytest.fail(f"{name} was left to SageMath"))


@pytest.fixture
def source(ring, shape):
    return Source(ring, shape)


def parts(result):
    return result if isinstance(result, tuple) else (result,)


def both(name, a, *arguments, **options):
    """Our result and SageMath's, after a check of their types. They are ``None`` if both raise one kind of error."""
    try:
        theirs = getattr(copy(a), name)(*arguments, **options)
    except (ValueError, ArithmeticError, IndexError, TypeError, AttributeError) as error:
        if not any(cause in str(error) for cause in REFUSALS):
            # SageMath fails on some empty or zero input, and divides in only some rings. The properties still hold.
            assert a.is_zero() or "'denom'" in str(error)
            return (getattr(ps, name)(a, *arguments, **options),) * 2
        with pytest.raises(type(error)):
            getattr(ps, name)(a, *arguments, **options)
        return None, None
    ours = getattr(ps, name)(a, *arguments, **options)
    assert isinstance(ours, tuple) == isinstance(theirs, tuple)
    for own, other in zip(parts(ours), parts(theirs), strict=True):
        assert type(own) is type(other) or 0 in a.dimensions()
        if hasattr(other, "parent") and 0 not in a.dimensions():
            assert own.parent() is other.parent()
            assert not hasattr(other, "nrows") or own.is_immutable() == other.is_immutable()
    return ours, theirs


def rows_of(m, row_wise):
    return m if row_wise else m.T


def module(m, row_wise=True):
    return rows_of(m, row_wise).hermite_form(include_zero_rows=False)


def is_unimodular(u):
    return u.is_square() and u.det().degree() == 0


def check_basis(name, source, arguments, row_wise):
    """Compares a kind of minimal basis for each shift and form."""
    a = source.a
    for shifts in source.shifts(rows_of(a, row_wise).nrows()):
        ours, theirs = both(name, a, *arguments, shifts=shifts, row_wise=row_wise, normal_form=True)
        assert ours == theirs
        weak, _ = both(name, a, *arguments, shifts=shifts, row_wise=row_wise)
        if ours is not None:
            assert weak.is_weak_popov(shifts, row_wise, ordered=True, include_zero_vectors=False)
            assert module(weak, row_wise) == module(theirs, row_wise)


@each_input
def test_bases(source):
    for row_wise in BOTH:
        cols = rows_of(source.a, row_wise).ncols()
        check_basis("minimal_kernel_basis", source, [], row_wise)
        for order in 5, [source.rng.randint(-1, 6) for _ in range(cols)]:
            check_basis("minimal_approximant_basis", source, [order], row_wise)
        # SageMath's method is wrong for some repeated points.
        distinct = [list(dict.fromkeys(source.element() for _ in range(k % 3 + 2))) for k in range(cols + 1)]
        for points in [], distinct[0], distinct[1:]:
            check_basis("minimal_interpolant_basis", source, [points], row_wise)
        for mod in source.dense(cols, cols, 2), source.dense(cols, cols, 1) * source.dense(cols, cols, 1):
            check_basis("minimal_relation_basis", source, [mod], row_wise)
        if cols:
            check_basis("minimal_relation_basis", source, [matrix(source.ring, cols, cols)], row_wise)


@each_input
def test_repeated_points_and_reduced_input(source):
    a, x, (rows, cols) = source.a, source.ring.gen(), source.a.dimensions()
    mod = x**2 * (x - 1) * matrix.identity(source.ring, cols)
    expected = a.minimal_relation_basis(mod, normal_form=True) if rows and cols else matrix.identity(source.ring, rows)
    assert ps.minimal_interpolant_basis(a, [0, 1, 0], normal_form=True) == expected
    assert ps.minimal_relation_basis(a.truncate(3), mod, None, True, True, True) == ps.minimal_interpolant_basis(
        a.truncate(3), [[0, 0, 1]] * cols, normal_form=True
    )


@each_input
def test_forms(source):
    a = source.a
    for row_wise, zeros, transformation in itertools.product(BOTH, repeat=3):
        for shifts, (name, more) in itertools.product(
            source.shifts(rows_of(a, row_wise).ncols()),
            [("popov_form", {}), ("reduced_form", {}), *(("weak_popov_form", {"ordered": each}) for each in BOTH)],
        ):
            options = {"shifts": shifts, "row_wise": row_wise, "include_zero_vectors": zeros, **more}
            ours, theirs = map(parts, both(name, a, transformation=transformation, **options))
            assert ours[0].dimensions() == theirs[0].dimensions() and (name != "popov_form" or ours[0] == theirs[0])
            assert ours[0].is_weak_popov(shifts, row_wise, ordered=True, include_zero_vectors=zeros)
            assert module(ours[0], row_wise) == module(a, row_wise)
            if transformation:
                form, image = rows_of(ours[0], row_wise), rows_of(ours[1], row_wise) * rows_of(a, row_wise)
                assert is_unimodular(ours[1]) and image[: form.nrows()] == form and image[form.nrows() :].is_zero()
    for zeros in BOTH:
        (form, u), (expected, other) = both("hermite_form", a, zeros, True)
        assert form == expected == both("hermite_form", a, include_zero_rows=zeros)[0] == u * a
        assert u.dimensions() == other.dimensions() and (not zeros or is_unimodular(u))
    (form, u, v), (expected, *_) = both("smith_form", a)
    assert form == expected.apply_map(lambda f: f and f.monic(), source.ring) == u * a * v
    assert is_unimodular(u) and is_unimodular(v) and both("smith_form", a, transformation=False)[0] == form


@each_input
def test_rank_determinant_and_product(source, monkeypatch):
    a = source.a
    for name in ["rank", "det", "determinant"] if a.is_square() else ["rank"]:
        ours, theirs = both(name, a)
        assert ours == theirs and (name == "rank" or ours.parent() is source.ring)
    monkeypatch.setattr(ps, "_PRODUCT_COSTS", dict.fromkeys(BOTH, (0, 0, 0)))
    b = source.dense(a.ncols(), 2, 4)
    assert ps.mul(a, b) == a * b and ps.mul(a, b).parent() is (a * b).parent()


@each_input
def test_series(source):
    a, ring = source.a, source.ring
    # SageMath needs its own integers for a precision.
    order = ZZ(6)
    if a.is_square():
        ours, theirs = both("inverse_series_trunc", a, order)
        assert ours == theirs
    for name, is_left in ("solve_left_series_trunc", True), ("solve_right_series_trunc", False):
        own = rows_of(a, is_left)
        for b in source.dense(2, own.nrows(), 7) * own, source.dense(2, own.ncols(), 2):
            for right_side in rows_of(b, is_left), vector(ring, b[0]):
                if a.is_zero() and right_side:
                    with pytest.raises(ValueError, match="no solutions"):
                        getattr(ps, name)(a, right_side, order)
                    continue
                ours, theirs = both(name, a, right_side, order)
                if ours is not None:
                    x = rows_of(ours, is_left) if hasattr(ours, "nrows") else ours.row()
                    assert (x * own - b[: x.nrows()]).truncate(order).is_zero() and x.degree() < order
                    assert ours == theirs or a.constant_matrix().rank() < own.nrows()


@each_input
def test_division(source):
    b = source.a
    for row_wise in BOTH:
        own = rows_of(b, row_wise)
        for dividend in source.dense(2, own.ncols(), 6), source.dense(2, own.nrows(), 3) * own:
            a, is_unique = rows_of(dividend, row_wise), own.rank() == own.nrows()
            if 0 not in b.dimensions():
                ours, theirs = both("right_quo_rem" if row_wise else "left_quo_rem", a, b)
                if ours is not None:
                    quotient, remainder = (rows_of(each, row_wise) for each in ours)
                    assert dividend == quotient * own + remainder and (ours == theirs or not is_unique)
                    assert all(
                        r < max(d, 0) for r, d in zip(remainder.column_degrees(), own.column_degrees(), strict=True)
                    )
            for shifts in source.shifts(own.ncols()):
                quotient, remainder = ps.reduce(a, b, shifts, row_wise, return_quotient=True)
                assert dividend == rows_of(quotient, row_wise) * own + rows_of(remainder, row_wise)
                ours, theirs = both("reduce", a, b, shifts=shifts, row_wise=row_wise) if own else (a, a)
                assert ours == theirs == remainder


@each_input
def test_input_that_is_in_a_form_already(source):
    for row_wise in BOTH:
        for shifts in source.shifts(rows_of(source.a, row_wise).ncols()):
            options = {"shifts": shifts, "row_wise": row_wise, "include_zero_vectors": False}
            popov, weak = ps.popov_form(source.a, **options), ps.weak_popov_form(source.a, **options)
            for a in popov, weak, -popov:
                (form, u), _ = both("popov_form", a, True, **options)
                assert (
                    form == popov
                    and form is not a
                    and rows_of(u, row_wise) * rows_of(a, row_wise) == rows_of(form, row_wise)
                )
                assert both("weak_popov_form", a, **options)[0] == a


@pytest.mark.parametrize("ring", RINGS[:3], ids=str)
@pytest.mark.parametrize("degree", [2 * ps._TOP - 1, 2 * ps._TOP, 100])
def test_weak_popov_forms_of_long_matrices(ring, degree):
    source, top = Source(ring, (3, 4, 3)), ring.gen() ** degree
    generic = source.dense(3, 4, degree - 1) + top * source.dense(3, 4, 0)
    # The highest coefficients do not show the form of the last two.
    for a in generic, generic[[0, 1, 0]], matrix([[1, 0, 0], [top, 1, 0], [0, 0, 1]]) * source.a:
        for shifts in source.shifts(4):
            (form, u), _ = both("weak_popov_form", a, True, shifts)
            assert form.is_weak_popov(shifts, ordered=True) and is_unimodular(u) and u * a == form
            assert module(both("weak_popov_form", a, shifts=shifts)[0]) == module(a)


def test_the_arguments_are_those_of_the_methods():
    for name in set(ps.__all__) - {"install", "uninstall", "mul", "det"}:
        ours, theirs = (
            [(each.name, each.default) for each in inspect.signature(function).parameters.values()][1:]
            for function in (getattr(ps, name), getattr(Matrix_polynomial_dense, name))
        )
        assert ours == theirs, name


def test_other_rings_and_wrong_arguments_go_to_sagemath():
    for ring in ZZ["x"], Zmod(6)["x"], GF(5)["x"]["y"], GF(5)["x, y"], ZZ, GF(7):
        a = matrix(ring, [[ring.gen(), 2], [3, 1]])
        assert ps.det(a) == a.det() and ps.mul(a, a) == a * a
    a = matrix(GF(7)["x"], [[1, 2, 3], [4, 5, 6]])
    assert ps.mul(a, vector([1, 2, 3])) == a * vector([1, 2, 3])
    assert ps.minimal_approximant_basis(a, 2, [0, 2**70]) == a.minimal_approximant_basis(2, [0, 2**70])
    for error, call in [
        (ValueError, lambda: ps.popov_form(a, shifts=[0])),
        (ValueError, lambda: ps.det(a)),
        (ValueError, lambda: ps.minimal_approximant_basis(a, [1, 2])),
        (ValueError, lambda: ps.right_quo_rem(a, a.T)),
        (ValueError, lambda: ps.inverse_series_trunc(a[:, :2], 0)),
        (ArithmeticError, lambda: ps.inverse_series_trunc(a, 3)),
        (TypeError, lambda: ps.mul(a, a)),
        (TypeError, lambda: ps.rank([[1]])),
    ]:
        with pytest.raises(error):
            call()


def test_install_reaches_the_methods_and_uninstall_restores_them(monkeypatch):
    source = Source(GF(65537)["t"], (6, 4, 4))
    a, b, over_z = source.a, source.dense(4, 30, 3), matrix(ZZ["x"], 5, 5, range(25))

    def results():
        kernel = a.minimal_kernel_basis(normal_form=True)
        return kernel, a * b, copy(a[:4]).det(), a.hermite_form(), kernel.is_minimal_kernel_basis(a), over_z * over_z

    namespace, expected, calls = dict(Matrix_polynomial_dense.__dict__), results(), []
    write = ps.Side.write
    monkeypatch.setattr(ps.Side, "write", lambda side, m: calls.append(m.shape) or write(side, m))
    try:
        ps.install()
        ps.install()
        assert results() == expected and calls[:4] == [(2, 6), (6, 30), (1, 1), (6, 4)]
        with pytest.raises(ValueError, match="shifts length"):
            a.popov_form(shifts=[1])
    finally:
        ps.uninstall()
    calls.clear()
    ps.uninstall()
    assert results() == expected and not calls and dict(Matrix_polynomial_dense.__dict__) == namespace


def test_the_package_imports_without_sagemath():
    subprocess.run([sys.executable, "-c", "import sys, polmat; assert 'sage' not in sys.modules"], check=True)
