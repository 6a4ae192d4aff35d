"""Sparse Cholesky factors by CHOLMOD."""

from collections.abc import Callable

import cvxopt
import numpy as np
import scipy.sparse as sp
from cvxopt import cholmod

Solve = Callable[[np.ndarray], np.ndarray]


def factorize(matrix: sp.sparray, order: np.ndarray | None = None) -> Solve:
    """A solver for a positive definite matrix, of which the lower triangle is read; it takes (n,) or (n, k).

    `order` is a fill-reducing permutation to try beside CHOLMOD's own. Raises ArithmeticError if not definite.
    """
    lower = sp.tril(matrix, format="csc").tocoo()
    rows, columns = (cvxopt.matrix(index.astype(np.int64)) for index in (lower.row, lower.col))
    stored = cvxopt.spmatrix(cvxopt.matrix(lower.data), rows, columns, lower.shape)
    given = {} if order is None else {"p": cvxopt.matrix(order.astype(np.int64))}
    factor = cholmod.symbolic(stored, **given)
    cholmod.numeric(stored, factor)

    def solve(right: np.ndarray) -> np.ndarray:
        answer = cvxopt.matrix(np.asfortranarray(right.reshape(len(right), -1), dtype=float))
        cholmod.solve(factor, answer)
        return np.array(answer).reshape(right.shape)

    return solve
