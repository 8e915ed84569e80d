"""Reading files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _core
from ._field import Base, checked_base
from ._matrix import PolyMatrix, _wrap
from ._operations import _equation, _nullspace, _rational
from ._results import Equation, Nullspace, Path, RationalMatrix, Stored

if TYPE_CHECKING:
    from ._core import _Keys as Keys


_Result = PolyMatrix | Nullspace | RationalMatrix | Equation


def _result(matrix: _core.Matrix, keys: Keys, variable: str | None, given: Base | None) -> _Result:
    _, degrees, minimal, method, of_equation, denominator = keys
    wrapped = _wrap(matrix, None, given, variable)
    if denominator is not None:
        return _rational(wrapped, keys)
    if of_equation is not None:
        return _equation(wrapped, keys)
    return wrapped if None in (degrees, minimal, method) else _nullspace(wrapped, keys)


def loads(
    data: bytes | str,
    modulus: int | None = None,
    format: str | None = None,
    field: Any = None,
    *,
    variable: str | None = None,
    exact_decimals: bool = False,
    term_shape: tuple[int, int] | None = None,
) -> _Result:
    """Reads the content of a file in any format. A result comes back as the result that it was."""
    content, given = data.encode() if isinstance(data, str) else bytes(data), checked_base(modulus, field)
    matrix, keys, used = _core.Matrix.read(content, (given, format, variable, exact_decimals, term_shape))
    return _result(matrix, keys, variable or used, given)


def load(
    path: Path,
    modulus: int | None = None,
    format: str | None = None,
    field: Any = None,
    *,
    variable: str | None = None,
    exact_decimals: bool = False,
    term_shape: tuple[int, int] | None = None,
) -> _Result:
    """Reads a file in any format. A result comes back as the result that it was.

    The modulus 0 is Q, and ``field`` is anything that ``Field`` takes. A decimal such as 0.25 is refused, unless
    ``exact_decimals`` reads it as a fraction. With ``term_shape``, the file has the constant terms of a sequence, one
    below the other or in the format ``"cado"``, and term k becomes the coefficient of x^k.
    """
    given = checked_base(modulus, field)
    try:
        matrix, keys, used = _core.Matrix.load(path, (given, format, variable, exact_decimals, term_shape))
    except (ValueError, OSError) as error:
        raise type(error)(f"{path}: {error}") from None
    return _result(matrix, keys, variable or used, given)


Stored._read = loads
