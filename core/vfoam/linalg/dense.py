"""The dense work on one front [[pivot, side], [., rest]], on the upper triangles of C-ordered arrays.

The kernels call SciPy's LAPACK by symbol, and let other threads run. Where that fails, SciPy's wrappers do the work.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

import numba
import numpy as np
from llvmlite.binding import add_symbol
from numba.core.types import ExternalFunction, void, voidptr
from numba.extending import get_cython_function_address
from scipy.linalg import lapack

Condense = Callable[[np.ndarray, np.ndarray, np.ndarray], None]

NOT_DEFINITE = "the stiffness is not positive definite"
HOMES = {"dpotrf": "lapack", "dtrtri": "lapack", "dtrmm": "blas", "dsyrk": "blas"}


def _routine(name: str, arguments: int) -> Any:
    """Fortran takes every argument by address. Known by name, the routine can be called from a cached kernel."""
    return ExternalFunction(f"vfoam_{name}", void(*[voidptr] * arguments))


_potrf, _trtri = _routine("dpotrf", 5), _routine("dtrtri", 6)
_trmm, _syrk = _routine("dtrmm", 11), _routine("dsyrk", 10)
_LETTERS, _SIGNS = np.frombuffer(b"LRTN", np.uint8), np.array([1.0, -1.0])


def condense(pivot: np.ndarray, side: np.ndarray, rest: np.ndarray) -> None:
    """Eliminates the first block in place. Raises ArithmeticError if it is not positive definite.

    With UᵀU the old pivot, the new one is U⁻¹, since multiplying is twice as fast as solving. Side is then U⁻ᵀ·side,
    and rest has lost sideᵀ·side.
    """
    condenser()(pivot, side, rest)


@cache
def condenser() -> Condense:
    """The kernel, if on this computer it links, compiles and gets a small front right; else its plain twin."""
    front = np.triu(np.eye(5) + 1 / np.arange(1, 26).reshape(5, 5))
    found, expected = ([block.copy() for block in (front[:3, :3], front[:3, 3:], front[3:, 3:])] for _ in range(2))
    try:
        _link()
        condense_by_symbol(*found)
    except Exception:  # SciPy, LLVM and Numba each fail in their own way
        return condense_by_wrappers
    condense_by_wrappers(*expected)
    right = all(np.allclose(np.triu(one), np.triu(other)) for one, other in zip(found, expected, strict=True))
    return condense_by_symbol if right else condense_by_wrappers


def _link() -> None:
    for name, library in HOMES.items():
        module = f"scipy.linalg.cython_{library}"
        if ", int *" not in repr(import_module(module).__pyx_capi__[name]):  # a call would crash
            raise TypeError(f"{name} does not take 32-bit integers")
        add_symbol(f"vfoam_{name}", get_cython_function_address(module, name))


def condense_by_wrappers(pivot: np.ndarray, side: np.ndarray, rest: np.ndarray) -> None:
    upper, failed = lapack.dpotrf(pivot, lower=False, clean=True)
    if failed:
        raise ArithmeticError(NOT_DEFINITE)
    pivot[:] = lapack.dtrtri(upper, lower=False)[0]
    side[:] = pivot.T @ side
    rest -= side.T @ side


@numba.njit(cache=True, nogil=True)
def condense_by_symbol(pivot: np.ndarray, side: np.ndarray, rest: np.ndarray) -> None:
    """Only for after `_link`."""
    numbers = np.empty(3, np.intc)
    numbers[0], numbers[1] = side.shape
    count, others, failed = numbers.ctypes, numbers[1:].ctypes, numbers[2:].ctypes
    lower, right, turned, plain = _LETTERS.ctypes, _LETTERS[1:].ctypes, _LETTERS[2:].ctypes, _LETTERS[3:].ctypes
    one, minus_one = _SIGNS.ctypes, _SIGNS[1:].ctypes
    _potrf(lower, count, pivot.ctypes, count, failed)
    if numbers[2]:
        raise ArithmeticError(NOT_DEFINITE)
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
