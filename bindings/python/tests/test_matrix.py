import dataclasses
import doctest
import multiprocessing
import operator
import os
import pickle
import signal
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from flint import nmod_poly

import polmat
from polmat import PolyMatrix

P64 = 2**64 - 59
SAMPLES = Path(__file__).parents[3] / "tests" / "data" / "v1"


def matrix(*rows):
    return PolyMatrix(rows, modulus=7)


@pytest.mark.parametrize("module", [polmat, polmat._matrix])
def test_docstrings(module):
    names = {name: getattr(polmat, name) for name in polmat.__all__}
    tests = doctest.DocTestFinder().find(PolyMatrix if module is polmat._matrix else module, globs=names)
    results = [doctest.DocTestRunner().run(test) for test in tests if test.examples]
    assert results and not any(result.failed for result in results)


def test_every_source_gives_the_same_matrix():
    expected = [[[1, P64 - 1], []], [[0, 0, 2], [5]]]
    sources = [
        [[[1, -1, 0], 0], [(0, 0, 2 + 10**30 * P64), np.int8(5)]],
        [["1 - t", "0"], ["2t^2", 5]],
        "[[1 - x, 0], [2*x^2, 5]]",
        np.array([[[1, -1, 0], [0, 0, 0]], [[0, 0, 2], [5, 0, 0]]], dtype=">i2", order="F"),
        np.array([["1 - x", "0"], ["2x^2", "5"]]),
        [[nmod_poly(entry, P64) for entry in row] for row in expected],
    ]
    for source in sources:
        assert PolyMatrix(source, modulus=P64).tolist() == expected
    m = PolyMatrix(sources[-1])
    assert m.to_flint() == sources[-1] and PolyMatrix(np.asarray(m), P64) == m == eval(repr(m))
    assert PolyMatrix(np.full((1, 1, 1), -(2**63)), 97)[0, 0] == [-(2**63) % 97]
    for empty in PolyMatrix.zero(0, 3, 7), PolyMatrix.zero(2, 0, 7):
        assert PolyMatrix(empty.to_numpy(), 7) == empty == eval(repr(empty))


@pytest.mark.parametrize(
    ("error", "cause", "call"),
    [
        (ValueError, "composite", lambda: PolyMatrix([[1]], 91)),
        (ValueError, "prime", lambda: PolyMatrix([[1]], 1)),
        (ValueError, "below 2", lambda: PolyMatrix([[1]], 2**64 + 13)),
        (ValueError, "modulus=p", lambda: PolyMatrix([[1]])),
        (ValueError, "differ in length", lambda: matrix([1], [1, 2])),
        (ValueError, "variable", lambda: matrix(["x", "y"])),
        (ValueError, "one polynomial", lambda: matrix(["1], [2"])),
        (ValueError, "modulus is 5", lambda: matrix([nmod_poly([1], 5)])),
        (TypeError, "float", lambda: matrix([[0.5]])),
        (TypeError, "integers", lambda: PolyMatrix(np.ones((1, 1, 1)), 7)),
        (ValueError, "cannot multiply", lambda: matrix([1, 2]) @ matrix([1, 2])),
        (TypeError, "unsupported", lambda: matrix([1]) + 1),
        (TypeError, "vector or a polynomial", lambda: matrix([1, 2]) * [1, 2]),
        (ValueError, "square", lambda: matrix([1, 2]) ** 2),
        (MemoryError, "limit", lambda: matrix([1]).shift(2**62)),
        (IndexError, "range", lambda: matrix([1])[1, 0]),
        (ZeroDivisionError, "rank is 1", lambda: matrix([1, 1], [1, 1]).inverse()),
        (ValueError, "no solution", lambda: matrix([1, 1]).solve_left(matrix([1, 0]))),
        (ValueError, "generation", lambda: matrix([1], [1]).verify_nullspace(matrix(["x", "-x"]))),
        (MemoryError, "memory", lambda: PolyMatrix.zero(2**24, 2**24, 7)),
        (FileNotFoundError, "missing.pmx", lambda: polmat.load("missing.pmx")),
    ],
)
def test_mistakes_raise_ordinary_exceptions(error, cause, call):
    with pytest.raises(error, match=cause):
        call()


def test_operators_and_indexing():
    a, b = matrix(["x", 1], [0, "x"]), matrix([1], ["x"])
    assert a @ b == a * b == matrix(["2x"], ["x^2"]) == a.prepare(1, 1) @ b == a @ b.prepare(2, 1, right=True)
    assert a + a == 2 * a == a * np.int64(9) and (a - a).is_zero() and -a == a * 6
    assert a[-1, -1] == [0, 1] and a[0] == matrix(["x", 1]) and a[::-1, [0]] == matrix([0], ["x"])
    assert a(10) == matrix([3, 1], [0, 3]) and a.T == matrix(["x", 0], [1, "x"]) and len({a, a.T.T}) == 1
    assert a.taylor_shift(-1) == matrix(["x - 1", 1], [0, "x - 1"]) and a.mul_range(b, 1, 2) == matrix([2], [0])
    assert a.augment(b).stack(matrix([0, 0, 0])).row_degrees([3, 0, 2]) == [4, 3, -1]
    assert a.transformation(a.popov_form([0, 9])) @ a == matrix(["x^2", 0], ["x", 1])
    series = matrix(["1 - 2x"]).expand(3)
    assert series.reconstruct_fraction(3) == (matrix(["x + 3"]), matrix([3]))
    assert series.minimal_generator(3) == matrix(["x - 2"])


