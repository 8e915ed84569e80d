"""Matrices for people to read. Large ones are shortened."""

import re
from fractions import Fraction
from typing import Any

from . import _core
from ._field import Base, Field, digits, in_generator

MAX_SIDE = 10
MAX_TERMS = 8
MAX_BITS = 200


def _number(c: int | Fraction, latex: bool) -> str:
    """The text of a number which is not negative."""
    parts = [c.numerator] if c.denominator == 1 else [c.numerator, c.denominator]
    texts = [str(n) if n.bit_length() <= MAX_BITS else f"({n.bit_length()} bits ...)" for n in parts]
    return rf"\frac{{{texts[0]}}}{{{texts[1]}}}" if latex and len(texts) > 1 else "/".join(texts)


def _element(field: Field, number: int, latex: bool, is_factor: bool) -> str:
    text = in_generator(field, digits(field, number))
    if text.count("+") >= MAX_TERMS:
        terms = text.split(" + ")
        text = " + ".join([*terms[:2], r"\cdots" if latex else "...", terms[-1]])
    text = f"({text})" if is_factor and "+" in text else text
    return re.sub(r"\^(\d+)", r"^{\1}", text).replace("*", "") if latex else text


def _polynomial(coefficients: list[Any], base: Base, x: str, latex: bool) -> str:
    powers = [k for k in reversed(range(len(coefficients))) if coefficients[k]]

    def term(k: int) -> str:
        variable, c = "" if k == 0 else x if k == 1 else f"{x}^{{{k}}}" if latex else f"{x}^{k}", abs(coefficients[k])
        factor = _element(base, c, latex, k > 0) if isinstance(base, Field) else _number(c, latex)
        text = variable if c == 1 and k else f"{factor}{'*' if k and not latex else ''}{variable}"
        return f"-{text}" if coefficients[k] < 0 else text

    if len(powers) <= MAX_TERMS:
        terms = list(map(term, powers))
    else:
        terms = [term(powers[0]), term(powers[1]), r"\cdots" if latex else "...", term(powers[-1])]
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _cells(matrix: _core.Matrix, base: Base, variable: str, latex: bool) -> list[list[str]]:
    def shown(count: int) -> list[int | None]:
        return list(range(count)) if count <= MAX_SIDE else [0, 1, 2, None, count - 2, count - 1]

    def cell(i: int | None, j: int | None) -> str:
        if i is None or j is None:
            return "..." if not latex else r"\cdots" if i is not None else r"\vdots" if j is not None else r"\ddots"
        above, *below = (_polynomial(part.entry(i, j), base, variable, latex) for part in parts)
        if below in ([], ["1"]):
            return above
        return rf"\frac{{{above}}}{{{below[0]}}}" if latex else f"({above})/({below[0]})"

    (rows, cols), parts = matrix.shape(), matrix.fractions() or [matrix]
    return [[cell(i, j) for j in shown(cols)] for i in shown(rows)]


def text(matrix: _core.Matrix, base: Base, variable: str) -> str:
    """An expression that gives the matrix back, unless it had to be shortened."""
    (rows, cols), degree = matrix.shape(), matrix.degree()
    over = f"field={str(base)!r}" if isinstance(base, Field) or base >> 64 else f"modulus={base}"
    if rows == 0 or cols == 0:
        return f"PolyMatrix.zero({rows}, {cols}, {over})"
    body = ",\n            ".join(map(repr, _cells(matrix, base, variable, latex=False)))
    note = f"  # {rows} x {cols}, degree {-1 if degree is None else degree}" if "..." in body else ""
    return f"PolyMatrix([{body}], {over}){note}"


def latex(matrix: _core.Matrix, base: Base, variable: str) -> str:
    size, (rows, cols) = f"{base.characteristic}^{{{base.degree}}}" if isinstance(base, Field) else base, matrix.shape()
    body = r" \\ ".join(" & ".join(row) for row in _cells(matrix, base, variable, latex=True))
    ring = (rf"\mathbb{{F}}_{{{size}}}" if size else r"\mathbb{Q}") + (
        f"({variable})" if matrix.fractions() else f"[{variable}]"
    )
    return rf"$\begin{{pmatrix}} {body} \end{{pmatrix}} \in {ring}^{{{rows} \times {cols}}}$"
