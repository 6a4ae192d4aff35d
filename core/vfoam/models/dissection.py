"""Nested dissection: halve a graph again and again where that cuts the fewest links."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

LEAST_HALF = 0.35


def dissect(points: np.ndarray, links: np.ndarray, leaf: int, tries: int) -> np.ndarray:
    """Each point's group in a binary tree: the root is 1, and the halves of group g are 2g and 2g + 1.

    `links` (2, m) join points (n, 3). A group of more than `leaf` is cut across the best of its `tries` widest axes.
    """
    path = np.ones(len(points), np.int64)
    while True:
        _, group, sizes = np.unique(path, return_inverse=True, return_counts=True)
        large = sizes[group] > leaf
        if not large.any():
            return path
        links = links[:, (group[links[0]] == group[links[1]]) & large[links[0]]]
        spread = [np.bincount(group, x**2) - np.bincount(group, x) ** 2 / sizes for x in (points - points[0]).T]
        along = np.take_along_axis(points, np.argsort(spread, axis=0)[-tries:, group].T, axis=1)
        sides = np.stack([_least_cut(_ranks(values, group, sizes), links) for values in along.T])
        cuts = [np.bincount(group[links[0]], side[links[0]] != side[links[1]], len(sizes)) for side in sides]
        side = sides[np.argmin(cuts, axis=0)[group], np.arange(len(path))]
        path = np.where(large, 2 * path + side, path)


def _ranks(values: np.ndarray, group: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Where each value stands within its group, from 0 to 1."""
    place = np.argsort(np.lexsort((values, group)))
    return (place - (np.cumsum(sizes) - sizes)[group] + 0.5) / sizes[group]


def _least_cut(ranks: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Which points fall on the low side of the fewest links that part the low ranks from the high ones."""
    source, sink = len(ranks), len(ranks) + 1
    merged = np.select([ranks < LEAST_HALF, ranks > 1 - LEAST_HALF], [source, sink], np.arange(len(ranks)))
    a, b = merged[links].astype(np.int32)
    graph = sp.csr_array(((a != b).astype(np.int32), (a, b)), (sink + 1, sink + 1))
    graph = graph + graph.T
    spare = graph - maximum_flow(graph, source, sink).flow
    low = np.zeros(sink + 1, bool)
    low[breadth_first_order(spare > 0, source, return_predecessors=False)] = True
    return low[merged]
