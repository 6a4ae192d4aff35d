from dataclasses import replace

import shapes
from solids import frame
from vfoam.models.solid.choice import prefers_solid
from vfoam.models.solid.plane import domain_of
from vfoam.models.solid.sizing import Resolution, fine_edge
from vfoam.problem.prepare import prepare


def test_thick_struts_get_the_solid_model_and_slender_ones_beams():
    problem = prepare(shapes.job())
    assert prefers_solid(problem, frame(radius=2.0))
    assert not prefers_solid(problem, frame(radius=0.4))


def test_little_memory_or_no_strut_means_beams():
    foam = frame(radius=2.0)
    assert not prefers_solid(prepare(shapes.job(memory=0.02)), foam)
    assert not prefers_solid(prepare(shapes.job()), replace(foam, edges=foam.edges[:0], radii=foam.radii[:0]))


def test_walls_get_the_solid_model_only_in_plane_stress():
    foam = frame(1)
    assert prefers_solid(prepare(shapes.job(pattern="walls", axis="y")), foam)
    assert not prefers_solid(prepare(shapes.job(force=(0, 20, 0), pattern="walls", axis="y")), foam)


def test_plane_walls_need_a_coarser_mesh_than_struts():
    problem = prepare(shapes.job(pattern="walls", axis="y", memory=0.02))
    edge = fine_edge(domain_of(problem, 1), 0.0, problem.job.solver, Resolution())
    walls = frame(1)
    assert prefers_solid(problem, replace(walls, radii=walls.radii * 0 + 1.1 * edge))
    assert not prefers_solid(problem, replace(walls, radii=walls.radii * 0 + 0.9 * edge))
