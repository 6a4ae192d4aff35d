"""One piece for each body of the shape: loose pieces are linked to it, and crumbs are dropped."""

import numpy as np
from manifold3d import Manifold
from scipy.spatial import KDTree

from vfoam.part.solids import Shells, rod
from vfoam.shape.shape import Shape
from vfoam.shape.solids import joined

TRIES = 200  # of a loose piece's faces, as ends for its link
SHALLOW_COST = 10.0  # a link that the shape's surface would shave counts as longer by this many times the loss


def outer_shells(shape: Shape) -> tuple[Shape, np.ndarray]:
    """The shape without its cavities, and the body of each of its faces."""
    bodies = [shell for shell in shape.shells if shell.volume > 0]
    if len(shape.shells) == 1:
        return shape, np.zeros(len(shape.faces), int)
    return joined(bodies), np.repeat(np.arange(len(bodies)), [len(body.faces) for body in bodies])


def main_pieces(shells: Shells, shape: Shape) -> np.ndarray:
    """The largest piece in each body of the shape."""
    pieces = np.argsort(-shells.volumes, kind="stable")[: np.count_nonzero(shells.volumes > 0)]
    outer, bodies = outer_shells(shape)
    first = [shells.members[piece][0] for piece in pieces]
    body = bodies[outer.closest(shells.vertices[shells.faces[first, 0]])[1]]
    return pieces[np.unique(body, return_index=True)[1]]


def loose_pieces(shells: Shells, shape: Shape, crumb: float) -> np.ndarray:
    return np.setdiff1d(np.flatnonzero(shells.volumes > crumb), main_pieces(shells, shape))


def links(shells: Shells, shape: Shape, loose: np.ndarray, radius: float) -> list[Manifold]:
    """For each loose piece, a strut to a main one by the shortest way that stays in the shape, if there is one."""
    if not len(loose):
        return []
    anchors = _anchors(shells, radius)
    main = KDTree(anchors[np.isin(shells.labels, main_pieces(shells, shape))])
    found = []
    for piece in loose:
        starts = anchors[shells.members[piece]]
        starts = starts[:: 1 + len(starts) // TRIES]
        lengths, nearest = main.query(starts)
        ends = main.data[nearest]
        on_the_way = np.linspace(starts, ends, 9).reshape(-1, 3)
        clearance = np.minimum(shape.depth(on_the_way).reshape(9, -1).min(axis=0), radius)
        cost = np.where((clearance > 0) & (lengths > 0), lengths + SHALLOW_COST * (radius - clearance), np.inf)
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
