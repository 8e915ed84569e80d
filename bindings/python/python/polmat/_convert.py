"""From lists and from other libraries' matrices to native ones."""

import re
from collections.abc import Sequence
from functools import reduce
from math import inf, lcm
from typing import Any
from warnings import warn

from . import _bulk, _core
from ._classes import describe, is_a
from ._field import Base, Field, agreed, required
from ._kinds import (
    Polynomial,
    element,
    ensure_within,
    galois_base,
    is_list,
    numbers,
    polynomial,
    reduced,
    sage_ring_base,
    sympy_prime,
)
from ._precision import Precision

#: A matrix, the precision of its series, the field that was given or found, and likewise the variable.
Converted = tuple[_core.Matrix, Precision, Base | None, Any]


def _read(text: str, base: Base | None, format: str | None, variable: Any) -> tuple[_core.Matrix, str | None]:
    """A matrix, and the variable of its text."""
    name = None if variable is None else str(variable)
    matrix, (*_, denominator), used = _core.Matrix.read(text.encode(), (base, format, name, False, None))
    if denominator is not None and denominator.entry(0, 0) != [1]:
        advice = "PolyMatrix(polmat.loads(text)) divides by it, and polmat.loads(text).numerators does not"
        warn(f"the text has a denominator, but only its numerators are used; {advice}", stacklevel=4)
    return matrix, used


def _letters(entry: str, base: Base) -> list[str]:
    """The runs of letters in a text, but for the generator of the field."""
    if isinstance(base, Field):
        entry = re.sub(rf"(?<![^\W\d]){re.escape(base.generator)}(?!\w)", " ", entry)
    return "".join(c if c.isalpha() else " " for c in entry).split()


def _parsed(entry: str, base: Base, variables: set[str], witness: str, variable: Any) -> Polynomial:
    """``witness`` is another entry, which may show that a name is the variable."""
    variables.update(_letters(entry, base))
    try:
        (matrix, used), rows = _read(f"[[{entry}\n]]", base, "text", variable), 1
    except ValueError:
        (matrix, used), rows = _read(f"[[{entry}\n], [{witness}\n]]", base, "text", variable), 2
    if matrix.shape() != (rows, 1) or len(variables) > 1:
        raise ValueError(f"{entry!r} is not one polynomial in the variable of the other entries")
    if parts := matrix.fractions():
        return Polynomial(parts[0].entry(0, 0), base, used, denominator=parts[1].entry(0, 0))
    return Polynomial(matrix.entry(0, 0), base, used)


