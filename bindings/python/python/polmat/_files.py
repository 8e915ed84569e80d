"""Reading files."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _core
from ._matrix import PolyMatrix, _nullspace, _rational, _wrap
from ._results import Nullspace, Path, RationalMatrix, Stored

if TYPE_CHECKING:
    from ._core import _Keys as Keys


def _result(matrix: _core.Matrix, keys: Keys) -> PolyMatrix | Nullspace | RationalMatrix:
    _, degrees, minimal, method, denominator = keys
    if denominator is not None:
        return _rational(matrix, keys)
    return _wrap(matrix) if None in (degrees, minimal, method) else _nullspace(matrix, keys)


def loads(
    data: bytes | str,
    modulus: int | None = None,
    format: str | None = None,
    *,
    variable: str | None = None,
    exact_decimals: bool = False,
) -> PolyMatrix | Nullspace | RationalMatrix:
    """Reads the content of a file in any format. A result comes back as the result that it was."""
    return _result(
        *_core.Matrix.read(
            data.encode() if isinstance(data, str) else bytes(data), (modulus, format, variable, exact_decimals)
        )
    )


def load(
    path: Path,
    modulus: int | None = None,
    format: str | None = None,
    *,
    variable: str | None = None,
    exact_decimals: bool = False,
) -> PolyMatrix | Nullspace | RationalMatrix:
    """Reads a file in any format. A result comes back as the result that it was.

    The modulus 0 is Q. A decimal such as 0.25 is refused, unless ``exact_decimals`` reads it as a fraction.
    """
    try:
        return _result(*_core.Matrix.load(path, (modulus, format, variable, exact_decimals)))
    except (ValueError, OSError) as error:
        raise type(error)(f"{path}: {error}") from None


Stored._read = loads
