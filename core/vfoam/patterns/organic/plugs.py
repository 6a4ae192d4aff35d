"""Holes too small or too shallow to read as holes, found among the grid's nodes so that they can be closed."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.shape.topology import groups

# In thinnest struts; chosen by eye in the gallery.
LAYERS = (0.6, 1.5)  # in the first, any band parts one hole from the next; the second finds pits among thick bands
OPENING = 0.5  # the radius of a ball that fits in a true hole, in the lower part of each layer
LOWER = 0.5

LEAST_LAYER = 1.8  # in steps, so that a hole's nodes hang together
RIM_STEPS = 2.0  # from the top of a rim to the first node of its hole
ONWARD = np.array([(0, 1, 0), (1, -1, 0), (1, 0, 0), (1, 1, 0)])


def layers_of(min_strut: float, step: float, is_sheet: bool) -> list[float]:
    """The depths of the layers under the surface in which holes are judged."""
    return [max(layer * min_strut, LEAST_LAYER * step) for layer in LAYERS[: 1 if is_sheet else None]]


def false_openings(
    nodes: np.ndarray,
    values: np.ndarray,
    depths: np.ndarray,
    layers: list[float],
    min_strut: float,
    step: float,
    plug: float,
) -> np.ndarray:
    """Which nodes (n, 3) of air, in the layers or just over them, want a ball of the radius `plug`.

    Those over them tell of a dimple too shallow to hold a node, unless they are on the rim of a true hole.
    """
    under, false = depths > 0, np.zeros(len(nodes), bool)
    for layer in layers:
        own = np.flatnonzero(under & (depths < layer))
        hole = _pieces(nodes[own])
        roomy = (values[own] < step / 3 - OPENING * min_strut) & (depths[own] > LOWER * layer)
        shows = depths[own] < layers[0]
        false[own] |= (np.bincount(hole, roomy) == 0)[hole] & (np.bincount(hole, shows) > 0)[hole]
    true_holes = cKDTree(nodes[under & ~false & (depths < layers[0])], balanced_tree=False)
    false[~under] = np.isinf(true_holes.query(nodes[~under], distance_upper_bound=plug / step + RIM_STEPS)[0])
    return false


def _pieces(nodes: np.ndarray) -> np.ndarray:
    """A label for each node, shared by those that touch."""
    if not len(nodes):
        return np.zeros(0, np.int64)
    sizes = nodes.max(axis=0) + 2
    strides = np.array([sizes[1] * sizes[2], sizes[2], 1], np.int64)
    keys, back = np.unique(nodes @ strides, return_inverse=True)
    starts = np.diff(keys, prepend=-2) > 1  # of runs of nodes along z, which are far fewer than the nodes
    first, last, pairs = keys[starts], keys[np.roll(starts, -1)], []
    for way in ONWARD @ strides:
        low, high = np.searchsorted(last, first + way - 1), np.searchsorted(first, last + way + 1, "right")
        run = np.repeat(np.arange(len(first)), high - low)
        pairs.append(np.column_stack([run, np.arange(len(run)) + (high - np.cumsum(high - low))[run]]))
    return groups(len(first), np.vstack(pairs))[np.cumsum(starts) - 1][back]
