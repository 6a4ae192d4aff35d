"""Solids of revolution with flat sides: their corners, edges and faces, and which of them may touch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree


def ranks(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For groups of these sizes, laid end to end: each member's group, and its place in that."""
    group = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts, dtype=np.int64) - counts)[group]


@dataclass(frozen=True, eq=False)
class Lathes:
    """Each solid has an origin (m, 3), a frame (m, 3, 3) whose last column is its axis, and a number of `sides`.

    Its `counts` (m,) rows of `rings` (r, 2) are a corner's distance from the axis, and a rising height. The first and
    the last are points. Corners are numbered ring by ring, and a face has the number of its lower left corner.
    """

    origins: np.ndarray
    frames: np.ndarray
    sides: np.ndarray
    counts: np.ndarray
    rings: np.ndarray

    @cached_property
    def first_ring(self) -> np.ndarray:
        """Of each solid, and then the number of rings."""
        return np.append(0, np.cumsum(self.counts, dtype=np.int64))

    @cached_property
    def first_corner(self) -> np.ndarray:
        """Of each ring, and then the number of corners."""
        return np.append(0, np.cumsum(np.repeat(self.sides, self.counts), dtype=np.int64))

    @cached_property
    def apothems(self) -> np.ndarray:
        """How far each ring's sides are from the axis."""
        return self.rings[:, 0] * np.repeat(np.cos(np.pi / self.sides), self.counts)

    @cached_property
    def slopes(self) -> np.ndarray:
        """The apothem's gain with height above each ring. A last ring's has no meaning."""
        rise = np.diff(self.rings[:, 1], append=0)
        return np.diff(self.apothems, append=0) / np.where(rise > 0, rise, 1)

    def mesh(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The corners (c, 3), each one's face's normal (c, 3), the edges (e, 4), and each solid's first edge.

        An edge is its start, its end, and the faces to its left and right as seen from outside.
        """
        ring, side = ranks(np.diff(self.first_corner))
        solid = np.repeat(np.arange(len(self.sides)), self.counts)[ring]
        sides, corner = self.sides[solid], np.arange(len(ring))
        corners = self.origins[solid] + self._placed(solid, side / sides, *self.rings[ring].T)
        normals = self._placed(solid, (side + 0.5) / sides, 1.0, -self.slopes[ring])

        pointed, last = self.rings[ring, 0] == 0, ring == self.first_ring[solid + 1] - 1
        vertex = corner - side * pointed
        before, after = (corner - side + (side + step) % sides for step in (-1, 1))
        upward = np.column_stack([vertex, vertex[np.where(last, corner, corner + sides)], before, corner])
        around = np.column_stack([corner, after, corner, corner - sides])
        exists = np.column_stack([~last, ~pointed])
        first_edge = np.append(0, np.cumsum(np.bincount(solid, exists.sum(axis=1)))).astype(np.int64)
        return corners, normals, np.stack([upward, around], axis=1)[exists], first_edge

    def _placed(self, solid: np.ndarray, turn: np.ndarray, out: np.ndarray | float, up: np.ndarray) -> np.ndarray:
        local = out * np.cos(2 * np.pi * turn), out * np.sin(2 * np.pi * turn), up
        return np.sum([self.frames[solid, :, axis] * local[axis][:, None] for axis in range(3)], axis=0)

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """Those that each solid may touch: where its list starts (m + 1,), and the lists. Capsules stand for them."""
        first, solid = self.first_ring, np.repeat(np.arange(len(self.sides)), self.counts)
        radius, height = self.rings.T
        widest, bottom, top = np.maximum.reduceat(radius, first[:-1]), height[first[:-1]], height[first[1:] - 1]
        middle, half = (bottom + top) / 2, np.maximum((top - bottom) / 2 - widest, 0)
        beyond = np.maximum(np.abs(height - middle[solid]) - half[solid], 0)
        reach = np.maximum.reduceat(np.hypot(radius, beyond), first[:-1])
        middles, axes = self.origins + middle[:, None] * self.frames[:, :, 2], self.frames[:, :, 2]

        size = half + reach
        found = cKDTree(middles).query_ball_point(middles, 2 * size, return_sorted=False)
        one, other = np.repeat(np.arange(len(found)), [len(each) for each in found]), np.concatenate(found)
        larger = (size[one] > size[other]) | (size[one] == size[other]) & (one < other)
        one, other = one[larger], other[larger]
        gaps = _gaps(middles[other] - middles[one], axes[one], half[one], axes[other], half[other])
        pairs = np.column_stack([one, other])[gaps < 1.001 * (reach[one] + reach[other])]
        one, other = np.vstack([pairs, pairs[:, ::-1]]).T.astype(np.int64)
        order = np.lexsort((other, one))
        return np.searchsorted(one[order], np.arange(len(middles) + 1)).astype(np.int64), other[order]


def _gaps(offset: np.ndarray, first: np.ndarray, reach: np.ndarray, second: np.ndarray, span: np.ndarray) -> np.ndarray:
    """Between segments whose middles are `offset`, each with a unit direction and half its length."""
    cosine, on_first, on_second = ((a * b).sum(axis=1) for a, b in ((first, second), (first, offset), (second, offset)))
    along_first = np.clip((on_first - cosine * on_second) / np.maximum(1 - cosine**2, 1e-12), -reach, reach)
    along_second = np.clip(cosine * along_first - on_second, -span, span)
    along_first = np.clip(cosine * along_second + on_first, -reach, reach)
    return np.linalg.norm(offset + along_second[:, None] * second - along_first[:, None] * first, axis=1)
