"""Places that start in mid-air."""

import numpy as np

from vfoam.printing.printer import LAYER
from vfoam.shape.surface import area_vectors
from vfoam.shape.topology import groups, half_edges


def low_points(vertices: np.ndarray, faces: np.ndarray, up: np.ndarray) -> np.ndarray:
    """The lowest vertex (n, 3) of each island: a stretch of surface within one layer that nothing below leads up to."""
    heights = vertices @ up
    layers = np.floor((heights - heights.min()) / LAYER + 0.01).astype(int)
    edges = half_edges(faces)
    start, end = edges.T
    stretch = groups(len(heights), edges[layers[start] == layers[end]])
    held = np.bincount(stretch[start], layers[end] < layers[start]) > 0
    upward = np.repeat(area_vectors(vertices[faces]) @ up, 3)
    faces_down = np.bincount(stretch[faces.ravel()], upward) < 0  # else a hollow's floor
    order = np.argsort(heights, kind="stable")
    lowest = order[np.unique(stretch[order], return_index=True)[1]]
    return vertices[lowest[~held & faces_down & (layers[lowest] > 0)]]
