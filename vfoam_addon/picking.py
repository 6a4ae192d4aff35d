"""What one click takes of a mesh: a whole hole, a whole flat face, a curved face, or else a patch round the click."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

FLAT = np.radians(1.0)  # the rounding of an STL tilts the slivers of one flat face by less
SMOOTH = np.radians(30.0)  # Blender's own angle between a smooth edge and a sharp one
HOLE_CORNER = np.radians(62.0)  # a hexagon's 60°, so that a nut's pocket is a hole too
HOLE_DRAFT = np.radians(4.0)  # how far a hole's wall may lean from its axis
HOLE_GAP = np.radians(100.0)  # the most of the way round that may be missing, as at a teardrop's tip
FACET_RATIO = 4.0  # a facet of a curved surface is about as large as its neighbours; a face is this many times larger
CURVED_SHARE = 1 / 3  # of the whole area: a larger smooth surface is the body of a figure, not one face
PATCH = 0.08  # of the shape's longest side: a fingertip on a part of the usual size


@dataclass(frozen=True, eq=False)
class Picker:
    """Vertices (n, 3) and triangles (m, 3). Each method gives a mask (m,) of triangles."""

    vertices: np.ndarray
    faces: np.ndarray

    def pick(self, face: int, point: np.ndarray) -> np.ndarray:
        """For a click at a point of a triangle."""
        flat = self._flood(face, lambda edges, to: self._normals[to] @ self._normals[face] > np.cos(FLAT))
        if (hole := self._hole(flat, face)) is not None:
            return hole
        if self._is_face(flat):
            return flat
        curved = self._flood(face, lambda edges, to: np.abs(self._bends[edges]) < SMOOTH)
        if self._areas[curved].sum() < CURVED_SHARE * self._areas.sum():
            return curved
        near = np.linalg.norm(self._middles - point, axis=1) < PATCH * np.ptp(self.vertices, axis=0).max()
        return flat | self._flood(face, lambda edges, to: near[to] & curved[to])

    def _hole(self, flat: np.ndarray, face: int) -> np.ndarray | None:
        """The wall that runs on from a flat piece, bending inward about one axis, if it goes most of the way round."""
        rim = self._rim(flat)
        inward = rim[(self._bends[rim] > 0) & (self._bends[rim] < HOLE_CORNER)]
        if not len(inward):
            return None
        axis = self._sides[inward[np.linalg.norm(self._sides[inward], axis=1).argmax()]]
        axis = axis / np.linalg.norm(axis)
        upright = np.abs(self._normals @ axis) < np.sin(HOLE_DRAFT)
        wall = self._flood(
            face,
            lambda edges, to: upright[to] & (self._bends[edges] > -HOLE_DRAFT) & (self._bends[edges] < HOLE_CORNER),
        )
        normals, first = self._normals[wall], self._normals[face]
        angles = np.sort(np.arctan2(normals @ np.cross(axis, first), normals @ first))
        return wall if np.diff(angles, append=angles[0] + 2 * np.pi).max() < HOLE_GAP else None

    def _is_face(self, flat: np.ndarray) -> bool:
        rim = self._rim(flat)
        beside = np.unique(self._across[rim[np.abs(self._bends[rim]) < SMOOTH]])
        return bool(self._areas[flat].sum() > FACET_RATIO * self._areas[beside].sum())

    def _flood(self, face: int, passes: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        """All that is reached from a triangle over those half-edges, to those triangles, that pass."""
        reached, front = np.zeros(len(self.faces), bool), np.array([face])
        while len(front):
            reached[front] = True
            edges = (3 * front[:, None] + np.arange(3)).ravel()
            to = self._across[edges]
            front = np.unique(to[~reached[to] & (passes(edges, to) | self._slivers[to])])
        return reached

    def _rim(self, mask: np.ndarray) -> np.ndarray:
        """The half-edges that lead out of a set of triangles."""
        return np.flatnonzero(np.repeat(mask, 3) & ~mask[self._across])

    @cached_property
    def _across(self) -> np.ndarray:
        """For each half-edge (3m,), the triangle on its other side, or its own at an open edge."""
        welded = np.unique(self.vertices, axis=0, return_inverse=True)[1].ravel().astype(np.int64)[self.faces]
        starts, ends = welded.ravel(), np.roll(welded, -1, axis=1).ravel()
        keys = np.minimum(starts, ends) * len(self.vertices) + np.maximum(starts, ends)
        order = np.argsort(keys, kind="stable")
        twins = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        across = np.arange(len(keys))
        across[order[twins]], across[order[twins + 1]] = order[twins + 1], order[twins]
        return across // 3

    @cached_property
    def _bends(self) -> np.ndarray:
        """The angle (3m,) by which the surface bends at each half-edge: positive in a hollow, negative on a ridge."""
        own, other = np.repeat(self._normals, 3, axis=0), self._normals[self._across]
        hollow = np.sign(np.einsum("nd,nd->n", np.cross(other, own), self._sides))
        return hollow * np.arccos(np.clip(np.einsum("nd,nd->n", own, other), -1, 1))

    @cached_property
    def _sides(self) -> np.ndarray:
        corners = self.vertices[self.faces]
        return (np.roll(corners, -1, axis=1) - corners).reshape(-1, 3)

    @cached_property
    def _middles(self) -> np.ndarray:
        return self.vertices[self.faces].mean(axis=1)

    @cached_property
    def _area_vectors(self) -> np.ndarray:
        return np.cross(self._sides[::3], self._sides[1::3]) / 2

    @cached_property
    def _areas(self) -> np.ndarray:
        return np.linalg.norm(self._area_vectors, axis=1)

    @cached_property
    def _slivers(self) -> np.ndarray:
        """Triangles too thin to have a normal that can be trusted."""
        return self._areas < 1e-12 * self._areas.sum()

    @cached_property
    def _normals(self) -> np.ndarray:
        return self._area_vectors / np.maximum(self._areas, 1e-30)[:, None]
