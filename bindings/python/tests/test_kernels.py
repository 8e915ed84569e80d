import doctest
from concurrent.futures import ThreadPoolExecutor

import galois
import numpy as np
import pytest

import polmat
from polmat import kernels
from polmat.kernels import Ntt, gemm

P64 = 2**64 - 59


def draw(shape, p, dtype=np.uint64):
    return np.random.default_rng(sum(shape)).integers(0, p, shape, dtype=dtype)


def product(a, b, p):
    return (np.asarray(a).astype(object) @ np.asarray(b).astype(object) % p).tolist()


def test_the_examples_run():
    assert doctest.testmod(kernels) == (0, 4)


@pytest.mark.parametrize("isa", polmat.available_isas())
@pytest.mark.parametrize("p", [2, 65521, P64])
def test_products_in_any_layout(isa, p):
    m = draw((40, 40), p)
    packed = np.frombuffer(b"?" + m.tobytes(), np.uint64, offset=1).reshape(40, 40)
    layouts = [m[3:23, 5:25], m.T[:20, :20], m[::2, ::2], m[19::-1, :20], m[:20, :20].astype(">u8"), packed[:20, :20]]
    with polmat.settings(isa=isa):
        for a in [*layouts, np.broadcast_to(m[0, :20], (20, 20))]:
            assert gemm(a, m[:20], p).tolist() == product(a, m[:20], p) == gemm(a.tolist(), m[:20], p).tolist()
        assert gemm(m[:3, :0], m[:0, :2], p).tolist() == [[0, 0]] * 3
        assert gemm(m[:0], m, p).shape == (0, 40)


def test_updates_of_a_block_by_its_neighbours_and_by_itself():
    m = draw((10, 20), P64)
    left, right = m[:, :10].copy(), m[:, 10:].copy()
    gemm(m[:, :10], m[:, 10:], P64, out=m[:, 10:], update="subtract")
    assert m[:, 10:].tolist() == ((right.astype(object) - np.array(product(left, right, P64), object)) % P64).tolist()
    polmat.release_memory()
    gemm(left, right, P64, out=m[:, 10:], update="add")
    assert (m == np.hstack([left, right])).all()
    gemm(m[:5, :5], m[:5, :5], P64, out=m[5:, 3:8])
    assert m[5:, 3:8].tolist() == product(left[:5, :5], left[:5, :5], P64)


def test_threads_may_write_blocks_of_columns_of_one_matrix():
    a, m = draw((300, 300), P64), draw((300, 900), P64)
    expected = gemm(a, m[:, 600:], P64)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda j: [gemm(a, m[:, 600:], P64, out=m[:, j : j + 300]) for _ in range(10)], [0, 300]))
    assert (m[:, :300] == expected).all() and (m[:, 300:600] == expected).all()


def test_a_call_within_another_may_use_all_but_the_entries_that_one_writes():
    a, m, seen = draw((1500, 1500), P64), np.zeros((1500, 1502), np.uint64), []

    def meanwhile(done):
        if done < 1 and not seen:
            seen.append(gemm([[2]], [[3, 4]], 97, out=m[:1, 1500:]).tolist())
            with pytest.raises(ValueError, match="another call"):
                gemm([[2]], [[3, 4]], 97, out=m[:1, 1499:1501])
            raise StopIteration

    with pytest.raises(StopIteration), polmat.settings(isa="scalar", progress=meanwhile):
        gemm(a, a, P64, out=m[:, :1500])
    assert seen == [[[6, 8]]]


def test_empty_views_of_one_array():
    m = np.ones((4, 4), np.uint64)
    assert gemm(m[:0, :2], m[:2, :2], 7, out=m[:0, :2]).shape == (0, 2)
    assert gemm(m[:2, :2], m[:2, :0], 7, out=m[:2, :0]).shape == (2, 0)
    assert gemm(m[:2, 1:1], m[1:1, :2], 7, out=m[:2, :2]).tolist() == [[0, 0], [0, 0]]
    assert Ntt(17, 4).pointwise(m[:0], m[:0]).shape == (0, 4)


