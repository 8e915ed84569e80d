"""A script for a Python without the GIL, which needs no other package."""

import sys
from concurrent.futures import ThreadPoolExecutor

import polmat
from polmat import PolyMatrix

assert not sys._is_gil_enabled()
shared = [PolyMatrix.random(8, 5, 30, 2**60 - 93), PolyMatrix("[[x/2, 1], [3, x^2], [x, 2^70]]", 0)]


def work(index):
    m = shared[index % 2]
    with polmat.settings(progress=lambda _: None):
        return m.nullspace().dumps(), (m.T @ m).det(), m.tolist()


with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(work, range(400))) == [work(0), work(1)] * 200