def from_coefficients(shape: tuple[int, int], entries: Sequence[Sequence[Any]], base: Base) -> _core.Matrix:
    """The entries come row by row. Over an extension field, they have the numbers of elements."""
    if isinstance(base, Field):
        return _bulk.of_numbers(shape, entries, base)
    if base:
        return _bulk.of_numbers(
            shape, [[c % base if type(c) is int else reduced(c, base) for c in f] for f in entries], base
        )
    denominators = (lcm(*(c.denominator for c in entry)) for entry in entries)
    pairs = zip(entries, denominators, strict=True)
    return _core.Matrix.from_integers(*shape, [([c.numerator * (d // c.denominator) for c in e], d) for e, d in pairs])


def constant(value: Any, base: Base) -> _core.Matrix:
    """An element of the field, as a matrix. That of an extension may be given as any entry of degree 0."""
    if not isinstance(base, Field):
        return from_coefficients((1, 1), [[element(value, base)]], base)
    matrix = from_rows([[value]], base)[0]
    if matrix.degree() or matrix.fractions():
        raise ValueError(f"expected an element of the field, not {value!r}")
    return matrix


def point(value: Any, base: Base) -> int:
    """The number of an element of a finite field."""
    if isinstance(base, Field):
        return int(sum(constant(value, base).entry(0, 0)))
    return reduced(element(value, base), base)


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


def _in_bulk(shape: tuple[int, int], entries: list[Any], given: Base | None) -> Converted | None:
    """The matrix of entries that are all in one ring. What is wrong with them is left to be found entry by entry."""
    try:
        if (found := _bulk.read(shape, entries)) is None:
            return None
        matrix, own, variable = found
        if given is None or given == own:
            return matrix, None, own, variable
        return None if isinstance(given, Field) else (from_native(matrix, own, given), None, given, variable)
    except ValueError:
        return None


def from_rows(
    source: Any, given: Base | None, cols: int | None = None, *, takes_residues: bool = False, variable: Any = None
) -> Converted:
    """``variable`` is that of the entries which are strings."""
    table = _table(source)
    width = len(table[0]) if table else cols or 0
    if any(len(row) != width for row in table):
        raise ValueError("the rows differ in length")
    flat = [entry for row in table for entry in row]
    if converted := _in_bulk((len(table), width), flat, given):
        return converted
    entries = [entry if isinstance(entry, str) else polynomial(entry) for entry in flat]
    objects = [entry for entry in entries if not isinstance(entry, str)]
    if given is None:
        found = reduce(agreed, (entry.base for entry in objects), None)
        given = found or (0 if any(entry.is_exact for entry in objects) else None)
    base = required(given)
    _core.Matrix.identity(base, 0)
    in_variable = [f for f in objects if f.variable is not None and (any(f.coefficients[1:]) or any(f.denominator[1:]))]
    names = {str(each) for each in {f.variable for f in in_variable}}
    if len(names) > 1:
        raise ValueError(f"the entries are in different variables: {', '.join(sorted(names))}")
    variables = {"".join(filter(str.isalpha, name)) for name in names}
    named = [entry for entry in entries if isinstance(entry, str) and _letters(entry, base)]
    witness = max(named, key=lambda entry: ("^" in entry or "**" in entry, not entry.isalnum()), default="0")
    for found in {entry.base for entry in objects}:
        ensure_within(base, found)
    values = [
        _parsed(entry, base, variables, witness, variable) if isinstance(entry, str) else entry for entry in entries
    ]

    def matrix(polys: list[Polynomial]) -> _core.Matrix:
        entries = [
            numbers(f, base, takes_residues=takes_residues) if isinstance(base, Field) else f.coefficients
            for f in polys
        ]
        return from_coefficients((len(table), width), entries, base)

    numerators = matrix(values)
    precision, variable = None, next((f.variable for f in in_variable + values if f.variable is not None), None)
    if any(value.precision < inf for value in values):
        precision = [[value.precision for value in values[i : i + width]] for i in range(0, len(values), width)]
    if all(value.denominator == (1,) for value in values):
        return numerators, precision, base, variable
    denominators = matrix([value._replace(coefficients=value.denominator) for value in values])
    return _core.Matrix.from_fractions(numerators, denominators), precision, base, variable


def _over(given: Base | None, found: Base | None) -> Base | None:
    """The field for a source that may know its own. That is kept if it is the given one, as it knows its library."""
    if given is not None:
        ensure_within(given, found)
    return found if given is None or given == found else given


def from_sage(matrix: Any, given: Base | None) -> Converted:
    ring, shape = matrix.base_ring(), (int(matrix.nrows()), int(matrix.ncols()))
    base, entries = _over(given, sage_ring_base(ring)) or 0, matrix.list()
    if converted := _in_bulk(shape, entries, base):
        return converted
    if not isinstance(base, Field) and is_a(ring.one(), "sage.IntegerMod_abstract", "sage.Integer"):
        return from_coefficients(shape, [[int(c)] for c in entries], base), None, base, None
    rows = [entries[i * shape[1] : (i + 1) * shape[1]] for i in range(shape[0])]
    # An integer of a matrix over Z is no number of an element.
    native, precision, _, variable = from_rows(rows, base, shape[1], takes_residues=True)
    return native, precision, base, ring.variable_name() if is_a(ring.one(), "sage.Polynomial") else variable


def from_numpy(source: Any, given: Base | None) -> Converted:
    import numpy as np

    if is_a(source, "numpy.MaskedArray") and source.mask.any():
        raise TypeError("masked entries have no value: use filled(0) if they are zeros")
    given = _over(given, galois_base(type(source)) if is_a(source, "galois.FieldArray") else None)
    data = np.asarray(source)
    if data.dtype.kind in "OU":
        if isinstance(given, Field) and data.ndim == 2 and all(isinstance(value, int) for value in data.flat):
            data = data[..., None]
        return from_rows(data.tolist(), given, data.shape[1] if data.ndim > 1 else None)
    base = required(given)
    if data.dtype.kind not in "iub":
        raise TypeError(f"coefficients must be integers, not {data.dtype}")
    if data.ndim not in (2, 3):
        raise ValueError(f"an array has two axes, or a third for the coefficients, but this has {data.ndim}")
    if data.dtype.kind == "b":
        # Any byte but 0 is true.
        data = np.minimum(data.view(np.uint8), 1)
    rows, cols, length = (*data.shape, 1)[:3]
    is_negative = data.dtype.kind == "i" and data.size and data.min() < 0
    if (base.size > 2**64 or is_negative) if isinstance(base, Field) else not 0 < base < 2**64:
        return from_rows(data.reshape(rows, cols, length).tolist(), base, cols)
    words = data.astype(np.uint64, copy=False)
    if is_negative and isinstance(base, int) and base > 1:
        words = np.where(data < 0, np.uint64(base) - (-words) % np.uint64(base), words)
    return _core.Matrix.from_array(base, rows, cols, length, words.tobytes()), None, base, None


def from_native(matrix: _core.Matrix, own: Base, base: Base) -> _core.Matrix:
    """The image of a matrix over Q, or of one over a prime field in an extension, or the same matrix."""
    if own or not base:
        ensure_within(base, own)
    if own == base:
        return matrix
    if isinstance(base, int) and base < 2**64:
        return matrix.reduce(base)
    if matrix.fractions():
        raise ValueError("a matrix with denominators cannot change its field")
    (rows, cols), p = matrix.shape(), base.characteristic if isinstance(base, Field) else base
    entries = [[reduced(c, p) for c in matrix.entry(i, j)] for i in range(rows) for j in range(cols)]
    return from_coefficients((rows, cols), entries, base)


def from_anything(source: Any, given: Base | None, variable: Any) -> Converted:
    """``variable`` is that of any text in the source."""
    if isinstance(source, str):
        matrix, used = _read(source, given, None, variable)
        return matrix, None, given, used
    if is_a(source, "sage.Matrix"):
        return from_sage(source, given)
    if is_a(source, "sympy.DomainMatrix"):
        rows = source.to_list() if source.domain.is_PolynomialRing else source.to_Matrix().tolist()
        return from_rows(rows, _over(given, sympy_prime(source.domain)) or 0, source.shape[1])
    if is_a(source, "sympy.MatrixBase"):
        return from_rows(source.tolist(), given, source.cols)
    if is_a(source, "flint.nmod_mat", "flint.fmpz_mod_mat", "flint.fmpz_mat", "flint.fmpq_mat"):
        known = int(source.modulus()) if hasattr(source, "modulus") else None
        base = _over(given, known) or 0
        if not isinstance(base, Field) and not is_a(source, "flint.fmpq_mat"):
            shape = source.nrows(), source.ncols()
            return from_coefficients(shape, [[int(c)] for c in source.entries()], base), None, base, None
        return from_rows(source.tolist(), base, source.ncols(), takes_residues=True)
    if all(hasattr(source, name) for name in ("dtype", "shape", "__array__")):
        return from_numpy(source, given)
    return from_rows(source, given, variable=variable)
