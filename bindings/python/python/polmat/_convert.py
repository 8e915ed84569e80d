"""From lists and from other libraries' matrices to native ones."""

import operator
from array import array
from collections.abc import Sequence
from fractions import Fraction
from math import inf, lcm
from typing import Any
from warnings import warn

from . import _core
from ._kinds import (
    Polynomial,
    agreed,
    describe,
    element,
    galois_prime,
    is_a,
    is_list,
    polynomial,
    reduced,
    sage_modulus,
    sympy_prime,
)
from ._precision import Operand


def checked_modulus(modulus: int | None) -> int:
    if modulus is None:
        raise ValueError("the modulus is not known: pass modulus=p, or modulus=0 for Q")
    if not 0 <= operator.index(modulus) < 2**64:
        raise ValueError(f"the modulus must be a prime below 2^64, or 0 for Q, not {modulus}")
    return operator.index(modulus)


def _read(text: str, modulus: int | None, format: str | None) -> _core.Matrix:
    matrix, (*_, denominator) = _core.Matrix.read(text.encode(), (modulus, format, None, False))
    if denominator is not None and denominator.entry(0, 0) != [1]:
        advice = "PolyMatrix(polmat.loads(text)) divides by it, and polmat.loads(text).numerators does not"
        warn(f"the text has a denominator, but only its numerators are used; {advice}", stacklevel=4)
    return matrix


def _parsed(entry: str, modulus: int, variables: set[str], witness: str) -> Polynomial:
    """``witness`` is another entry, which may show that a name is the variable."""
    variables.update("".join(c if c.isalpha() else " " for c in entry).split())
    try:
        matrix, rows = _read(f"[[{entry}\n]]", modulus, "text"), 1
    except ValueError:
        matrix, rows = _read(f"[[{entry}\n], [{witness}\n]]", modulus, "text"), 2
    if matrix.shape() != (rows, 1) or len(variables) > 1:
        raise ValueError(f"{entry!r} is not one polynomial in the variable of the other entries")
    if parts := matrix.fractions():
        return Polynomial(parts[0].entry(0, 0), denominator=parts[1].entry(0, 0))
    return Polynomial(matrix.entry(0, 0))


