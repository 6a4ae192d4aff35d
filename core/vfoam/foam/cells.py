"""The exact volume and centroid of each Voronoi cell within the shape, and how they follow the seeds.

A cell is a sum of signed cones from its seed: over its pieces of the surface, and over its faces. A face within the
shape is in turn a signed fan over the lines that bound it.
"""

from dataclasses import dataclass

import numpy as np

from vfoam.foam.diagram import diagram, inner_edges, trace
from vfoam.foam.voronoi import scatter
from vfoam.shape.shape import Shape


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell's volume (n,) and its first moment (n, 3) about its seed.

    The faces between cells are a quadrature that is exact for quadratics: `points` (q, 3) and `areas` (q,), on the
    face between the seeds `pairs` (q, 2).
    """

    seeds: np.ndarray
    volumes: np.ndarray
    moments: np.ndarray
    points: np.ndarray
    areas: np.ndarray
    pairs: np.ndarray

    def pull(self, by_volume: np.ndarray, by_moment: np.ndarray) -> np.ndarray:
        """A gradient on the volumes and moments as a gradient on the seeds.

        The face between seeds i and j advances towards j by ((x - si)·dsi - (x - sj)·dsj) / |sj - si|.
        """
        (own, other), count = self.pairs.T, len(self.seeds)
        arm, other_arm = self.points - self.seeds[own], self.points - self.seeds[other]
        worth = by_volume[own] + _dot(by_moment[own], arm) - by_volume[other] - _dot(by_moment[other], other_arm)
        gain = (self.areas * worth / np.sqrt(_dot(arm - other_arm, arm - other_arm)))[:, None]
        swept = scatter(own, gain * arm, count) - scatter(other, gain * other_arm, count)
        return swept - self.volumes[:, None] * by_moment


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("nd,nd->n", first, second)


def cells_in(shape: Shape, seeds: np.ndarray) -> Cells:
    count, cells = len(seeds), diagram(seeds, shape.bounds)
    lines, seeds = trace(cells, shape.triangles), cells.seeds[:count]
    line, end = np.nonzero(lines.stop > lines.pair[:, 1:])  # each of three lines meets a point where an edge pierces
    pierced = np.column_stack([lines.pair[line], lines.stop[line, end]])
    points, edges, trios = inner_edges(cells, shape, lines.ends[line, end], pierced)
    pairs, ends = _around_faces(seeds, points[edges], trios)
    pairs, ends = np.vstack([pairs, lines.pair]), np.concatenate([ends, lines.ends[:, ::-1]])

    triangles = np.concatenate([seeds[pairs].mean(axis=1, keepdims=True), ends], axis=1)
    between = seeds[pairs[:, 1]] - seeds[pairs[:, 0]]
    cones = (np.cross(ends[:, 0] - triangles[:, 0], ends[:, 1] - triangles[:, 0]) * between).sum(axis=1) / 12
    arms = 3 / 4 * (triangles.mean(axis=1, keepdims=True) - seeds[pairs])
    volumes = lines.cones[:count, 0] + np.bincount(pairs.ravel(), np.repeat(cones, 2), count)
    moments = lines.cones[:count, 1:] + scatter(pairs.ravel(), (cones[:, None, None] * arms).reshape(-1, 3), count)

    areas = 6 * cones / np.linalg.norm(between, axis=1)
    middles = (triangles + np.roll(triangles, 1, axis=1)) / 2
    return Cells(seeds, volumes, moments, middles.reshape(-1, 3), np.repeat(areas / 3, 3), np.repeat(pairs, 3, axis=0))


def _around_faces(seeds: np.ndarray, ends: np.ndarray, trios: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each edge for each of its three faces: the face's seeds, and the ends anticlockwise as the second sees it."""
    own, other, third = np.vstack([np.roll(trios, turn, axis=1) for turn in range(3)]).T
    ends = np.tile(ends, (3, 1, 1))
    left = np.cross(seeds[other] - seeds[own], ends[:, 1] - ends[:, 0])
    backward = (left * (seeds[third] - seeds[own])).sum(axis=1) > 0
    return np.column_stack([own, other]), np.where(backward[:, None, None], ends[:, ::-1], ends)
