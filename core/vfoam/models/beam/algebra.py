"""Small tools that the elements share. A node has six unknowns: its displacement, then its rotation."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

STEP = 1e-30


def partials(function: Callable[..., np.ndarray], *inputs: np.ndarray) -> list[np.ndarray]:
    """Exact derivatives, by complex step, of a function that works row by row; inputs are (n,) or (n, k)."""
    found = []
    for at, given in enumerate(inputs):
        steps = np.eye(given.shape[1]) if given.ndim == 2 else np.ones(1)
        columns = [function(*inputs[:at], given + 1j * STEP * step, *inputs[at + 1 :]).imag / STEP for step in steps]
        found.append(np.stack(columns, axis=-1) if given.ndim == 2 else columns[0])
    return found


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Along the last axis, and without conjugating."""
    return np.einsum("...i,...i->...", a, b)


def skew(vectors: np.ndarray) -> np.ndarray:
    """The matrices (..., 3, 3) that take w to vector × w."""
    return np.cross(np.eye(3), vectors[..., None, :])


def stiffness_of(strains: np.ndarray, nodes: np.ndarray, count: int) -> sp.bsr_matrix:
    """BᵀB over `count` nodes, where `strains` (m, k, rows, 6) weighs the unknowns of each element's k `nodes`."""
    starts = np.arange(len(nodes) + 1) * nodes.shape[1]
    blocks = strains.reshape(-1, *strains.shape[2:])
    operator = sp.bsr_matrix((blocks, nodes.ravel(), starts), shape=(len(nodes) * strains.shape[2], 6 * count))
    return operator.T @ operator