def from_coefficients(
    shape: tuple[int, int], entries: Sequence[Sequence[int | Fraction]], modulus: int
) -> _core.Matrix:
    """The entries come row by row."""
    if modulus:
        words = array("Q", (reduced(c, modulus) for entry in entries for c in entry))
        return _core.Matrix.from_entries(modulus, *shape, [len(entry) for entry in entries], words.tobytes())
    denominators = (lcm(*(c.denominator for c in entry)) for entry in entries)
    pairs = zip(entries, denominators, strict=True)
    return _core.Matrix.from_integers(*shape, [([c.numerator * (d // c.denominator) for c in e], d) for e, d in pairs])


def number(value: Any, modulus: int) -> _core.Matrix:
    """An element of the field, as a matrix."""
    return from_coefficients((1, 1), [[element(value, modulus)]], modulus)


def _table(source: Any) -> list[list[Any]]:
    if not is_list(source):
        raise TypeError(
            f"cannot make a matrix of {describe(source)}: give a list of rows, or an array; "
            "a single polynomial f is [[f]]"
        )
    rows = list(source)
    for row in rows:
        if not is_list(row):
            raise TypeError(
                f"a row must be a list of entries, not {describe(row)}: [[f, g]] is a row, and [[f], [g]] a column"
            )
    return [list(row) for row in rows]


def from_rows(source: Any, modulus: int | None, cols: int | None = None) -> Operand:
    table = _table(source)
    width = len(table[0]) if table else cols or 0
    if any(len(row) != width for row in table):
        raise ValueError("the rows differ in length")
    entries = [entry if isinstance(entry, str) else polynomial(entry) for row in table for entry in row]
    objects = [entry for entry in entries if not isinstance(entry, str)]
    known = next(filter(None, (entry.modulus for entry in objects)), 0 if any(e.is_exact for e in objects) else None)
    p = checked_modulus(known if modulus is None else modulus)
    _core.Matrix.identity(p, 0)
    names = {
        entry.variable for entry in objects if entry.variable and any([*entry.coefficients[1:], *entry.denominator[1:]])
    }
    if len(names) > 1:
        raise ValueError(f"the entries are in different variables: {', '.join(sorted(names))}")
    variables = {"".join(filter(str.isalpha, name)) for name in names}
    named = [entry for entry in entries if isinstance(entry, str) and any(map(str.isalpha, entry))]
    witness = max(named, key=lambda entry: ("^" in entry or "**" in entry, not entry.isalnum()), default="0")
    for entry in objects:
        agreed(p, entry.modulus)
    values = [_parsed(entry, p, variables, witness) if isinstance(entry, str) else entry for entry in entries]
    numerators = from_coefficients((len(table), width), [value.coefficients for value in values], p)
    precision = None
    if any(value.precision < inf for value in values):
        precision = [[value.precision for value in values[i : i + width]] for i in range(0, len(values), width)]
    if all(value.denominator == (1,) for value in values):
        return numerators, precision
    denominators = from_coefficients((len(table), width), [value.denominator for value in values], p)
    return _core.Matrix.from_fractions(numerators, denominators), precision


def from_sage(matrix: Any, modulus: int | None) -> Operand:
    p = agreed(modulus, sage_modulus(matrix.base_ring())) or 0
    return from_rows((row.list() for row in matrix.rows()), p, int(matrix.ncols()))


def from_numpy(source: Any, modulus: int | None) -> Operand:
    import numpy as np

    if is_a(source, "numpy.MaskedArray") and source.mask.any():
        raise TypeError("masked entries have no value: use filled(0) if they are zeros")
    known = galois_prime(type(source)) if is_a(source, "galois.FieldArray") else None
    data = np.asarray(source)
    if data.dtype.kind in "OU":
        return from_rows(data.tolist(), agreed(modulus, known), data.shape[1] if data.ndim > 1 else None)
    p = checked_modulus(agreed(modulus, known))
    if data.dtype.kind not in "iub":
        raise TypeError(f"coefficients must be integers, not {data.dtype}")
    if data.ndim not in (2, 3):
        raise ValueError(f"an array has two axes, or a third for the coefficients, but this has {data.ndim}")
    if data.dtype.kind == "b":
        # Any byte but 0 is true.
        data = np.minimum(data.view(np.uint8), 1)
    if p == 0:
        return from_rows(data.tolist(), 0, data.shape[1])
    words = data.astype(np.uint64, copy=False)
    if data.dtype.kind == "i" and data.size and data.min() < 0 and p > 1:
        words = np.where(data < 0, np.uint64(p) - (-words) % np.uint64(p), words)
    rows, cols, length = (*data.shape, 1)[:3]
    return _core.Matrix.from_array(p, rows, cols, length, words.tobytes()), None


def from_anything(source: Any, modulus: int | None) -> Operand:
    if isinstance(source, str):
        return _read(source, None if modulus is None else checked_modulus(modulus), None), None
    if is_a(source, "sage.Matrix"):
        return from_sage(source, modulus)
    if is_a(source, "sympy.DomainMatrix"):
        return from_anything(source.to_Matrix(), agreed(modulus, sympy_prime(source.domain)) or 0)
    if is_a(source, "sympy.MatrixBase"):
        return from_rows(source.tolist(), modulus, source.cols)
    if is_a(source, "flint.nmod_mat", "flint.fmpz_mod_mat", "flint.fmpz_mat", "flint.fmpq_mat"):
        known = int(source.modulus()) if hasattr(source, "modulus") else None
        return from_rows(source.tolist(), agreed(modulus, known) or 0, source.ncols())
    if all(hasattr(source, name) for name in ("dtype", "shape", "__array__")):
        return from_numpy(source, modulus)
    return from_rows(source, modulus)
