"""One piece for each body of the shape: loose pieces are linked to it, and crumbs are dropped."""

from functools import partial

import numpy as np
from manifold3d import Manifold

from vfoam.foam.links import Linking, links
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


def link_solids(shells: Shells, shape: Shape, loose: np.ndarray, radius: float) -> list[Manifold]:
    """For each loose piece, a strut to the rest by the shortest way that stays in the shape, if there is one."""
    if not len(loose):
        return []
    main = np.flatnonzero(np.isin(shells.labels, main_pieces(shells, shape)))
    tried = [shells.members[piece][:: 1 + len(shells.members[piece]) // TRIES] for piece in loose]
    faces = np.concatenate([main, *tried])
    points, joined = _anchors(shells, radius)[faces], np.arange(len(faces)) < len(main)
    starts, ends = points[links(points, shells.labels[faces], joined, Linking(partial(_cost, shape, radius)))[1].T]
    past = radius * (ends - starts) / np.linalg.norm(ends - starts, axis=1, keepdims=True)
    return [rod(start, end, radius, 12) for start, end in zip(starts - past, ends + past, strict=True)]


def _cost(shape: Shape, radius: float, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    lengths, on_the_way = np.linalg.norm(ends - starts, axis=1), np.linspace(starts, ends, 9).reshape(-1, 3)
    clearance = np.minimum(shape.depth(on_the_way).reshape(9, -1).min(axis=0), radius)
    return np.where((clearance > 0) & (lengths > 0), lengths + SHALLOW_COST * (radius - clearance), np.inf)


def _anchors(shells: Shells, radius: float) -> np.ndarray:
    """A point just under the middle of each face."""
    a, b, c = shells.vertices[shells.faces.T]
    normals = np.cross(b - a, c - a)
    return (a + b + c) / 3 - radius / 4 * normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
