"""The implicit field of a foam: the Kreisselmeier-Steinhauser (KS) union of its struts or walls, positive inside."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Foam, Gradient

SHARPNESS = 16.0  # the paper's p, here per radius so that it has no unit
TAIL = 12.0  # a strut counts until its term in the union has fallen to exp(-TAIL) of one at the rim of the band
REACH_RATIO = 1.3  # struts whose reaches are within this ratio share one search


class Field:
    """The field at fixed `points` (n, 3), for any foam with this `axis`.

    `radius` is the typical one, and sets how far joints are blended. Values above `-band` are right; points further
    from the foam read lower than that, or -inf.
    """

    def __init__(self, points: np.ndarray, radius: float, band: float, axis: int | None = None) -> None:
        self._kept = [each for each in range(3) if each != axis]
        self._points = np.ascontiguousarray(points[:, self._kept])
        self._tree = cKDTree(self._points, balanced_tree=False)
        self._sharpness = SHARPNESS / radius
        self._margin = band + TAIL / self._sharpness

    def __call__(self, foam: Foam) -> tuple[np.ndarray, Callable[[np.ndarray], Gradient]]:
        """The values (n,), and the map from a gradient with respect to them to a gradient on the foam."""
        starts, ends = foam.points[:, self._kept][foam.edges.T]
        point, strut, along, offset = _near_pairs(self._tree, starts, ends - starts, foam.radii + self._margin)
        distance = np.sqrt(np.einsum("ij,ij->i", offset, offset))
        depth = foam.radii[strut] - distance

        values = np.full(len(self._points), -np.inf)
        np.maximum.at(values, point, depth)
        terms = np.exp(self._sharpness * (depth - values[point]))
        sums = np.bincount(point, terms, len(values))
        values += np.log(np.maximum(sums, 1.0)) / self._sharpness

        def pullback(d_values: np.ndarray) -> Gradient:
            d_depth = d_values[point] * terms / sums[point]
            pull = d_depth / np.where(distance > 0, distance, 1.0)
            d_points = np.zeros(foam.points.shape)
            for end, share in enumerate((pull * (1 - along), pull * along)):
                for column, component in zip(self._kept, offset.T, strict=True):
                    per_strut = np.bincount(strut, share * component, len(foam.edges))
                    d_points[:, column] += np.bincount(foam.edges[:, end], per_strut, len(d_points))
            return Gradient(d_points, np.bincount(strut, d_depth, len(foam.edges)))

        return values, pullback


def _near_pairs(tree: cKDTree, starts: np.ndarray, spans: np.ndarray, reach: np.ndarray) -> list[np.ndarray]:
    """Every point within reach of a segment: the point, the segment, how far along it is closest, and the offset.

    Segments are searched piece by piece. A pair is kept by the piece that holds the closest spot, so only once.
    """
    squares = np.einsum("ij,ij->i", spans, spans)
    counts = (np.sqrt(squares) / reach).astype(int) + 1
    owner = np.repeat(np.arange(len(starts)), counts)
    rank = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    middles = starts[owner] + ((rank + 0.5) / counts[owner])[:, None] * spans[owner]
    half = (np.sqrt(squares) / counts / 2)[owner]
    capped = (rank == 0) | (rank == counts[owner] - 1)
    balls = np.where(capped, reach[owner] + half, np.hypot(reach[owner], half))
    groups = np.floor(np.log(balls / balls.min(initial=np.inf)) / np.log(REACH_RATIO))

    found = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros((0, tree.m)))]
    for group in np.unique(groups):
        pieces = np.flatnonzero(groups == group)
        hits = cKDTree(middles[pieces]).sparse_distance_matrix(tree, balls[pieces].max(), output_type="ndarray")
        piece, point = pieces[hits["i"]], hits["j"]
        segment = owner[piece]
        offset, span = tree.data.take(point, 0) - starts.take(segment, 0), spans.take(segment, 0)
        along = np.clip(np.einsum("ij,ij->i", offset, span) / np.maximum(squares, 1e-300)[segment], 0, 1)
        offset -= along[:, None] * span
        own = np.minimum((along * counts[segment]).astype(int), counts[segment] - 1) == rank[piece]
        kept = np.flatnonzero(own & (np.einsum("ij,ij->i", offset, offset) < reach[segment] ** 2))
        found.append((point[kept], segment[kept], along[kept], offset.take(kept, 0)))
    return [np.concatenate(each) for each in zip(*found, strict=True)]
