"""One step of a block Cholesky factor, by SciPy's LAPACK. Called through ctypes, it lets other threads run."""

import ctypes

import numpy as np
from numba.extending import get_cython_function_address


def _call(library: str, name: str, *arguments: bytes | int | float | np.ndarray) -> None:
    """Fortran takes every argument by address."""
    kinds: dict[type, type | str] = {bytes: "S1", int: np.intc, float: float}
    arrays = [each if isinstance(each, np.ndarray) else np.array(each, kinds[type(each)]) for each in arguments]
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arrays))(address)(*(each.ctypes.data for each in arrays))


def condense(pivot: np.ndarray, side: np.ndarray, rest: np.ndarray) -> None:
    """Eliminates the first block of [[pivot, side], [., rest]] in place, on the upper triangles of C-ordered arrays.

    Afterwards pivot is U, with UᵀU the old one; side is U⁻ᵀ·side; and rest has lost sideᵀ·side.
    """
    (count, others), failed = side.shape, np.zeros(1, np.intc)
    _call("lapack", "dpotrf", b"L", count, pivot, count, failed)
    if failed[0]:
        raise ArithmeticError("the stiffness is not positive definite")
    if others:
        _call("blas", "dtrsm", b"R", b"L", b"T", b"N", others, count, 1.0, pivot, count, side, others)
        _call("blas", "dsyrk", b"L", b"N", others, count, -1.0, side, others, 1.0, rest, others)
