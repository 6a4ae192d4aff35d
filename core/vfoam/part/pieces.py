"""One piece for each body of the shape: loose pieces are tied to it, and crumbs are dropped."""

import numpy as np
from manifold3d import Manifold
from scipy.spatial import KDTree

from vfoam.part.solids import Shells, find_shells, rod
from vfoam.shape.shape import Shape

TRIES = 200  # of a loose piece's vertices, as ends for its tie


def outer_shells(shape: Shape) -> tuple[Shape, np.ndarray]:
    """The shape without its cavities, and the body of each of its faces."""
    shells = find_shells(shape.vertices, shape.faces)
    outer = shells.volumes[shells.labels] > 0
    return shape if outer.all() else Shape(shape.vertices, shape.faces[outer]), shells.labels[outer]


def main_pieces(shells: Shells, shape: Shape) -> np.ndarray:
    """The largest piece in each body of the shape."""
    pieces = np.argsort(-shells.volumes, kind="stable")[: np.count_nonzero(shells.volumes > 0)]
    outer, bodies = outer_shells(shape)
    first = np.unique(shells.labels, return_index=True)[1]
    body = bodies[outer.closest(shells.vertices[shells.faces[first[pieces], 0]])[1]]
    return pieces[np.unique(body, return_index=True)[1]]


def loose_pieces(shells: Shells, shape: Shape, crumb: float) -> np.ndarray:
    return np.setdiff1d(np.flatnonzero(shells.volumes > crumb), main_pieces(shells, shape))


def ties(shells: Shells, shape: Shape, loose: np.ndarray, radius: float) -> list[Manifold]:
    """For each loose piece, a strut to a larger piece by the shortest way that stays in the shape, if there is one."""
    anchors = _anchors(shells, radius)
    labels = shells.labels
    found = []
    for piece in loose:
        starts = anchors[labels == piece]
        starts = starts[:: 1 + len(starts) // TRIES]
        ends = anchors[(shells.volumes[labels] >= shells.volumes[piece]) & (labels != piece)]
        if not len(ends):
            continue
        lengths, nearest = KDTree(ends, balanced_tree=False, compact_nodes=False).query(starts)
        ends = ends[nearest]
        on_the_way = np.linspace(starts, ends, 9).reshape(-1, 3)
        clearance = np.minimum(shape.depth(on_the_way).reshape(9, -1).min(axis=0), radius)
        cost = np.where((clearance > 0) & (lengths > 0), lengths + 10 * (radius - clearance), np.inf)
        if np.isfinite(cost.min()):
            best = cost.argmin()
            past = radius * (ends[best] - starts[best]) / lengths[best]
            found.append(rod(starts[best] - past, ends[best] + past, radius, 12))
    return found


def _anchors(shells: Shells, radius: float) -> np.ndarray:
    """A point just under the middle of each face."""
    a, b, c = shells.vertices[shells.faces.T]
    normals = np.cross(b - a, c - a)
    return (a + b + c) / 3 - radius / 4 * normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
