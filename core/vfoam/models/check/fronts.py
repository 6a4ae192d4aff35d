"""A multifrontal Cholesky solve along the tree of a nested dissection.

Element matrices go straight into dense fronts. For these wide elements, assembling a sparse matrix and handing it to
CHOLMOD takes several times as long as the factoring, and the tree tells the cost before any of it is spent.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np
from scipy.linalg import blas, lapack


@dataclass(frozen=True, eq=False)
class Front:
    """A group of pieces, as its two halves or, in a leaf, as `members`. No other piece has its `inner` nodes."""

    halves: tuple["Front", ...]
    members: np.ndarray
    inner: np.ndarray
    outer: np.ndarray

    @property
    def order(self) -> np.ndarray:
        """The inner nodes of this front and those below it, as they are eliminated."""
        return np.concatenate([*(half.order for half in self.halves), self.inner])

    @property
    def entries(self) -> float:
        """How many numbers the factor holds for this front and those below it."""
        return 9.0 * len(self.inner) * (len(self.inner) + len(self.outer)) + sum(half.entries for half in self.halves)


def plan(nodes: np.ndarray, paths: np.ndarray) -> Front:
    """The root front for elements with `nodes` (n, k) in the groups `paths` (n,) of `dissect`."""
    uses, depths = np.bincount(nodes.ravel()), np.frexp(paths)[1]

    def front(members: np.ndarray, depth: int) -> tuple[Front, np.ndarray]:
        halves: tuple[Front, ...] = ()
        if depths[members[0]] == depth:
            seen, counts = np.unique(nodes[members], return_counts=True)
        else:
            side = paths[members] >> (depths[members] - depth - 1) & 1
            halves, shared = zip(*(front(members[side == each], depth + 1) for each in (0, 1)), strict=True)
            seen, index = np.unique(np.concatenate([half.outer for half in halves]), return_inverse=True)
            members, counts = members[:0], np.bincount(index, np.concatenate(shared))
        inner = counts == uses[seen]
        return Front(halves, members, seen[inner], seen[~inner]), counts[~inner]

    return front(np.arange(len(nodes)), 1)[0]


def solve(
    root: Front, nodes: np.ndarray, matrices: Callable[[np.ndarray], np.ndarray], forces: np.ndarray
) -> np.ndarray:
    """Displacements under `forces` (unknowns, cases). `matrices` gives the stiffness (n, 3k, 3k) of chosen elements.

    Raises ArithmeticError if the stiffness is not positive definite.
    """
    answer, slot, factors = forces.copy(), np.empty(len(forces), np.int64), []
    turn = np.argsort(root.order)  # outer nodes go by their turn, so that adding a block runs along memory

    def eliminate(front: Front) -> tuple[np.ndarray, np.ndarray]:
        """The front's outer unknowns, and the stiffness that they are left with, as a lower triangle."""
        blocks = [eliminate(half) for half in front.halves]
        if not blocks:
            blocks = list(zip(unknowns(nodes[front.members]), matrices(front.members).swapaxes(1, 2), strict=True))
        inner, outer = unknowns(front.inner), unknowns(front.outer[np.argsort(turn[front.outer])])
        count, size = len(inner), len(inner) + len(outer)
        slot[inner], slot[outer] = np.arange(count), np.arange(count, size)
        panel, rest = np.zeros((count, size)).T, np.zeros((len(outer), len(outer))).T
        for where, block in blocks:
            _add(block.T, slot[where], panel.T, rest.T)
        del blocks
        if count:
            pivot, failed = lapack.dpotrf(panel[:count], lower=True, clean=False)
            if failed:
                raise ArithmeticError("the stiffness is not positive definite")
            below = blas.dtrsm(1.0, pivot, panel[count:], side=1, lower=True, trans_a=True)
            if len(outer):
                rest = blas.dsyrk(-1.0, below, 1.0, rest, lower=True, overwrite_c=True)
            answer[inner] = blas.dtrsm(1.0, pivot, answer[inner], lower=True)
            answer[outer] -= below @ answer[inner]
            factors.append((inner, outer, pivot, below))
        return outer, rest

    eliminate(root)
    while factors:
        inner, outer, pivot, below = factors.pop()
        answer[inner] = blas.dtrsm(1.0, pivot, answer[inner] - below.T @ answer[outer], lower=True, trans_a=True)
    return answer


def unknowns(nodes: np.ndarray) -> np.ndarray:
    """The three unknowns of each node, along the last axis."""
    return (3 * nodes[..., None] + np.arange(3)).reshape(*nodes.shape[:-1], -1)


@numba.njit(cache=True)
def _add(block: np.ndarray, slots: np.ndarray, panel: np.ndarray, rest: np.ndarray) -> None:
    """Add a block's upper triangle to that of a front, whose first rows are `panel` and whose last corner is `rest`."""
    count = len(panel)
    for i in range(len(slots)):
        for j in range(i, len(slots)):
            row, column = min(slots[i], slots[j]), max(slots[i], slots[j])
            if row < count:
                panel[row, column] += block[i, j]
            else:
                rest[row - count, column - count] += block[i, j]
