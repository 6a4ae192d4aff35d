"""The dense work on one front [[pivot, side], [., rest]], on the upper triangles of C-ordered arrays.

The kernels call SciPy's LAPACK directly, and let other threads run.
"""

from typing import Any

import numba
import numpy as np
from llvmlite.binding import add_symbol
from numba.core.types import ExternalFunction, void, voidptr
from numba.extending import get_cython_function_address


def _routine(library: str, name: str, arguments: int) -> Any:
    """Fortran takes every argument by address. Known by name, the routine can be called from a cached kernel."""
    add_symbol(f"vfoam_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return ExternalFunction(f"vfoam_{name}", void(*[voidptr] * arguments))


_potrf, _trtri = _routine("lapack", "dpotrf", 5), _routine("lapack", "dtrtri", 6)
_trmm, _syrk = _routine("blas", "dtrmm", 11), _routine("blas", "dsyrk", 10)
_LETTERS, _SIGNS = np.frombuffer(b"LRTN", np.uint8), np.array([1.0, -1.0])


@numba.njit(cache=True, nogil=True)
def condense(pivot: np.ndarray, side: np.ndarray, rest: np.ndarray) -> None:
    """Eliminates the first block in place. Raises ArithmeticError if it is not positive definite.

    With UᵀU the old pivot, the new one is U⁻¹, since multiplying is twice as fast as solving. Side is then U⁻ᵀ·side,
    and rest has lost sideᵀ·side.
    """
    numbers = np.empty(3, np.intc)
    numbers[0], numbers[1] = side.shape
    count, others, failed = numbers.ctypes, numbers[1:].ctypes, numbers[2:].ctypes
    lower, right, turned, plain = _LETTERS.ctypes, _LETTERS[1:].ctypes, _LETTERS[2:].ctypes, _LETTERS[3:].ctypes
    one, minus_one = _SIGNS.ctypes, _SIGNS[1:].ctypes
    _potrf(lower, count, pivot.ctypes, count, failed)
    if numbers[2]:
        raise ArithmeticError("the stiffness is not positive definite")
    _trtri(lower, plain, count, pivot.ctypes, count, failed)
    if len(rest):
        _trmm(right, lower, turned, plain, others, count, one, pivot.ctypes, count, side.ctypes, others)
        _syrk(lower, plain, others, count, minus_one, side.ctypes, others, one, rest.ctypes, others)
    for row in range(numbers[0]):  # this late use also keeps the numbers alive through the calls
        pivot[row, :row] = 0


@numba.njit(cache=True, nogil=True)
def add(blocks: np.ndarray, slots: np.ndarray, pivot: np.ndarray, side: np.ndarray, rest: np.ndarray) -> None:
    """Adds symmetric blocks (n, k·width, k·width) at the front's nodes `slots` (n, k).

    Where a block's slots rise, its lower triangle does not matter. Unsigned indices spare the test for negative ones.
    """
    width = blocks.shape[1] // max(slots.shape[1], 1)
    for each in range(len(blocks)):
        at = slots[each]
        for i in range(blocks.shape[1]):
            row, own = blocks[each, i], at[i // width]
            here = own * width + i % width
            near, far = (pivot[here], side[here]) if here < len(pivot) else (row, rest[here - len(pivot)])
            for node in range(len(at)):
                if at[node] >= own:
                    there, start = at[node] * width, np.uint64(node * width)
                    if there < len(pivot):
                        for k in range(np.uint64(width)):
                            near[np.uint64(there) + k] += row[start + k]
                    else:
                        for k in range(np.uint64(width)):
                            far[np.uint64(there - len(pivot)) + k] += row[start + k]
