"""Between manifold3d's solids and arrays, and the closed shells of which a surface consists."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from manifold3d import CrossSection, Manifold, Mesh64, OpType

from vfoam.shape.topology import compact, groups, half_edges, members


@dataclass(frozen=True, eq=False)
class Shells:
    """A surface with each face's shell (m,), and each shell's volume: positive for a piece, negative for a void."""

    vertices: np.ndarray
    faces: np.ndarray
    labels: np.ndarray
    volumes: np.ndarray

    @cached_property
    def members(self) -> list[np.ndarray]:
        """The indices of each shell's faces."""
        return members(self.labels)

    def only(self, chosen: np.ndarray | Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The vertices and faces of the shells with these indices."""
        faces = np.concatenate([self.faces[:0], *(self.faces[self.members[shell]] for shell in chosen)])
        mesh = compact(self.vertices, faces)
        return mesh.vertices, mesh.faces


def find_shells(vertices: np.ndarray, faces: np.ndarray) -> Shells:
    labels = groups(len(vertices), half_edges(faces))
    origins = np.zeros((labels.max(initial=0) + 1, 3))
    origins[labels] = vertices  # measured from a vertex of its own, even a speck has the right sign
    a, b, c = (vertices - origins[labels])[faces.T]
    labels = labels[faces[:, 0]]
    return Shells(vertices, faces, labels, np.bincount(labels, np.einsum("nd,nd->n", a, np.cross(b, c)) / 6))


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
