"""Factors a frame's stiffness: a small one by CHOLMOD, and a large one by fronts on all cores."""

import numpy as np
import scipy.sparse as sp

from vfoam.linalg import cholesky, fronts
from vfoam.linalg.cholesky import Solve
from vfoam.linalg.dissection import dissect

TETHER = 1e-12  # of an unknown's own stiffness: holds a piece that touches nothing
LARGE = 2500  # joints; below this, finding a dissection takes longer than it saves
LEAF = 64  # blocks in the smallest front; fewer cost more in calls than they save in arithmetic


def solver(stiffness: sp.bsr_matrix, points: np.ndarray, free: np.ndarray, joints: int) -> Solve:
    """For forces on all the nodes at `points`, of which those that are not `free` stay where they are."""
    pairs = np.column_stack([np.repeat(np.arange(len(free)), np.diff(stiffness.indptr)), stiffness.indices])
    kept = np.flatnonzero(free[pairs].all(axis=1) & (pairs[:, 0] >= pairs[:, 1]))
    pairs, blocks = (np.cumsum(free) - 1)[pairs[kept]], stiffness.data[kept]
    blocks[pairs[:, 0] == pairs[:, 1]] *= 1 + TETHER * np.eye(6)
    solve_free = _by_fronts(pairs, blocks, points[free]) if joints > LARGE else _by_cholmod(pairs, blocks)
    unknown = np.repeat(free, 6)

    def solve(forces: np.ndarray) -> np.ndarray:
        moved = np.zeros(forces.shape)
        moved[unknown] = solve_free(forces[unknown])
        return moved

    return solve


def _by_cholmod(pairs: np.ndarray, blocks: np.ndarray) -> Solve:
    starts = np.append(0, np.cumsum(np.bincount(pairs[:, 0])))
    return cholesky.factorize(sp.bsr_matrix((blocks, pairs[:, 1], starts)))


def _by_fronts(pairs: np.ndarray, blocks: np.ndarray, points: np.ndarray) -> Solve:
    """Each block is an element between two nodes."""
    own = pairs[:, 0] == pairs[:, 1]

    def matrices(members: np.ndarray) -> np.ndarray:
        found = np.zeros((len(members), 12, 12))
        found[:, :6, :6] = blocks[members] * own[members, None, None]
        found[:, :6, 6:] = blocks[members] - found[:, :6, :6]
        found[:, 6:, :6] = found[:, :6, 6:].swapaxes(1, 2)
        return found

    paths = dissect(points[pairs].mean(axis=1), pairs, LEAF, tries=1)
    return fronts.factorize(fronts.plan(pairs, paths), matrices, width=6)
