"""Modular matrix products and number-theoretic transforms on NumPy arrays.

>>> gemm([[1, 2], [3, 4]], [[5], [6]], 7).tolist()
[[3], [4]]

Every entry must be an integer from 0 to p - 1. Any other is a ``ValueError``, and then nothing is changed.

The functions on bits take matrices over GF(2) as arrays of ``uint64``, in which entry j of a row is bit j mod 64 of its
word j // 64. The bits after the last entry are zero. So the row (1, 1, 0) is ``[0b011]``.
"""

import operator
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _core
from ._classes import describe, is_a
from ._kinds import ensure_within, galois_base
from ._settings import context

__all__ = ["Ntt", "echelon_bits", "gemm", "gemm_bits", "nullspace_bits", "transpose_bits"]

_Words = TypeVar("_Words", NDArray[np.uint32], NDArray[np.uint64])
_SIGNS = {"set": 0, "add": 1, "subtract": -1}


def _word(modulus: int) -> int:
    if not 0 <= operator.index(modulus) < 2**64:
        raise ValueError(f"the modulus must be a prime below 2^64, not {modulus}")
    return operator.index(modulus)


def _check_meaning(source: Any, modulus: int) -> None:
    if is_a(source, "numpy.MaskedArray", "numpy.poly1d"):
        raise TypeError(f"expected a plain array, not {describe(source)}")
    if is_a(source, "galois.FieldArray"):
        ensure_within(modulus, galois_base(type(source)))


