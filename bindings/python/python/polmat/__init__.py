"""Exact linear algebra on matrices of polynomials over finite fields and over Q.

>>> m = PolyMatrix([["1"], ["x"]], modulus=97)
>>> kernel = m.nullspace(popov=True)
>>> kernel.rank, kernel.basis
(1, PolyMatrix([['x', '96']], modulus=97))
>>> (kernel.basis @ m).is_zero()
True

Conventions are SageMath's: vectors are rows, the s-degree of a row v is max(deg v[j] + s[j]), and its
pivot is the rightmost entry that reaches it. Calls release the GIL, and Ctrl-C stops a long one.
"""

from ._core import SingularMatrixError, __version__
from ._field import Field
from ._files import load, loads
from ._guess import guess
from ._matrix import PolyMatrix, Prepared
from ._results import Equation, Nullspace, RationalMatrix, Structure
from ._settings import available_isas, checkpoint, release_memory, set_memory_limit, set_threads, settings

__all__ = [
    "Equation",
    "Field",
    "Nullspace",
    "PolyMatrix",
    "Prepared",
    "RationalMatrix",
    "SingularMatrixError",
    "Structure",
    "__version__",
    "available_isas",
    "checkpoint",
    "guess",
    "load",
    "loads",
    "release_memory",
    "set_memory_limit",
    "set_threads",
    "settings",
]

# Pickles name the package, so that its modules can move.
for _public in (
    Equation,
    Field,
    Nullspace,
    Prepared,
    RationalMatrix,
    Structure,
    PolyMatrix,
    PolyMatrix.from_fractions,
    guess,
    load,
    loads,
):
    _public.__module__ = __name__
