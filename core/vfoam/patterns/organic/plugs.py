"""Holes too small or too shallow to read as holes, found among the grid's nodes so that they can be closed."""

from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from vfoam.shape.topology import groups

LAYER = 0.6  # in thinnest struts: every band is deeper, so in this layer each hole is apart from the next
LEAST_LAYER = 1.8  # in steps, so that a hole's nodes hang together
RIM_STEPS = 2.0  # from the top of a rim to the first node of its hole
OPENING = 0.5  # in thinnest struts: a ball of this radius fits in a true hole, well under the surface
ONWARD = np.array([way for way in product((-1, 0, 1), repeat=3) if way > (0, 0, 0)])


def layer_depth(min_strut: float, step: float) -> float:
    return max(LAYER * min_strut, LEAST_LAYER * step)


def false_openings(
    nodes: np.ndarray, values: np.ndarray, depths: np.ndarray, min_strut: float, step: float, plug: float
) -> np.ndarray:
    """Which nodes (n, 3) of air, in the surface's layer or just over it, want a ball of the radius `plug`.

    Those over it tell of a dimple too shallow to hold a node, unless they are on the rim of a true hole.
    """
    under, false = depths > 0, np.zeros(len(nodes), bool)
    false[under] = _in_false_holes(nodes[under], values[under], depths[under], min_strut, step)
    true_holes = cKDTree(nodes[under & ~false], balanced_tree=False)
    false[~under] = np.isinf(true_holes.query(nodes[~under], distance_upper_bound=plug / step + RIM_STEPS)[0])
    return false


def _in_false_holes(
    nodes: np.ndarray, values: np.ndarray, depths: np.ndarray, min_strut: float, step: float
) -> np.ndarray:
    if not len(nodes):
        return np.zeros(0, bool)
    sizes = nodes.max(axis=0) + 2
    strides = np.array([sizes[1] * sizes[2], sizes[2], 1], np.int64)
    order = np.argsort(nodes @ strides)
    keys, pairs = (nodes @ strides)[order], []
    for way in ONWARD @ strides:
        found = np.searchsorted(keys, keys + way).clip(max=len(keys) - 1)
        pairs.append(np.column_stack([order, order[found]])[keys[found] == keys + way])
    hole = groups(len(nodes), np.vstack(pairs))
    roomy = (values < step / 3 - OPENING * min_strut) & (depths > 0.45 * layer_depth(min_strut, step))
    return np.bincount(hole, roomy)[hole] == 0
