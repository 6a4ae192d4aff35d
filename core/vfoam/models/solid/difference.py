"""The paper's Algorithm 1: gradients on the seeds by local finite differences of the density at each node."""

from collections.abc import Callable

import numba
import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Design, Gradient
from vfoam.foam.pattern import Pattern
from vfoam.foam.voronoi import scatter
from vfoam.models.solid.continuum import Continuum
from vfoam.models.solid.density import blurred_radii, heaviside
from vfoam.models.solid.model import SolidModel
from vfoam.models.solid.plane import Plane

NEIGHBOURS = 8  # seeds that rebuild the foam around a node; a joint needs four, and its struts' far ends four more
SIMILAR = 2.0  # the paper's bound on the ratio of nearby radii under which the three-point approximation is used

Vector = tuple[float, float, float]


def by_difference(model: SolidModel, pattern: Pattern, edges: float | None = None) -> Callable[[Design], Continuum]:
    """A map from a design to an analysis whose gradients are on the design itself. `edges` replaces the job's step."""
    problem, axis = model.problem, model.axis
    step, walls = (edges or problem.job.solver.difference_step) * model.edge, axis is not None
    flat = np.arange(3) != axis
    if axis is None:
        depth = problem.shape.depth(model.points)
        normals = problem.shape.normals[problem.shape.closest(model.points)[1]]
    else:
        plane = Plane(problem, axis)
        depth, normals = plane.depth(plane.flatten(model.points)), np.tile(1.0 - flat, (len(model.points), 1))
    if problem.job.foam.skin:
        depth = np.full(len(depth), np.inf)

    def analyse(design: Design) -> Continuum:
        analysis = model.analyse(pattern.build(design)[0])
        nodes = np.flatnonzero(analysis.d_added)
        points, count = model.points[nodes] * flat, min(NEIGHBOURS, len(design.seeds))
        near = cKDTree(design.seeds * flat).query(points, count)[1].reshape(len(nodes), count)
        local = np.dstack([design.seeds[near] * flat - points[:, None], design.radii[near]])
        similar = local[..., 3].max(axis=1) <= SIMILAR * local[..., 3].min(axis=1)
        used, surface = np.where(similar, min(3 - walls, count), count), (normals[nodes], depth[nodes])

        def density(rank: int, variable: int, change: float) -> np.ndarray:
            moved = local.copy()
            moved[:, rank, variable] += change
            radii, distances = nearest_struts(moved, used, *surface, walls, 2 * model.blur)
            return heaviside(blurred_radii(np.maximum(radii, 0), model.blur, walls)[0] - distances, model.blur)

        changes = np.zeros((len(nodes), count, 4))
        for rank in range(count):
            for variable in [*np.flatnonzero(flat), 3]:
                changes[:, rank, variable] = (density(rank, variable, step) - density(rank, variable, -step)) / (
                    2 * step
                )

        def pull_density(by_node: np.ndarray) -> Gradient:
            gradient = scatter(near.ravel(), (by_node[nodes, None, None] * changes).reshape(-1, 4), len(design.seeds))
            return Gradient(gradient[:, :3], gradient[:, 3])

        analysis.pull_density = pull_density
        return analysis

    return analyse


def nearest_struts(
    local: np.ndarray, used: np.ndarray, normals: np.ndarray, depth: np.ndarray, walls: bool, band: float
) -> tuple[np.ndarray, np.ndarray]:
    """The radius of the strut whose surface is nearest each node, and the distance to its axis (inf beyond the band).

    `local` (n, k, 4) holds the seeds as seen from the node and their radii, of which the nearest `used` (n,) make the
    foam. For struts, the net lies under the tangent plane given by `normals` and `depth`. For walls, `normals` is the
    axis and `depth` places the rim. An infinite depth means no net or rim.
    """
    order = np.argsort(np.einsum("nki,nki->nk", local[..., :3], local[..., :3]), axis=1)
    local = local[np.arange(len(local))[:, None], order]
    radii, distances = np.zeros(len(local)), np.full(len(local), np.inf)
    if walls:
        radii = local[:, 0, 3].copy()
        distances = np.abs(depth - radii)
    _search(local, used, normals, depth, walls, band, radii, distances)
    return radii, distances


@numba.njit(cache=True)
def _search(
    local: np.ndarray,
    used: np.ndarray,
    normals: np.ndarray,
    depth: np.ndarray,
    walls: bool,
    band: float,
    radii: np.ndarray,
    distances: np.ndarray,
) -> None:
    """Try every Voronoi edge: two seeds' bisector, met by a third's or, where k == j, by the net's or walls' plane."""
    for node in range(len(local)):
        seeds, best = local[node], max(radii[node] - distances[node], -band)
        normal = (normals[node, 0], normals[node, 1], normals[node, 2])
        for i in range(used[node]):
            for j in range(i + 1, used[node]):
                first, first_level = _bisector(seeds, i, j)
                for k in range(j, j + 1 if walls else used[node]):
                    if k > j:
                        radius = (seeds[i, 3] + seeds[j, 3] + seeds[k, 3]) / 3
                        second, second_level = _bisector(seeds, i, k)
                    else:
                        radius = (seeds[i, 3] + seeds[j, 3]) / 2
                        second, second_level = normal, 0.0 if walls else depth[node] - radius
                    line = _cross(first, second)
                    square = _dot(line, line)
                    if square == 0 or second_level == np.inf:
                        continue
                    a, b = _cross(second, line), _cross(line, first)
                    s, t = first_level / square, second_level / square
                    foot = (s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2])
                    if radius - np.sqrt(_dot(foot, foot)) <= best:
                        continue
                    low, high = -np.inf, np.inf
                    for other in range(used[node]):
                        if other != i and other != j and other != k:
                            side, level = _bisector(seeds, i, other)
                            rate, room = _dot(side, line), level - _dot(side, foot)
                            if rate > 0:
                                high = min(high, room / rate)
                            elif rate < 0:
                                low = max(low, room / rate)
                    distance = np.sqrt(_dot(foot, foot) + min(max(0.0, low), high) ** 2 * square)
                    if low <= high and radius - distance > best:
                        best, radii[node], distances[node] = radius - distance, radius, distance


@numba.njit(cache=True)
def _bisector(seeds: np.ndarray, i: int, j: int) -> tuple[Vector, float]:
    """The plane normal . x = level between two seeds."""
    a, b = (seeds[i, 0], seeds[i, 1], seeds[i, 2]), (seeds[j, 0], seeds[j, 1], seeds[j, 2])
    return (b[0] - a[0], b[1] - a[1], b[2] - a[2]), (_dot(b, b) - _dot(a, a)) / 2


@numba.njit(cache=True)
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@numba.njit(cache=True)
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
