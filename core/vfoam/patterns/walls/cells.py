"""The Voronoi diagram of seeds in the plane, clipped to an outline."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree, Voronoi

from vfoam.foam.cells import Cells
from vfoam.foam.stretch import ROUND, Stretch
from vfoam.foam.voronoi import pull_to_seeds, scatter
from vfoam.shape.outline import Outline, cross, crossings

GAUSS = 0.5 + np.array([-1, 1]) / np.sqrt(12)


@dataclass(frozen=True, eq=False)
class Diagram:
    """Points (n, 2) and edges (m, 2), each edge between the two seeds of its row in `edge_seeds`.

    The first points lie on the outline, `along` its edges `segment`. The first `rim` edges join those, and name the
    seed of their one cell twice. `owners` and `normals` say what each point lies on, as in `foam.voronoi`.
    """

    seeds: np.ndarray
    points: np.ndarray
    edges: np.ndarray
    edge_seeds: np.ndarray
    rim: int
    segment: np.ndarray
    along: np.ndarray
    owners: np.ndarray
    normals: np.ndarray
    stretch: Stretch

    def pull(self, gradient: np.ndarray) -> np.ndarray:
        """A gradient on the points as a gradient on the seeds."""
        return pull_to_seeds(self.seeds, self.owners, self.normals, self.points, gradient, self.stretch)


def nearest_seeds(seeds: np.ndarray, ends: np.ndarray, stretch: Stretch) -> np.ndarray:
    """As (m, 2), twice over, the seed in whose cell the middle of each segment (m, 2, 2) lies."""
    cells = KDTree(stretch.to_round(seeds)).query(stretch.to_round(ends.mean(axis=1)))[1]
    return np.column_stack([cells, cells])


def clipped_diagram(seeds: np.ndarray, outline: Outline, rimmed: bool, stretch: Stretch = ROUND) -> Diagram:
    """The walls between the seeds' cells inside the outline and, if `rimmed`, the outline split among the cells."""
    vertices, ridges, pairs, triples = _voronoi(stretch.to_round(seeds), stretch.to_round(outline.corners))
    vertices = stretch.from_round(vertices)
    ridge, segment, along_ridge, along = crossings(vertices[ridges], outline.segments)
    corners = np.arange(len(outline.corners) if rimmed else 0)
    cuts = len(corners) + np.arange(len(ridge))
    segment, along = np.r_[corners, segment], np.r_[np.zeros(len(corners)), along]
    points = np.vstack([outline.corners[segment] + along[:, None] * outline.vectors[segment], vertices])

    owners = np.full((len(points), 3), -1)
    owners[corners, 0], owners[cuts, :2], owners[len(segment) :] = 0, pairs[ridge], triples
    normals = np.zeros((len(points), 2, 2))
    normals[cuts, 1] = outline.normals[segment[cuts]]

    walls, source = _split(len(segment) + ridges, ridge, along_ridge, cuts)
    inside = outline.contains(points[walls].mean(axis=1))
    rim = _split(outline.edges, segment[cuts], along[cuts], cuts)[0] if rimmed else walls[:0]
    edges = np.vstack([rim, walls[inside]])
    edge_seeds = np.vstack([nearest_seeds(seeds, points[rim], stretch), pairs[source[inside]]])

    used = np.union1d(np.arange(len(segment)), edges)
    edges = np.searchsorted(used, edges)
    return Diagram(
        seeds, points[used], edges, edge_seeds, len(rim), segment, along, owners[used], normals[used], stretch
    )


def plane_cells(diagram: Diagram, lifted: Callable[[np.ndarray], np.ndarray]) -> Cells:
    """The cells of a rimmed diagram as fans from their seeds, with areas for volumes. `lifted` puts them in space."""
    seeds, (start, end), rim = diagram.seeds, diagram.points[diagram.edges.T], diagram.rim
    edge = np.r_[np.arange(len(start)), np.arange(rim, len(start))]
    cell = np.r_[diagram.edge_seeds[:, 0], diagram.edge_seeds[rim:, 1]]
    areas = cross(start[edge] - seeds[cell], end[edge] - seeds[cell]) / 2
    areas[rim:] = np.abs(areas[rim:])  # a seed is always on its own side of a wall, but may lie outside the rim
    moments = scatter(cell, areas[:, None] * (start[edge] + end[edge] - 2 * seeds[cell]) / 3, len(seeds))
    points = np.vstack([start[rim:] + share * (end - start)[rim:] for share in GAUSS])
    lengths, pairs = np.linalg.norm(end - start, axis=1)[rim:], np.tile(diagram.edge_seeds[rim:], (2, 1))
    sizes = np.bincount(cell, areas, len(seeds))
    return Cells(lifted(seeds), sizes, lifted(moments), lifted(points), np.tile(lengths / 2, 2), pairs)


def _voronoi(seeds: np.ndarray, corners: np.ndarray) -> tuple[np.ndarray, ...]:
    """Vertices, the ridges between them, the two seeds of each ridge, and three seeds of each vertex.

    Four more seeds, so far off that their cells never reach the corners, give every ridge two ends.
    """
    middle = corners.mean(axis=0)
    reach = np.abs(np.vstack([seeds, corners]) - middle).max()
    far = 4 * np.array([[1, 1], [1, -1.1], [-1.2, 1], [-1, -1.3]])
    diagram = Voronoi(np.vstack([(seeds - middle) / reach, far]))
    real = diagram.ridge_points.max(axis=1) < len(seeds)
    ridges, pairs = np.array(diagram.ridge_vertices)[real], diagram.ridge_points[real].astype(int)
    vertex, seed = np.unique(np.column_stack([np.repeat(ridges, 2), np.tile(pairs, 2).ravel()]), axis=0).T
    triples = np.zeros((len(diagram.vertices), 3), int)
    rank = np.arange(len(vertex)) - np.searchsorted(vertex, vertex)
    triples[vertex, np.minimum(rank, 2)] = seed
    return middle + reach * diagram.vertices, ridges, pairs, triples


def _split(edges: np.ndarray, edge: np.ndarray, along: np.ndarray, cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pieces of `edges` between the points `cuts`, which lie `along` their `edge`; and each piece's source."""
    each = np.arange(len(edges))
    source, point = np.r_[each, edge, each], np.r_[edges[:, 0], cuts, edges[:, 1]]
    order = np.lexsort((np.r_[np.full(len(edges), -1), along, np.full(len(edges), 2)], source))
    source, point = source[order], point[order]
    same = source[:-1] == source[1:]
    return np.column_stack([point[:-1], point[1:]])[same], source[1:][same]
