"""Small tools that the elements share. A node has six unknowns: its displacement, then its rotation."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

STEP = 1e-30


def stepped(values: np.ndarray) -> list[np.ndarray]:
    """Values (n,) or (..., k) after a complex step in each of their columns."""
    return [values + 1j * STEP * step for step in (np.eye(values.shape[-1]) if values.ndim > 1 else np.ones(1))]


def partials(function: Callable[..., np.ndarray], *inputs: np.ndarray) -> list[np.ndarray]:
    """Exact derivatives, by complex step, of a function that works row by row."""
    found = []
    for at, given in enumerate(inputs):
        columns = [function(*inputs[:at], each, *inputs[at + 1 :]).imag / STEP for each in stepped(given)]
        found.append(np.stack(columns, axis=-1).reshape(given.shape))
    return found


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Along the last axis, and without conjugating."""
    return np.einsum("...i,...i->...", a, b)


def skew(vectors: np.ndarray) -> np.ndarray:
    """The matrices (..., 3, 3) that take w to vector × w."""
    return np.cross(np.eye(3), vectors[..., None, :])


def positive(values: np.ndarray) -> np.ndarray:
    return np.where(values.real > 0, values, 0)


def tanh(values: np.ndarray) -> np.ndarray:
    """Of positive values. NumPy's own overflows on Windows after a complex step."""
    decay = np.exp(-2 * values)
    return (1 - decay) / (1 + decay)


def operator_of(rows: np.ndarray, nodes: np.ndarray, count: int) -> sp.bsr_matrix:
    """The matrix on `count` nodes, where `rows` (m, k, r, 6) weighs the unknowns of each element's k `nodes`."""
    starts = np.arange(len(nodes) + 1) * nodes.shape[1]
    blocks = rows.reshape(-1, *rows.shape[2:])
    return sp.bsr_matrix((blocks, nodes.ravel(), starts), shape=(len(nodes) * rows.shape[2], 6 * count))


def stiffness_of(strains: np.ndarray, nodes: np.ndarray, count: int) -> sp.bsr_matrix:
    """BᵀB, where B is the operator of the strains."""
    operator = operator_of(strains, nodes, count)
    return operator.T @ operator
