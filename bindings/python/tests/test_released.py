import pickle
import subprocess
import sys
from pathlib import Path

import polmat

RELEASED = Path(__file__).parents[3] / "tests" / "released"


def test_the_released_program_passes():
    run = subprocess.run([sys.executable, RELEASED / "9d9fa2c" / "main.py"], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "ok\n"), run.stderr


def test_the_released_pickle_opens():
    matrix, kernel, inverse = pickle.loads((RELEASED / "9d9fa2c" / "results.pickle").read_bytes())
    assert matrix == polmat.PolyMatrix("[[1, x], [x, x^2], [0, x + 1]]", 97)
    assert kernel.basis == polmat.PolyMatrix("[[x, -1, 0]]", 97)
    assert (kernel.rank, kernel.degrees, kernel.minimal, kernel.method) == (2, [1], True, "approximant")
    assert inverse == polmat.PolyMatrix("[[1, x], [0, x + 1]]", 97).inverse()


def test_the_released_pickle_over_q_opens():
    matrix, kernel, inverse = pickle.loads((RELEASED / "ee670fe" / "results.pickle").read_bytes())
    assert matrix == polmat.PolyMatrix("[[x/2 + 1/3, 1], [-5*x, 0], [x^2, x + 1]]", 0)
    assert kernel.basis == polmat.PolyMatrix("[[-10*x^2 - 10*x, x^2 - 5/3*x - 2/3, 10*x]]", 0)
    assert (kernel.rank, kernel.degrees, kernel.minimal, kernel.method) == (2, [2], True, "approximant")
    assert inverse == polmat.PolyMatrix("[[x + 1]]", 0).inverse()
