"""The Voronoi diagram of seeds in space, and the lines that its faces draw on triangles."""

from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np
from scipy.spatial import Delaunay, cKDTree

from vfoam.foam.stretch import ROUND, Stretch
from vfoam.foam.voronoi import corner_points, pull_to_seeds
from vfoam.shape.shape import Shape

JITTER = 1e-6  # of the diagram's size: far above rounding, far below anything printed
GHOSTS = 4.0 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])  # in sizes of the diagram
OTHERS = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])  # the corners of a tetrahedron's faces
MOST_SIDES = 128  # of one cell's piece of one triangle


@dataclass(frozen=True, eq=False)
class Diagram:
    """Seeds (n + 4, 3) and their Delaunay tetrahedra (t, 4), each with the one `across` from every corner.

    The seeds are shaken a little, so that no five lie on a sphere. The last four lie far out and close every cell.
    Cells are those of the space where the `stretch` makes them round, but all points are given in the real one.
    """

    seeds: np.ndarray
    tetrahedra: np.ndarray
    across: np.ndarray
    neighbours: tuple[np.ndarray, np.ndarray]
    stretch: Stretch = ROUND

    @cached_property
    def round_seeds(self) -> np.ndarray:
        return self.stretch.to_round(self.seeds)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.round_seeds)

    def nearest(self, points: np.ndarray) -> np.ndarray:
        """In whose cell each point lies."""
        return self._tree.query(self.stretch.to_round(points))[1]

    def pull(self, owners: np.ndarray, normals: np.ndarray, points: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """A gradient on points, with `owners` and `normals` as in `voronoi`, as a gradient on the given seeds."""
        return pull_to_seeds(self.seeds, owners, normals, points, gradient, self.stretch)[: -len(GHOSTS)]


@dataclass(frozen=True, eq=False)
class Traces:
    """Straight pieces of the lines between cells: on triangle `face` (m,), between the seeds `pair` (m, 2).

    Each has two `ends` (m, 2, 3). A `stop` (m, 2) is the third seed met there, or -1 - k for the triangle's side k.
    The `cones` (n, 4) from each seed over its pieces of the triangles have this volume, and this moment about the seed.
    """

    face: np.ndarray
    pair: np.ndarray
    stop: np.ndarray
    ends: np.ndarray
    cones: np.ndarray


def diagram(seeds: np.ndarray, bounds: np.ndarray, stretch: Stretch = ROUND) -> Diagram:
    """The diagram of the seeds, true within the box `bounds` (2, 3)."""
    extent = np.vstack([seeds, bounds])
    middle, size = bounds.mean(axis=0), np.linalg.norm(np.ptp(extent, axis=0)) * np.linalg.norm(stretch.matrix, 2)
    shake = np.random.default_rng(0).uniform(-1, 1, seeds.shape) * JITTER * np.linalg.norm(bounds[1] - bounds[0])
    seeds = np.vstack([seeds + shake, middle + size * stretch.from_round(GHOSTS)])
    dual = Delaunay(stretch.to_round(seeds - middle))
    start, neighbour = dual.vertex_neighbor_vertices
    return Diagram(
        seeds, dual.simplices.astype(int), dual.neighbors, (start.astype(int), neighbour.astype(int)), stretch
    )


def trace(cells: Diagram, triangles: np.ndarray) -> Traces:
    """Where the borders between cells cross the triangles (k, 3, 3)."""
    first, stretch = cells.nearest(triangles.mean(axis=1)), cells.stretch
    triangles = np.ascontiguousarray(stretch.to_round(triangles))
    room = 2 * len(triangles) + 20 * len(cells.seeds)
    while True:
        labels, ends, cones = np.empty((room, 5), np.int64), np.empty((room, 2, 3)), np.zeros((len(cells.seeds), 4))
        count = _trace(triangles, first, cells.round_seeds, *cells.neighbours, labels, ends, cones)
        if count <= room:
            labels, cones[:, 1:] = labels[:count], stretch.from_round(cones[:, 1:])
            return Traces(labels[:, 0], labels[:, 1:3], labels[:, 3:], stretch.from_round(ends[:count]), cones)
        room = count


def inner_edges(
    cells: Diagram, shape: Shape, piercing: np.ndarray, trios: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The stretches of Voronoi edges inside the shape, given the points (k, 3) where the edges of sorted `trios` of
    seeds pierce it. Returns those points and then every Voronoi vertex, the stretches (m, 2), and their trios."""
    count, tetrahedra = len(cells.seeds), cells.tetrahedra
    vertices = corner_points(cells.round_seeds, tetrahedra, np.zeros((1, 3, 3)), np.zeros((1, 3)))
    points = np.vstack([piercing, cells.stretch.from_round(vertices)])
    one, corner = np.nonzero(cells.across > np.arange(len(tetrahedra))[:, None])
    whole = np.sort(tetrahedra[one[:, None], OTHERS[corner]], axis=1)
    real = whole[:, 2] < count - len(GHOSTS)
    ends = len(piercing) + np.column_stack([one, cells.across[one, corner]])[real]

    stops = np.concatenate([ends.ravel(), np.arange(len(piercing))])
    trios = np.vstack([np.repeat(whole[real], 2, axis=0), trios])
    a, b, c = cells.seeds[trios.T]
    key = trio_keys(trios, count)
    order = np.lexsort(((np.cross(b - a, c - a) * (points[stops] - a)).sum(axis=1), key))
    same = np.diff(key[order]) == 0
    edges = np.column_stack([stops[order][:-1], stops[order][1:]])[same]
    inside = shape.contains((points[edges[:, 0]] + points[edges[:, 1]]) / 2)
    return points, edges[inside], trios[order][1:][same][inside]


def trio_keys(seeds: np.ndarray, count: int) -> np.ndarray:
    """One number for each row of three seeds."""
    return (seeds[:, 0].astype(np.int64) * (count + 1) + seeds[:, 1]) * (count + 1) + seeds[:, 2] + 1


@numba.njit(cache=True)
def _trace(
    triangles: np.ndarray,
    first: np.ndarray,
    seeds: np.ndarray,
    start: np.ndarray,
    neighbour: np.ndarray,
    labels: np.ndarray,
    ends: np.ndarray,
    cones: np.ndarray,
) -> int:
    """Floods each triangle cell by cell. A polygon's row is a corner and the label of the side that leaves it."""
    count = 0
    seen, queue = np.full(len(seeds), -1), np.empty(len(seeds), np.int64)
    polygon, spare = np.empty((MOST_SIDES, 4)), np.empty((MOST_SIDES, 4))
    for face in range(len(triangles)):
        queue[0], seen[first[face]], waiting = first[face], face, 1
        while waiting:
            waiting -= 1
            own, sides = queue[waiting], 3
            for k in range(3):
                polygon[k, 3] = -1 - k
                for axis in range(3):
                    polygon[k, axis] = triangles[face, k, axis]
            for at in range(start[own], start[own + 1]):
                sides = _clip(polygon, sides, seeds, own, neighbour[at], spare)
                polygon, spare = spare, polygon
            _add_cone(polygon, sides, seeds[own], cones[own])
            for k in range(sides):
                other, after = int(polygon[k, 3]), (k + 1) % sides
                if other >= 0 and seen[other] != face:
                    queue[waiting], seen[other] = other, face
                    waiting += 1
                if other > own and count < len(labels):
                    labels[count, 0], labels[count, 1], labels[count, 2] = face, own, other
                    labels[count, 3], labels[count, 4] = polygon[(k + sides - 1) % sides, 3], polygon[after, 3]
                    for axis in range(3):
                        ends[count, 0, axis], ends[count, 1, axis] = polygon[k, axis], polygon[after, axis]
                count += other > own
    return count


@numba.njit(cache=True)
def _add_cone(polygon: np.ndarray, sides: int, apex: np.ndarray, sums: np.ndarray) -> None:
    for k in range(2, sides):
        a, b, c, volume = polygon[0], polygon[k - 1], polygon[k], 0.0
        for x in range(3):
            y, z = (x + 1) % 3, (x + 2) % 3
            volume += (a[x] - apex[x]) * ((b[y] - a[y]) * (c[z] - a[z]) - (b[z] - a[z]) * (c[y] - a[y])) / 6
        sums[0] += volume
        for x in range(3):
            sums[1 + x] += volume * (a[x] + b[x] + c[x] - 3 * apex[x]) / 4


@numba.njit(cache=True)
def _clip(polygon: np.ndarray, sides: int, seeds: np.ndarray, own: int, other: int, kept: np.ndarray) -> int:
    """Writes the part of the polygon that is nearer to `own` than to `other`, and returns its number of sides."""
    count = 0
    for k in range(min(sides, MOST_SIDES - 2)):
        after, here, there = (k + 1) % sides, 0.0, 0.0
        for axis in range(3):
            normal, middle = seeds[other, axis] - seeds[own, axis], (seeds[other, axis] + seeds[own, axis]) / 2
            here += normal * (polygon[k, axis] - middle)
            there += normal * (polygon[after, axis] - middle)
        if here <= 0:
            for column in range(4):
                kept[count, column] = polygon[k, column]
            count += 1
        if (here <= 0) != (there <= 0):
            for axis in range(3):
                kept[count, axis] = polygon[k, axis] + here / (here - there) * (polygon[after, axis] - polygon[k, axis])
            kept[count, 3] = other if here <= 0 else polygon[k, 3]
            count += 1
    return count
