import numpy as np
import pytest
from scipy.spatial import ConvexHull

from solids import KINDS, ball_mesh, outer_facets


@pytest.mark.parametrize(("dimension", "kind"), KINDS)
def test_fine_elements_fill_their_cells_and_match_across_faces(dimension, kind):
    mesh = ball_mesh(dimension, kind)
    whole = [cell for cell in mesh.cells if len(mesh.elements[cell.elements]) == len(cell.kind.elements)]
    assert whole
    for cell in whole:
        assert mesh.sizes[cell.elements].sum() == pytest.approx(ConvexHull(cell.kind.corners).volume)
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
    assert lengths[lengths > 0].mean() == pytest.approx(0.9 / 6)
