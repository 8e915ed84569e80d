"""Equations from the terms of a sequence."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Literal

from . import _convert, _core, _kinds
from ._classes import describe, is_a
from ._field import Base, checked_base
from ._matrix import PolyMatrix, _wrap
from ._operations import _equation
from ._results import Equation
from ._settings import context

#: The 1×1 matrix that has the terms as its coefficients, their number and the index of the first, if those are known.
_Terms = tuple[PolyMatrix, int | None, int | None]


def _read(content: bytes, given: Base | None) -> _Terms:
    sequence, count, first = _core.Matrix.read_terms(content, (given, None, None, False, None))
    return _wrap(sequence, None, given), count, first


def _terms(source: Any, given: Base | None) -> _Terms:
    if isinstance(source, str):
        if not source.isdigit() and os.path.isfile(source):
            raise ValueError(f"a string holds the terms themselves: to read a file, pass Path({source!r})")
        return _read(source.encode(), given)
    if isinstance(source, os.PathLike):
        try:
            return _read(Path(source).read_bytes(), given)
        except ValueError as error:
            raise ValueError(f"{source}: {error}") from None
    if is_a(source, "sage.PowerSeries"):
        source = PolyMatrix([[source]])
    if isinstance(source, PolyMatrix):
        base = source._base if given is None else given
        sequence, count, _ = _convert.from_native(source._native, source._base, base).as_terms()
        if source._precision and source.shape == (1, 1):
            count = int(source._precision[0][0])
        return _wrap(sequence, None, base, source._variable), count, None
    if not _kinds.is_list(source):
        raise TypeError(
            f"expected a list of terms, a text, a path, a power series or a PolyMatrix, not {describe(source)}"
        )
    terms = list(source)
    if terms and all(isinstance(term, str) for term in terms):
        row = _wrap(*_convert.from_rows([terms], 0 if given is None else given))
        return _terms(row, None) if len(terms) > 1 else (row, 1, None)
    known = _kinds.polynomial(terms).base
    return _wrap(*_convert.from_rows([[terms]], 0 if given is None and known is None else given)), len(terms), None


def guess(
    terms: Any,
    modulus: int | None = None,
    *,
    field: Any = None,
    kind: Literal["recurrence", "differential", "algebraic"] | None = None,
    count: int | None = None,
    first: int | None = None,
    min_order: int = 0,
    max_order: int | None = None,
    max_degree: int | None = None,
    spare: int | None = None,
) -> Equation:
    """A recurrence, a differential equation or an algebraic equation that holds for the terms of a sequence.

    ``terms`` is a list of numbers, a text or the ``Path`` of a file such as a b-file of the OEIS, a power series of
    SageMath, or a ``PolyMatrix``. They are over Q unless they know their field, or one is given. ``count`` is how many
    of them are used, and is needed for the coefficients of a 1×1 matrix. ``first`` is the index of the first.

    Without a ``kind``, each is tried in turn. The equation has the least order that can be found, and for that the
    least degree. It satisfies ``spare`` more conditions than it has unknowns, by default 4, or up to 30 over a small
    field. Without an equation, a ``ValueError`` says which orders and degrees are ruled out.

    >>> print(guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862]))
    (n + 2)*a(n + 1) - (4*n + 2)*a(n) = 0
    """
    sequence, known, start = _terms(terms, checked_base(modulus, field))
    if count is None and known is None:
        raise ValueError("a 1×1 matrix does not show how many of its coefficients are terms: pass count=...")
    if count is not None and known is not None and count > known:
        raise ValueError(f"count={count} asks for more terms than the {known} that there are")
    options = kind, (start or 0) if first is None else first, min_order, max_order, max_degree, spare
    row, keys = context().run("guess", sequence._native, order=(known or 0) if count is None else count, guess=options)
    # The variable of a recurrence is the index, and not that of a series.
    is_recurrence = keys[4][0] == "recurrence"
    return _equation(_wrap(row, None, sequence._base, None if is_recurrence else sequence._variable), keys)
