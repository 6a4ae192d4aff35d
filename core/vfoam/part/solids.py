"""Between manifold3d's solids and arrays, and the closed shells of which a surface consists."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from manifold3d import CrossSection, Manifold, Mesh64, OpType
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components


@dataclass(frozen=True, eq=False)
class Shells:
    """A surface with each face's shell (m,), and each shell's volume: positive for a piece, negative for a void."""

    vertices: np.ndarray
    faces: np.ndarray
    labels: np.ndarray
    volumes: np.ndarray

    def only(self, chosen: np.ndarray | Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The vertices and faces of the shells with these indices."""
        used, faces = np.unique(self.faces[np.isin(self.labels, chosen)], return_inverse=True)
        return self.vertices[used], faces.reshape(-1, 3)


def find_shells(vertices: np.ndarray, faces: np.ndarray) -> Shells:
    links = (np.ones(2 * len(faces), bool), (faces[:, :2].ravel(), faces[:, 1:].ravel()))
    count, labels = connected_components(coo_matrix(links, (len(vertices),) * 2), directed=False)
    origins = np.zeros((count, 3))
    origins[labels] = vertices  # measured from a vertex of its own, even a speck has the right sign
    a, b, c = (vertices - origins[labels])[faces.T]
    labels = labels[faces[:, 0]]
    return Shells(vertices, faces, labels, np.bincount(labels, np.einsum("nd,nd->n", a, np.cross(b, c)) / 6, count))


def shells_of(solid: Manifold) -> Shells:
    mesh = solid.to_mesh64()
    return find_shells(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int64))


def solid_of(vertices: np.ndarray, faces: np.ndarray) -> Manifold:
    return Manifold(Mesh64(np.ascontiguousarray(vertices, float), np.ascontiguousarray(faces, np.uint64)))


def union(solids: list[Manifold]) -> Manifold:
    return Manifold.batch_boolean(solids, OpType.Add)


def frames(axes: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Rotations (n, 3, 3) that take z to the unit axes (n, 3), each turned about its axis by an angle."""
    across = np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)])
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    across = np.cos(turns)[:, None] * across + np.sin(turns)[:, None] * np.cross(axes, across)
    return np.stack([across, np.cross(axes, across), axes], axis=2)


def lathe(outline: np.ndarray, sides: int, frame: np.ndarray, origin: np.ndarray) -> Manifold:
    """The solid swept by an outline of (radius, height) about the frame's last axis."""
    unit = outline[:, 0].max()  # outlines are rounded to fixed decimals
    placement = np.column_stack([unit * frame, origin])
    return Manifold.revolve(CrossSection([outline / unit]), sides).transform(placement)


def rod(start: np.ndarray, end: np.ndarray, radius: float, sides: int) -> Manifold:
    """A prism that is twice the radius across its flats."""
    length = np.linalg.norm(end - start)
    corner = radius / np.cos(np.pi / sides)
    frame = frames(((end - start) / length)[None], np.ones(1))[0]
    return lathe(np.array([(0, 0), (corner, 0), (corner, length), (0, length)]), sides, frame, start)