def test_display_is_short_for_large_matrices():
    assert (
        matrix(["x^12 + 2x", 0])._repr_latex_()
        == r"$\begin{pmatrix} x^{12} + 2x & 0 \end{pmatrix} \in \mathbb{F}_{7}[x]^{1 \times 2}$"
    )
    large = PolyMatrix.random(100, 50, 99, 97)
    assert len(repr(large)) < 2000 and "100 x 50, degree 99" in repr(large) and r"\ddots" in large._repr_latex_()


def test_matrices_and_results_pickle_and_save(tmp_path):
    m = PolyMatrix.random(4, 4, 3, P64)
    for value in m, m[:, :2].nullspace(), m[:, :3].nullspace(max_degree=0), m.inverse():
        assert b"\x89PMX" in pickle.dumps(value) and pickle.loads(pickle.dumps(value)) == value
        for name in "a.pmx", "a.json", "a.sage":
            value.save(tmp_path / name)
            assert polmat.load(tmp_path / name) == value
    assert pickle.loads((SAMPLES / "nullspace.pickle").read_bytes()) == PolyMatrix([[1], ["x"]], 97).nullspace(
        popov=True
    )


def test_settings_choose_the_back_end_and_report_progress():
    m, seen = PolyMatrix.random(12, 7, 50, 97), []
    expected = m.nullspace()
    for isa in polmat.available_isas():
        with polmat.settings(isa=isa, progress=seen.append):
            assert polmat._settings.context().isa() == isa and m.nullspace() == expected and seen.pop() == 1
    with polmat.settings(seed=3):
        assert (
            PolyMatrix.random(2, 2, 9, 97)
            == PolyMatrix.random(2, 2, 9, 97, seed=3)
            != PolyMatrix.random(2, 2, 9, 97, seed=0)
        )
    with pytest.raises(ValueError, match="unknown"), polmat.settings(isa="abacus"):
        pass


def test_ctrl_c_from_another_thread_stops_a_long_call():
    m, started, seen = PolyMatrix.random(300, 150, 300, P64), threading.Event(), []

    def interrupt():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    def progress(fraction):
        seen.append(fraction)
        started.set()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt), polmat.settings(progress=progress):
        m.nullspace()
    signal.signal(signal.SIGINT, previous)
    assert max(seen) < 0.9 and matrix([1]).rank() == 1


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("threads", [None, 3])
def test_a_process_that_forks_in_the_middle_of_threaded_work_has_children_that_compute(threads):
    m, stop = PolyMatrix.random(100, 100, 4, 97, rank=75), threading.Event()

    def keep_computing():
        while not stop.is_set():
            m.rank()

    polmat.set_threads(threads)
    busy = threading.Thread(target=keep_computing)
    busy.start()
    try:
        for _ in range(10):
            assert m.rank() == 75
            with multiprocessing.get_context("fork").Pool(1) as pool:
                assert pool.apply_async(PolyMatrix.rank, [m]).get(60) == 75
    finally:
        stop.set()
        busy.join()
        polmat.set_threads(None)


@pytest.mark.parametrize("work", ["prepared", "dumps", "loads"])
def test_a_signal_stops_a_prepared_product_or_a_conversion_and_its_handler_may_compute(work):
    m = PolyMatrix.random(200, 200, 100, P64)
    tall, ranks = m.stack(m).stack(m).stack(m), []
    run = {
        "prepared": lambda: partial(operator.matmul, tall, m.prepare(200, 100, right=True)),
        "dumps": lambda: partial(tall.dumps, "text"),
        "loads": lambda: partial(polmat.loads, tall.dumps("text")),
    }[work]()

    # Signals that wait for the end of the call are handled only once.
    def handler(*_):
        ranks.append(matrix([1]).rank())
        if len(ranks) == 3:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
            run()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert ranks[:3] == [1, 1, 1]


def test_variables_kernel_and_stated_keys(tmp_path):
    m = PolyMatrix([["var"], ["var^2"]], modulus=97)
    assert m.tolist() == [[[0, 1]], [[0, 0, 1]]]
    assert m.dumps("csv", variable="I") == b"I\nI^2\n"
    m.save(tmp_path / "m.csv", variable="I")
    assert polmat.load(tmp_path / "m.csv", 97, variable="I") == m == polmat.loads("[I; I^2]", 97, variable="I")
    with pytest.raises(ValueError, match="known constant"):
        polmat.load(tmp_path / "m.csv", 97)
    kernel = m.kernel()
    m.verify_nullspace(kernel)
    with pytest.raises(ValueError, match="rank"):
        m.verify_nullspace(dataclasses.replace(kernel, rank=0))


def test_relations_and_low_rows():
    f, modulus = PolyMatrix("[[1], [x]]", 97), PolyMatrix("[[x^2 - 1]]", 97)
    basis = f.relation_basis(modulus, popov=True)
    assert basis == PolyMatrix("[[x, -1], [-1, x]]", 97)
    f.verify_relation_basis(basis, modulus, popov=True)
    with pytest.raises(ValueError, match="reducedness"):
        f.verify_relation_basis(basis, modulus, shift=[0, 5])
    assert f.relation_basis(modulus, shift=[0, 5], popov=True, max_degree=2) == PolyMatrix("[[x^2 - 1, 0]]", 97)
    kernel = PolyMatrix("[[x, -1]]", 97)
    assert f.approximant_basis(50, popov=True, max_degree=3) == kernel
    assert f.interpolant_basis(range(9), popov=True, max_degree=3) == kernel


def test_charpoly_and_smith_decomposition():
    assert PolyMatrix("[[0, 1], [1, 1]]", 97).charpoly() == [96, 96, 1]
    m = PolyMatrix.random(5, 4, 4, 2, rank=3)
    with pytest.raises(ValueError, match="square"):
        m.charpoly()
    form, u, v = m.smith_decomposition()
    assert u @ m @ v == form == m.smith_form()
    assert u.det() == v.det() == [1]
