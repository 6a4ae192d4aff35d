"""Extra struts that join loose pieces of a foam: rings round a tail, a small pad that no strut happens to reach."""

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from vfoam.foam.chains import straighten
from vfoam.patterns.struts.surface_mesh import SurfaceMesh, graph
from vfoam.shape.shape import Shape
from vfoam.shape.topology import groups

LINKS = 3  # a tripod holds a point in every direction
CANDIDATES = 16
SPREAD = np.cos(np.radians(25))  # links that run closer together than this act as one


def links(
    shape: Shape, surface: SurfaceMesh, points: np.ndarray, edges: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """New points, numbered after the given ones, and new edges that leave one piece in each body of the shape.

    The points lie below the surface. Pieces join the largest one nearest first, so a tail grows from its root.
    """
    piece = groups(len(points), edges)
    joined = piece == np.bincount(piece).argmax()
    new_points, new_edges = np.empty((0, 3)), [np.empty((0, 2), int)]
    while not joined.all():
        found = _straight_links(shape, points, piece, joined)
        reached = found[:, 0]
        if not len(found):
            reached, way, end = _way_over_surface(surface, points, piece, joined, tolerance)
            stops = np.concatenate([reached, len(points) + len(new_points) + np.arange(len(way)), end])
            found, new_points = np.column_stack([stops[:-1], stops[1:]]), np.vstack([new_points, way])
        new_edges.append(found)
        joined |= np.isin(piece, piece[reached])
    return new_points, np.vstack(new_edges)


def _straight_links(shape: Shape, points: np.ndarray, piece: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """Rows of a loose and a joined point, for the nearest pieces that can see the joined ones."""
    loose, held = np.flatnonzero(~joined), np.flatnonzero(joined)
    count = min(CANDIDATES, len(held))
    length, nearest = (each.ravel() for each in cKDTree(points[held]).query(points[loose], count))
    order = np.argsort(length, kind="stable")
    pairs, length = np.column_stack([np.repeat(loose, count), held[nearest]])[order], length[order]
    direction = (points[pairs[:, 1]] - points[pairs[:, 0]]) / np.maximum(length, 1e-300)[:, None]
    clear = shape.cast(points[pairs[:, 0]], direction) >= length
    pairs, length, direction = pairs[clear], length[clear], direction[clear]
    chosen = []
    for each in np.unique(piece[pairs[length <= 2 * length[:1].sum(), 0]]):
        left = np.flatnonzero(piece[pairs[:, 0]] == each)
        for _ in range(LINKS):
            if len(left):
                best, left = left[0], left[1:]
                chosen.append(best)
                shared = (pairs[left] == pairs[best]).any(axis=1)
                left = left[~shared | (direction[left] @ direction[best] < SPREAD)]
    return pairs[chosen]


def _way_over_surface(
    surface: SurfaceMesh, points: np.ndarray, piece: np.ndarray, joined: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A loose point, the shortest way from it round whatever hides it, and the joined point at the end.

    Where there is no way, what is left lies in other bodies, and the largest piece is let be.
    """
    loose, held = np.flatnonzero(~joined), np.flatnonzero(joined)
    vertex = cKDTree(surface.vertices).query(points)[1]
    lengths = np.linalg.norm(np.diff(surface.vertices[surface.edges], axis=1)[:, 0], axis=1) + 1e-12
    roads = graph(surface.edges, len(surface.vertices), lengths)
    far, back, _ = dijkstra(roads, False, np.unique(vertex[held]), return_predecessors=True, min_only=True)
    start = loose[far[vertex[loose]].argmin()]
    if np.isinf(far[vertex[start]]):
        return loose[[np.bincount(piece)[piece[loose]].argmax()]], np.empty((0, 3)), held[:0]
    way = [vertex[start]]
    while back[way[-1]] >= 0:
        way.append(back[way[-1]])
    steps = np.column_stack([np.arange(len(way) - 1), np.arange(1, len(way))])
    kept = np.union1d(straighten(surface.vertices[way], steps, tolerance)[0], [0])
    return np.array([start]), surface.vertices[way][kept], held[vertex[held] == way[-1]][:1]
