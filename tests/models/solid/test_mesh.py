import numpy as np
import pytest
from scipy.spatial import ConvexHull

from solids import KINDS, ball_mesh, outer_facets
from vfoam.models.solid.mesh import NestedMesh
from vfoam.models.solid.polyhedra import fitted_mesh


@pytest.mark.parametrize(("dimension", "kind"), KINDS)
def test_fine_elements_fill_their_cells_and_match_across_faces(dimension, kind):
    mesh = ball_mesh(dimension, kind)
    for cell in {each.kind for each in mesh.cells}:
        assert NestedMesh(cell.nodes, cell.elements, ()).sizes.sum() == pytest.approx(ConvexHull(cell.corners).volume)
    facets, normals = outer_facets(mesh)
    just_outside = mesh.nodes[facets].mean(axis=1) + 1e-6 * normals / np.linalg.norm(normals, axis=1)[:, None]
    offsets = just_outside[:200, None] - mesh.average(mesh.nodes)
    assert np.einsum("mad,nmd->nma", mesh.gradients, offsets).min(axis=2).max() < -1 / (dimension + 1)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("kind", ["simplices", "polyhedra"])
def test_the_mesh_covers_the_shape_with_edges_of_the_asked_length(dimension, kind):
    mesh = ball_mesh(dimension, kind, divisions=6)
    points = np.random.default_rng(0).normal(size=(300, dimension))
    points *= 0.98 / np.linalg.norm(points, axis=1, keepdims=True)
    nodes, weights = mesh.locate(points)
    assert np.einsum("na,nad->nd", weights, mesh.nodes[nodes]) == pytest.approx(points)
    corners = mesh.nodes[mesh.elements]
    lengths = np.linalg.norm(corners[:, :, None] - corners[:, None], axis=3)
    assert lengths[lengths > 0].mean() == pytest.approx(0.9 / 6, rel=0.1 if kind == "polyhedra" else 1e-6)


def test_polyhedra_share_a_ring_without_slivers_and_are_smallest_where_it_is_busy():
    def depth(points):
        return 1 - np.hypot(np.hypot(points[:, 0], points[:, 1]) - 3, points[:, 2])

    mesh = fitted_mesh(np.array([[-4.0, -4, -1], [4, 4, 1]]), depth, 0.4, 0.0, np.array([[4.0, 0, 0]]), 30)
    inside = mesh.sizes * (depth(mesh.average(mesh.nodes)) > 0)
    volumes = np.array([inside[cell.elements].sum() for cell in mesh.cells])
    x = np.array([cell.offset[0] for cell in mesh.cells])
    assert len(volumes) == 30
    assert volumes.sum() == pytest.approx(6 * np.pi**2, rel=0.02)
    assert volumes.min() > 0.1 * volumes.mean()
    assert volumes[x < 0].mean() > 2 * volumes[x > 2].mean()
