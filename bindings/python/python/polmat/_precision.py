"""How many coefficients of each entry are known, for matrices that were made of power series.

A matrix stores only polynomials, so the O(x^9) of a series would pass for zeros. Its precision follows it through
rearrangements, sums and products, and an operation that reads coefficients beyond it is refused.
"""

from collections.abc import Iterable, Sequence
from math import inf

from . import _core

#: For each entry, the power from which its coefficients are unknown. It is ``inf`` for a polynomial.
Table = list[list[float]]
#: ``None`` stands for a matrix of polynomials.
Precision = Table | None
Operand = tuple[_core.Matrix, Precision]


def of_table(table: Table) -> Precision:
    return table if any(power < inf for row in table for power in row) else None


def _table(matrix: _core.Matrix, precision: Precision) -> Table:
    rows, cols = matrix.shape()
    return precision or [[inf] * cols for _ in range(rows)]


def transposed(precision: Precision) -> Precision:
    return precision and [list(column) for column in zip(*precision, strict=True)]


def selected(precision: Precision, rows: Sequence[int], cols: Sequence[int]) -> Precision:
    return precision and of_table([[precision[i][j] for j in cols] for i in rows])


def stacked(a: Operand, b: Operand) -> Precision:
    return (a[1] or b[1]) and _table(*a) + _table(*b)


def augmented(a: Operand, b: Operand) -> Precision:
    return (a[1] or b[1]) and [left + right for left, right in zip(_table(*a), _table(*b), strict=True)]


def of_sum(a: Operand, b: Operand) -> Precision:
    return (a[1] or b[1]) and [list(map(min, *rows)) for rows in zip(_table(*a), _table(*b), strict=True)]


def shifted(precision: Precision, powers: Iterable[int]) -> Precision:
    """The precision of each row times its power of x."""
    return precision and [[max(p + power, 0) for p in row] for row, power in zip(precision, powers, strict=False)]


def truncated(precision: Precision, order: int) -> Precision:
    """An entry that is known up to the order becomes a polynomial."""
    return precision and of_table([[p if p < order else inf for p in row] for row in precision])


def _with_valuations(matrix: _core.Matrix, precision: Precision) -> list[list[tuple[float, float]]]:
    """For each entry, its precision, and the least power whose coefficient may not be zero."""

    def valuation(i: int, j: int) -> float:
        return next((power for power, c in enumerate(matrix.entry(i, j)) if c), inf)

    table = _table(matrix, precision)
    return [[(p, min(p, valuation(i, j))) for j, p in enumerate(row)] for i, row in enumerate(table)]


def _of_term(f: tuple[float, float], g: tuple[float, float]) -> float:
    return min(f[0] + g[1], f[1] + g[0])


def of_product(a: Operand, b: Operand) -> Precision:
    if not (a[1] or b[1]):
        return None
    columns = list(zip(*_with_valuations(*b), strict=True))
    return of_table([[min(map(_of_term, row, column)) for column in columns] for row in _with_valuations(*a)])


def of_multiple(m: Operand, factor: Operand) -> Precision:
    """The precision of a matrix times one of a single entry."""
    if not (m[1] or factor[1]):
        return None
    [[f]] = _with_valuations(*factor)
    return of_table([[_of_term(entry, f) for entry in row] for row in _with_valuations(*m)])


def ensure_known(precision: Precision, orders: Sequence[int], *, row_wise: bool = False) -> None:
    """Refuses an order beyond the precision. There is one order for all, or one for each column or row."""
    for i, row in enumerate(precision if precision and orders else []):
        for j, known in enumerate(row):
            if (order := orders[(i if row_wise else j) % len(orders)]) > known:
                raise ValueError(
                    f"{order} terms are needed, but entry ({i}, {j}) is a series that ends in O(x^{known}); "
                    f"compute more terms, or take it as a polynomial with truncate({known})"
                )