def test_products_refuse_what_they_would_misread():
    ones, out = np.ones((2, 2), np.uint64), np.full((2, 2), 5, np.uint64)
    for bad in [7 * ones, -ones.astype(int), [[2**64, 0], [0, 0]], ones[0], np.ones((3, 2), int), galois.GF(5)(ones)]:
        with pytest.raises(ValueError):
            gemm(ones, bad, 7, out=out)
    for bad in [ones / 2, [[0.5, 0], [0, 0]], [[1], [1, 1]], np.ma.array(ones), polmat.PolyMatrix(ones, 7)]:
        with pytest.raises(TypeError):
            gemm(ones, bad, 7, out=out)
    for options in [{"out": out.T}, {"out": out[:1]}, {"out": np.broadcast_to(out, (2, 2))}, {"update": "add"}]:
        with pytest.raises(ValueError):
            gemm(ones, ones, 7, **options)
    assert (out == 5).all()


@pytest.mark.parametrize("negacyclic", [False, True])
@pytest.mark.parametrize(("p", "dtype"), [(998244353, np.uint32), (2**64 - 2**32 + 1, np.uint64)])
def test_transforms_give_values_and_products(p, dtype, negacyclic):
    ntt, polys = Ntt(p, 256, negacyclic=negacyclic, dtype=dtype), draw((2, 3, 256), p, dtype)
    values, f = ntt.forward(polys.copy()), polys[1, 2].astype(object)
    point = pow(ntt.root, 2 * 160 + 1 if negacyclic else 160, p)
    assert values[1, 2, 5] == sum(c * pow(point, k, p) for k, c in enumerate(f)) % p
    whole = np.append(np.convolve(polys[0, 1].astype(object), f), 0)
    wrapped = (whole[:256] + (-1 if negacyclic else 1) * whole[256:]) % p
    assert ntt.inverse(ntt.pointwise(values, values[1, 2]))[0, 1].tolist() == wrapped.tolist()


def test_transforms_refuse_what_they_would_misread():
    ntt, words = Ntt(17, 4), np.ones((4, 4), np.uint64)
    for bad in [words.T, words.reshape(2, 8), words[::2], 17 * words]:
        with pytest.raises(ValueError):
            ntt.forward(bad)
    for bad in [words.tolist(), words.astype(np.uint32), words.astype(">u8")]:
        with pytest.raises(TypeError):
            ntt.inverse(bad)
    with pytest.raises(ValueError, match="shape"):
        ntt.pointwise(words, words[:2])
    with pytest.raises(ValueError, match="root of unity"):
        Ntt(17, 32)
    assert (words == 1).all()


def packed(bits):
    padded = np.pad(bits, [(0, 0), (0, -bits.shape[1] % 64)]).astype(np.uint8)
    return np.packbits(padded, axis=1, bitorder="little").view("<u8")


@pytest.mark.parametrize("shape", [(1, 1, 1), (70, 64, 65), (130, 40, 200)])
def test_packed_bits_agree_with_numpy(shape):
    (m, k, n), random = shape, np.random.default_rng(5)
    a, b = np.eye(m, k, dtype=int) | np.tril(random.integers(0, 2, (m, k))), random.integers(0, 2, (k, n))
    assert np.array_equal(kernels.gemm_bits(packed(a), packed(b)), packed(a @ b % 2))
    assert np.array_equal(kernels.transpose_bits(packed(b), n), packed(np.ascontiguousarray(b.T)))
    assert np.array_equal(kernels.echelon_bits(packed(a)), packed(np.eye(k, dtype=int)))
    basis = kernels.nullspace_bits(packed(a))
    assert len(kernels.echelon_bits(basis)) == m - k and not kernels.gemm_bits(basis, packed(a)).any()


def test_bits_that_are_packed_otherwise_are_refused():
    with pytest.raises(TypeError, match="uint64"):
        kernels.echelon_bits(np.packbits(np.eye(8, dtype=np.uint8), axis=1))
    with pytest.raises(ValueError, match="bit after"):
        kernels.gemm_bits([[4]], [[1], [1]])
