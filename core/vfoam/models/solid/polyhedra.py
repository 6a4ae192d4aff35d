"""Coarse polyhedra that conform to the shape: the cells of a centroidal Voronoi diagram of it. In 2D, polygons.

A lattice spends a third of its cells on slivers along the surface, and as many on an idle head as on a loaded back.
Here every cell is whole, and cells are smallest at the loads and fixtures, where the strain changes fastest.
"""

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from vfoam.foam.seeds import LLOYD_STEPS
from vfoam.foam.voronoi import scatter
from vfoam.models.solid.cell import fill_polyhedron
from vfoam.models.solid.lattice import STEPS, lattice_mesh, lattice_points
from vfoam.models.solid.mesh import Depth, NestedMesh, nest

NODES_PER_CELL = 70  # about what the paper's cells have
GRADING = 3.0  # how many times as wide cells are at the farthest from the loads and fixtures as at them
NEAR = 0.4  # in fine edges: a node this near a face moves onto it, which keeps the nodes on faces an edge apart
TIE = 1e-9  # in fine edges: a node lies in every cell whose site is its nearest to within this


def fitted_mesh(
    bounds: np.ndarray, depth: Depth, edge: float, margin: float, busy: np.ndarray, count: int | None = None
) -> NestedMesh:
    """The mesh of `count` cells with about this fine `edge`, out to `margin` from the shape within `bounds` (2, d).

    Its cells are smallest near the `busy` points (n, d).
    """
    rng = np.random.default_rng(0)
    lattice = lattice_mesh(bounds, depth, edge, 6, margin + edge).nodes
    depths = depth(lattice)
    samples = lattice[depths > -margin]
    samples = samples + edge * rng.uniform(-0.3, 0.3, samples.shape)  # or sites would tie as the lattice does
    away = cKDTree(busy).query(samples)[0]
    sites = _centroidal(samples, 1 + (GRADING - 1) * away / away.max(), count or 1 + len(samples) // NODES_PER_CELL)
    count = len(sites)
    sites = np.vstack([sites, _fence(sites, lattice[depths > -margin - edge / 2], rng)])

    corners, on_edges = _skeleton(sites, count, edge)
    nodes = np.vstack([corners, on_edges, _snapped(lattice, sites, edge)])
    distance, site = cKDTree(sites).query(nodes, nodes.shape[1] + 1)
    node, rank = np.nonzero((distance < distance[:, :1] + TIE * edge) & (site < count))
    owner = site[node, rank]
    members = np.split(node[np.argsort(owner, kind="stable")], np.cumsum(np.bincount(owner))[:-1])
    placed = [
        (fill_polyhedron(nodes[own[own < len(corners)]] - middle, nodes[own] - middle), middle)
        for own, middle in zip(members, sites[:count], strict=True)
    ]
    return nest(placed, depth, margin)


def _centroidal(samples: np.ndarray, widths: np.ndarray, count: int) -> np.ndarray:
    """Sites whose cells have about these relative `widths` at the samples, by Lloyd's method.

    It moves no site far, so it starts with one from each run of samples that lie together and would fill a cell.
    """
    order, dimension = cKDTree(samples).indices, samples.shape[1]
    cells = np.cumsum(widths[order] ** -dimension)
    sites = samples[order[np.unique(np.searchsorted(cells, (np.arange(count) + 0.5) / count * cells[-1]))]]
    weights = widths ** -(dimension + 2)
    for _ in range(LLOYD_STEPS):
        cell = cKDTree(sites).query(samples)[1]
        mass = np.bincount(cell, weights, len(sites))[:, None]
        np.divide(scatter(cell, weights[:, None] * samples, len(sites)), mass, out=sites, where=mass > 0)
    return sites


def _fence(sites: np.ndarray, covered: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Sites around the shape that close its outer cells, and take none of the `covered` points from them."""
    reach = cKDTree(sites).query(covered)[0]
    spacing, low, high = 1.8 * np.median(reach), covered.min(axis=0), covered.max(axis=0)
    steps = STEPS[sites.shape[1]] * spacing
    fence = (low + high) / 2 + lattice_points(steps, (high - low) / 2 + reach.max() + 2 * spacing)
    fence += spacing * rng.uniform(-0.2, 0.2, fence.shape)
    taking = cKDTree(fence).query_ball_point(covered, reach)
    return np.delete(fence, np.concatenate(taking).astype(int), axis=0)


def _skeleton(sites: np.ndarray, count: int, edge: float) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the first `count` sites' cells, and points about `edge` apart on the edges between them."""
    dual = Delaunay(sites - sites.mean(axis=0))
    wanted = dual.simplices.min(axis=1) < count
    around = sites[dual.simplices[wanted]]
    spans = around[:, 1:] - around[:, :1]
    corners = around[:, 0] + np.linalg.solve(spans, np.sum(spans**2, axis=2, keepdims=True) / 2)[..., 0]

    first, second = np.nonzero(wanted[dual.neighbors[wanted]])
    second = (np.cumsum(wanted) - 1)[dual.neighbors[wanted][first, second]]
    starts, ends = corners[first[first < second]], corners[second[first < second]]
    pieces = np.maximum(np.rint(np.linalg.norm(ends - starts, axis=1) / edge), 1)
    line, step = np.nonzero(np.arange(1, pieces.max()) < pieces[:, None])
    return corners, starts[line] + ((step + 1) / pieces[line])[:, None] * (ends - starts)[line]


def _snapped(points: np.ndarray, sites: np.ndarray, edge: float) -> np.ndarray:
    """The points, with those near a face moved onto it, and without those near the cells' edges."""
    near = sites[cKDTree(sites).query(points, min(8, len(sites)))[1]]
    normals = near[:, 1:] - near[:, :1]
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    middles = (near[:, 1:] + near[:, :1]) / 2

    def gaps(points: np.ndarray) -> np.ndarray:
        return np.einsum("nkd,nkd->nk", middles - points[:, None], normals) / edge

    nearest = np.arange(len(points)), gaps(points).argmin(axis=1)
    gap = gaps(points)[nearest]
    moved = points + (edge * gap * (gap < NEAR))[:, None] * normals[nearest]
    others = gaps(moved)
    others[nearest] = np.inf
    return moved[(gap >= NEAR) | ((others.min(axis=1) > NEAR) & (points.shape[1] == 3))]
