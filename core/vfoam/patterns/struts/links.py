"""Extra struts that join loose pieces of a foam: rings round a tail, a small pad that no strut happens to reach."""

from functools import partial

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from vfoam.foam.chains import straighten
from vfoam.foam.links import Linking, largest, links
from vfoam.patterns.struts.surface_mesh import SurfaceMesh, graph
from vfoam.problem.problem import Problem
from vfoam.shape.mirror import Mirror, is_kept, kept_images
from vfoam.shape.shape import Shape
from vfoam.shape.topology import groups

LINKS = 3  # a tripod holds a point in every direction
CANDIDATES = 16
ANGLE = 25.0  # links that run closer together than this act as one


def strut_links(
    problem: Problem, surface: SurfaceMesh, points: np.ndarray, edges: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """New points, numbered after the given ones, and new edges that leave one piece in each body of the shape.

    The points lie below the surface. Under a mirror only the side that is kept gets links.
    """
    kept = np.flatnonzero(is_kept(points, problem.mirror, problem.job.foam.min_strut / 8))
    piece = groups(len(points), edges)[kept]
    linking = Linking(partial(_length_if_clear, problem.shape), LINKS, ANGLE, CANDIDATES)
    detour = partial(_way_over_surface, surface, problem.mirror, tolerance, points[kept])
    ways, found = links(points[kept], piece, largest(piece), linking, detour)
    return ways, np.concatenate([kept, len(points) + np.arange(len(ways))])[found]


def _length_if_clear(shape: Shape, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(ends - starts, axis=1)
    return np.where(shape.cast(starts, ends - starts) >= lengths, lengths, np.inf)


def _way_over_surface(
    surface: SurfaceMesh, mirror: Mirror, tolerance: float, points: np.ndarray, loose: np.ndarray, held: np.ndarray
) -> tuple[int, np.ndarray, int] | None:
    """A `Detour`: the shortest way round whatever hides the nearest loose point."""
    vertex = cKDTree(surface.vertices).query(points)[1]
    lengths = np.linalg.norm(np.diff(surface.vertices[surface.edges], axis=1)[:, 0], axis=1) + 1e-12
    roads = graph(surface.edges, len(surface.vertices), lengths)
    far, back, _ = dijkstra(roads, False, np.unique(vertex[held]), return_predecessors=True, min_only=True)
    start = loose[far[vertex[loose]].argmin()]
    if np.isinf(far[vertex[start]]):
        return None
    way = [vertex[start]]
    while back[way[-1]] >= 0:
        way.append(back[way[-1]])
    stops = kept_images(surface.vertices[way], mirror)
    steps = np.column_stack([np.arange(len(way) - 1), np.arange(1, len(way))])
    bends = np.union1d(straighten(stops, steps, tolerance)[0], [0])
    return start, stops[bends], held[vertex[held] == way[-1]][0]
