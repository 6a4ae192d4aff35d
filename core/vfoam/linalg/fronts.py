"""A multifrontal Cholesky solve along the tree of a nested dissection.

Element matrices go straight into dense fronts. That is several times as fast as handing a sparse matrix to CHOLMOD,
whose wheel has an old BLAS on one thread, and the tree tells the cost before any of it is spent.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import ThreadpoolController

from vfoam.linalg.cholesky import Solve
from vfoam.linalg.dense import add, condense

MOST_THREADS = 4  # each holds fronts of its own in memory
BLAS = ThreadpoolController()  # its own threads spin, and slow a busy machine tenfold

Factor = tuple[slice, np.ndarray, np.ndarray, np.ndarray]  # inner and outer unknowns, pivot and side


@dataclass(frozen=True, eq=False)
class Front:
    """A group of elements, as its two halves or, in a leaf, as `members`.

    No other element has the first `inner` of its rising `nodes`.
    """

    halves: tuple["Front", ...]
    members: np.ndarray
    nodes: np.ndarray
    inner: int

    @property
    def entries(self) -> int:
        """How many numbers the factor holds for this front and those below it, at one unknown a node."""
        return self.inner * len(self.nodes) + sum(half.entries for half in self.halves)


@dataclass(frozen=True, eq=False)
class Plan:
    """Nodes are eliminated in this `order`. The fronts and the elements' `nodes` (n, k) name them by their turn."""

    order: np.ndarray
    nodes: np.ndarray
    root: Front


def plan(nodes: np.ndarray, paths: np.ndarray) -> Plan:
    """For elements with `nodes` (n, k) in the groups `paths` (n,) of `dissect`."""
    depths = np.frexp(paths)[1]
    lifts = depths.max() - depths
    places = paths << lifts  # from left to right along the foot of the tree
    left, right = np.full(nodes.max() + 1, places.max()), np.zeros(nodes.max() + 1, np.int64)
    np.minimum.at(left, nodes.ravel(), np.repeat(places, nodes.shape[1]))
    np.maximum.at(right, nodes.ravel(), np.repeat(places, nodes.shape[1]))
    heights = np.frexp(left ^ right)[1].astype(np.int64)  # of the lowest group that has all of a node's elements
    order = np.lexsort((heights, right | ((1 << heights) - 1)))
    nodes, heights = np.argsort(order)[nodes], heights[order]

    def front(members: np.ndarray, height: int) -> Front:
        halves: tuple[Front, ...] = ()
        if lifts[members[0]] == height:
            seen = nodes[members]
        else:
            upper = (places[members] >> (height - 1)) % 2 == 1
            halves = front(members[~upper], height - 1), front(members[upper], height - 1)
            members, seen = members[:0], np.concatenate([half.nodes[half.inner :] for half in halves])
        seen = np.unique(seen)
        return Front(halves, members, seen, int(np.count_nonzero(heights[seen] <= height)))

    return Plan(order, nodes, front(np.arange(len(nodes)), int(depths.max()) - 1))


def factorize(tree: Plan, matrices: Callable[[np.ndarray], np.ndarray], width: int, stored: type = np.float64) -> Solve:
    """A solver for `width` unknowns a node. `matrices` gives the stiffness of chosen elements, (n, k·width, k·width).

    The factor is worked out in double precision. `stored` in single, it takes half the memory and solves twice as
    fast, to about four digits.

    The top branches of the tree get a thread each, which changes no bit of the result. Raises ArithmeticError if the
    stiffness is not positive definite.
    """

    def eliminate(front: Front, threads: int) -> tuple[list[Factor], tuple[np.ndarray, np.ndarray]]:
        """The factors so far; the front's outer nodes (1, n) and the stiffness that they are left with."""
        if threads > 1 and front.halves:
            with ThreadPoolExecutor(2) as pool:
                halves = list(pool.map(eliminate, front.halves, [threads // 2] * 2))
        else:
            halves = [eliminate(half, 1) for half in front.halves]
        factors = [factor for found, _ in halves for factor in found]
        blocks = [block for _, block in halves] or [(tree.nodes[front.members], matrices(front.members))]
        outer = front.nodes[front.inner :]
        count, others = width * front.inner, width * len(outer)
        pivot, side, rest = np.zeros((count, count)), np.zeros((count, others)), np.zeros((others, others))
        for where, block in blocks:
            add(np.ascontiguousarray(block), front.nodes.searchsorted(where), pivot, side, rest)
        if count:
            condense(pivot, side, rest)
            first = width * int(front.nodes[0])
            pivot, side = pivot.astype(stored, copy=False), side.astype(stored, copy=False)
            factors.append((slice(first, first + count), unknowns(outer, width), pivot, side))
        return factors, (outer[None], rest[None])

    with BLAS.limit(limits=1):
        factors = eliminate(tree.root, min(os.cpu_count() or 1, MOST_THREADS))[0]
    return partial(_solve, factors, unknowns(tree.order, width))


def _solve(factors: list[Factor], order: np.ndarray, forces: np.ndarray) -> np.ndarray:
    units = np.maximum(np.abs(forces).max(axis=0), 1e-300)
    moved = (forces / units).reshape(len(forces), -1)[order].astype(factors[0][2].dtype, copy=False)
    for inner, outer, pivot, side in factors:
        moved[inner] = pivot.T @ moved[inner]
        moved[outer] -= side.T @ moved[inner]
    for inner, outer, pivot, side in reversed(factors):
        moved[inner] = pivot @ (moved[inner] - side @ moved[outer])
    answer = np.empty(moved.shape)
    answer[order] = moved
    return answer.reshape(forces.shape) * units


def unknowns(nodes: np.ndarray, width: int = 3) -> np.ndarray:
    """The unknowns of each node, along the last axis."""
    return (width * nodes[..., None] + np.arange(width)).reshape(*nodes.shape[:-1], -1)
