"""A multifrontal Cholesky solve along the tree of a nested dissection.

Element matrices go straight into dense fronts. That is several times as fast as handing a sparse matrix to CHOLMOD,
whose wheel has an old BLAS on one thread, and the tree tells the cost before any of it is spent.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numba
import numpy as np
from scipy.linalg import blas
from threadpoolctl import ThreadpoolController

from vfoam.models.cholesky import Solve
from vfoam.models.dense import condense

MOST_THREADS = 4  # each holds fronts of its own in memory
BLAS = ThreadpoolController()  # its own threads spin, and slow a busy machine tenfold

Factor = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # inner and outer unknowns, pivot and side


@dataclass(frozen=True, eq=False)
class Front:
    """A group of elements, as its two halves or, in a leaf, as `members`. No other element has its `inner` nodes."""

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
        """How many numbers the factor holds for this front and those below it, at one unknown a node."""
        return 1.0 * len(self.inner) * (len(self.inner) + len(self.outer)) + sum(half.entries for half in self.halves)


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


def factorize(root: Front, nodes: np.ndarray, matrices: Callable[[np.ndarray], np.ndarray], width: int) -> Solve:
    """A solver for `width` unknowns a node. `matrices` gives the stiffness of chosen elements, (n, k·width, k·width).

    The top branches of the tree get a thread each, which changes no bit of the result. Raises ArithmeticError if the
    stiffness is not positive definite.
    """
    turn = np.argsort(root.order)  # outer nodes go by their turn, so that adding a block runs along memory

    def eliminate(front: Front, threads: int) -> tuple[list[Factor], tuple[np.ndarray, np.ndarray]]:
        """The factors so far; the front's outer nodes (1, n) and the stiffness that they are left with."""
        if threads > 1 and front.halves:
            with ThreadPoolExecutor(2) as pool:
                halves = list(pool.map(eliminate, front.halves, [threads // 2] * 2))
        else:
            halves = [eliminate(half, 1) for half in front.halves]
        factors = [factor for found, _ in halves for factor in found]
        blocks = [block for _, block in halves] or [(nodes[front.members], matrices(front.members))]
        order = np.concatenate([front.inner, front.outer[np.argsort(turn[front.outer])]])
        inner, outer = np.split(unknowns(order, width), [width * len(front.inner)])
        pivot, side, rest = (np.zeros((len(a), len(b))) for a, b in ((inner, inner), (inner, outer), (outer, outer)))
        for where, block in blocks:
            _add(np.ascontiguousarray(block), np.searchsorted(turn[order], turn[where]), pivot, side, rest)
        if len(inner):
            condense(pivot, side, rest)
            factors.append((inner, outer, pivot.T, side))
        return factors, (order[None, len(front.inner) :], rest[None])

    with BLAS.limit(limits=1):
        return partial(_solve, eliminate(root, min(os.cpu_count() or 1, MOST_THREADS))[0])


def _solve(factors: list[Factor], forces: np.ndarray) -> np.ndarray:
    answer = forces.reshape(len(forces), -1).copy()
    for inner, outer, pivot, side in factors:
        answer[inner] = forward = blas.dtrsm(1.0, pivot, answer[inner], lower=True)
        answer[outer] -= side.T @ forward
    for inner, outer, pivot, side in reversed(factors):
        answer[inner] = blas.dtrsm(1.0, pivot, answer[inner] - side @ answer[outer], lower=True, trans_a=True)
    return answer.reshape(forces.shape)


def unknowns(nodes: np.ndarray, width: int = 3) -> np.ndarray:
    """The unknowns of each node, along the last axis."""
    return (width * nodes[..., None] + np.arange(width)).reshape(*nodes.shape[:-1], -1)


@numba.njit(cache=True, nogil=True)
def _add(blocks: np.ndarray, slots: np.ndarray, pivot: np.ndarray, side: np.ndarray, rest: np.ndarray) -> None:
    """Add the blocks' upper triangles, at the nodes `slots`, to that of the front [[pivot, side], [., rest]]."""
    count, width = len(pivot), blocks.shape[1] // max(slots.shape[1], 1)
    for each in range(len(blocks)):
        for i in range(blocks.shape[1]):
            here = slots[each, i // width] * width + i % width
            for node in range(i // width, slots.shape[1]):
                for k in range(max(i - node * width, 0), width):
                    there, value = slots[each, node] * width + k, blocks[each, i, node * width + k]
                    row, column = min(here, there), max(here, there)
                    if row >= count:
                        rest[row - count, column - count] += value
                    elif column >= count:
                        side[row, column - count] += value
                    else:
                        pivot[row, column] += value