def _operand(source: Any, modulus: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """An array of these words: the source itself if it has the type, and else a copy."""
    _check_meaning(source, modulus)
    if not (is_a(source, "builtins.list", "builtins.tuple") or hasattr(source, "dtype")):
        raise TypeError(f"expected an array or a list, not {describe(source)}")
    # NumPy would read a list with large integers as floats.
    array = np.asarray(source, dtype=None if hasattr(source, "dtype") else object)
    if array.dtype == dtype:
        return array
    is_integral = array.dtype == object and all(isinstance(entry, int | np.integer) for entry in array.flat)
    if not (is_integral or array.dtype.kind in "iub"):
        raise TypeError("the entries must be integers, in rows of one length")
    if array.size and not 0 <= int(array.min()) <= int(array.max()) < modulus:
        raise ValueError(f"the entries must be from 0 to {modulus - 1}")
    return array.astype(dtype)


def _has_plain_rows(array: NDArray[Any]) -> bool:
    """Whether the entries of each row are adjacent, and no two rows overlap."""
    (rows, cols), (step, gap) = array.shape, array.strides
    is_plain = (cols == 1 or gap == array.itemsize) and (rows == 1 or step >= cols * array.itemsize)
    return array.flags.aligned and (is_plain or array.size == 0)


def _check_result(array: Any, modulus: int, dtype: np.dtype[Any]) -> None:
    _check_meaning(array, modulus)
    if not isinstance(array, np.ndarray) or array.dtype != dtype:
        raise TypeError(f"the result is written in place, so it must be an array of {dtype}")
    if not array.flags.writeable:
        raise ValueError("the result is written in place, but its array is read-only")


def gemm(
    a: ArrayLike,
    b: ArrayLike,
    modulus: int,
    *,
    out: NDArray[np.uint64] | None = None,
    update: Literal["set", "add", "subtract"] = "set",
) -> NDArray[np.uint64]:
    """The product of two matrices modulo a prime. With ``out``, it is written there, added or subtracted.

    Arrays of ``uint64`` are used where they lie if the entries of each row are adjacent, as in a block of a larger
    array. Other operands, and those that may overlap ``out``, are copied first.
    """
    p, word = _word(modulus), np.dtype(np.uint64)
    operands = [_operand(source, p, word) for source in (a, b)]
    if any(operand.ndim != 2 for operand in operands):
        raise ValueError("a matrix has two axes")
    if update not in _SIGNS or (out is None and update != "set"):
        raise ValueError("update is 'set', or with out also 'add' or 'subtract'")
    result = np.empty((operands[0].shape[0], operands[1].shape[1]), word) if out is None else out
    _check_result(result, p, word)
    if result.ndim != 2 or not _has_plain_rows(result):
        raise ValueError("out must have two axes, with the entries of each row adjacent")
    ready = [m if _has_plain_rows(m) and not np.may_share_memory(m, result) else m.copy() for m in operands]
    _core.gemm(context(), p, _SIGNS[update], result, *ready)
    return result


def _packed(source: Any) -> NDArray[np.uint64]:
    """The words of a matrix of bits. Narrower integers are refused, as they may be packed in another way."""
    if getattr(source, "dtype", np.uint64) != np.uint64:
        raise TypeError(f"packed rows are an array of uint64, not of {source.dtype}")
    words = _operand(source, 2**64, np.dtype(np.uint64))
    if words.ndim != 2:
        raise ValueError("a matrix has two axes")
    return words if _has_plain_rows(words) else words.copy()


def _room_for_bits(rows: int, cols: int) -> NDArray[np.uint64]:
    return np.empty((rows, (cols + 63) // 64), np.uint64)


def gemm_bits(a: ArrayLike, b: ArrayLike) -> NDArray[np.uint64]:
    """The product of two packed matrices over GF(2)."""
    left, right = _packed(a), _packed(b)
    product = _room_for_bits(len(left), 64 * right.shape[1])
    _core.gemm_bits(context(), product, left, right)
    return product


def transpose_bits(a: ArrayLike, cols: int) -> NDArray[np.uint64]:
    """The transpose of a packed matrix over GF(2) with so many columns."""
    words = _packed(a)
    transpose = _room_for_bits(cols, len(words))
    _core.transpose_bits(context(), transpose, words)
    return transpose


def echelon_bits(a: ArrayLike) -> NDArray[np.uint64]:
    """The reduced row echelon form of a packed matrix over GF(2), without its zero rows."""
    form = _packed(a).copy()
    return form[: _core.echelon_bits(context(), form)]


def nullspace_bits(a: ArrayLike) -> NDArray[np.uint64]:
    """A basis of the rows v with v·a = 0, for a packed matrix over GF(2)."""
    words = _packed(a)
    basis = _room_for_bits(len(words), len(words))
    return basis[: _core.nullspace_bits(context(), basis, words)].copy()


class Ntt:
    """The transforms modulo x^length - 1, or x^length + 1, for a power of two that divides p - 1, or (p - 1)/2.

    They work in place on C-contiguous arrays of ``dtype``, which is ``uint64`` or ``uint32``, and return the array. Its
    last axis has the coefficients from the constant term up; the other axes are a batch. With r the number k with its
    bits reversed, value k is that at ``root**r``, or at ``root**(2*r + 1)`` if negacyclic.

    >>> ntt = Ntt(17, 4, negacyclic=True)
    >>> a, b = ntt.forward(np.array([[1, 1, 0, 0], [2, 0, 0, 1]], dtype=np.uint64))
    >>> ntt.inverse(ntt.pointwise(a, b)).tolist()
    [1, 2, 0, 1]
    """

    def __init__(self, modulus: int, length: int, *, negacyclic: bool = False, dtype: DTypeLike = np.uint64) -> None:
        self._modulus, self._length, self._dtype = _word(modulus), length, np.dtype(dtype)
        if self._dtype not in (np.uint32, np.uint64):
            raise TypeError(f"the words must be uint32 or uint64, not {self._dtype}")
        self._native = _core.Ntt(context(), self._modulus, length, negacyclic, self._dtype == np.uint64)

    @property
    def root(self) -> int:
        """The root of unity. Its order is the length, or twice that if negacyclic."""
        return self._native.root()

    def _check(self, array: NDArray[Any]) -> None:
        _check_result(array, self._modulus, self._dtype)
        if array.shape[-1:] != (self._length,) or not (array.flags.c_contiguous and array.flags.aligned):
            raise ValueError(f"the array must be C-contiguous and aligned, with a last axis of {self._length}")

    def forward(self, array: _Words) -> _Words:
        """Replaces the coefficients of each polynomial by its values."""
        self._check(array)
        self._native.forward(array)
        return array

    def inverse(self, array: _Words) -> _Words:
        """Undoes ``forward``, with the division by the length."""
        self._check(array)
        self._native.inverse(array)
        return array

    def pointwise(self, array: _Words, other: ArrayLike) -> _Words:
        """Multiplies the values in ``array`` by those in ``other``, which has its shape, or one polynomial for all."""
        self._check(array)
        factors = _operand(other, self._modulus, self._dtype)
        if factors.shape not in (array.shape, (self._length,)):
            raise ValueError(f"cannot multiply values of shape {array.shape} by {factors.shape}")
        is_ready = factors.flags.c_contiguous and factors.flags.aligned and not np.may_share_memory(factors, array)
        self._native.pointwise(array, factors if is_ready else factors.copy())
        return array
