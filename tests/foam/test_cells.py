import numpy as np
import pytest
from manifold3d import Manifold

import shapes
from vfoam.patterns.choice import pattern_of
from vfoam.problem.prepare import prepare


def test_cells_in_a_box_are_those_of_voro_plus_plus():
    pyvoro2 = pytest.importorskip("pyvoro2")
    seeds = np.random.default_rng(0).uniform(0.5, 19.5, (60, 3))
    cells = pattern_of(prepare(shapes.job())).cells(seeds)
    for cell in pyvoro2.compute(cells.seeds, domain=pyvoro2.Box(((0, 20),) * 3), output="cells"):
        volume, centroid = measured(Manifold.hull_points(cell["vertices"]))
        assert cells.volumes[cell["id"]] == pytest.approx(cell["volume"]) == volume
        assert cells.moments[cell["id"]] / volume == pytest.approx(centroid - cells.seeds[cell["id"]], abs=1e-6)


def measured(solid):
    mesh = shapes.mesh_of(solid)
    triangles = mesh.vertices[mesh.faces]
    volumes = np.linalg.det(triangles) / 6
    return volumes.sum(), volumes @ triangles.sum(axis=1) / 4 / volumes.sum()


@pytest.mark.parametrize(("kind", "height"), [("struts", 1), ("walls", 16)])
def test_cells_in_a_concave_shape_are_the_shape_cut_by_their_bisectors(kind, height):
    problem = prepare(shapes.job(shapes.tube(), pattern=kind, fill=0.6, min_strut=0.1))
    pattern = pattern_of(problem)
    seeds = pattern.samples(30, np.random.default_rng(1))[:9] * (1.15, 1.15, 1)
    cells = pattern.cells(seeds)
    for seed, volume, moment in zip(seeds, cells.volumes, cells.moments, strict=True):
        cell = problem.shape.solid
        for other in seeds[(seeds != seed).any(axis=1)]:
            normal = (seed - other) / np.linalg.norm(seed - other)
            cell = cell.trim_by_plane(normal, normal @ (seed + other) / 2)
        assert height * volume == pytest.approx(measured(cell)[0], rel=1e-4)
        assert seed + moment / volume == pytest.approx(measured(cell)[1], abs=1e-3)
