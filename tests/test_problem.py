from dataclasses import replace

import numpy as np
import pytest
from manifold3d import Manifold

import damage
import shapes
from vfoam.foam.foam import Design
from vfoam.foam.resume import check_start
from vfoam.job.errors import JobError
from vfoam.job.job import Ball, Box, Load, Painted, Solid
from vfoam.problem.prepare import prepare

DOWN = (0.0, 0.0, -10.0)


def loaded(region, mesh=None, **load):
    return prepare(shapes.job(mesh, loads=(Load(region, **(load or {"force": DOWN})),), fill=0.5)).loads[0]


def painted(mesh, where, weight=None):
    chosen = np.flatnonzero(where(*mesh.vertices.T))
    return Painted(tuple(chosen.tolist()), tuple(weight(*mesh.vertices[chosen].T).tolist()) if weight else ())


def total(load):
    return load.sampled[1].sum(axis=0)


@pytest.mark.parametrize(
    ("region", "area"),
    [
        (Box((3, 4, 19), (8, 10, 21)), 30),
        (Box((8, 10, 20), (3, 4, 20)), 30),
        (Box((-1, -1, 18), (21, 21, 21)), 400 + 160),
        (Ball((10, 10, 23), 5), np.pi * 16),
        (Ball((0, 0, 20), 4), 3 * np.pi * 4),
    ],
)
def test_a_region_cuts_through_triangles(region, area):
    load = loaded(region)
    assert load.patch.area == pytest.approx(area, rel=0.01)
    assert total(load) == pytest.approx(DOWN)


def test_the_four_top_vertices_of_a_cube_mean_its_top_face_uncut():
    patch = loaded(painted(shapes.box(), lambda x, y, z: z == 20)).patch
    assert (patch.area, len(patch.faces)) == (pytest.approx(400), 2)


@pytest.mark.parametrize(("where", "length"), [(lambda x, y, z: x + y + z == 60, 0), (lambda x, y, z: y + z == 40, 20)])
def test_a_lone_vertex_or_edge_marks_a_small_patch_there(where, length):
    patch = loaded(painted(shapes.box(), where)).patch
    assert patch.bounds[1] == pytest.approx([20, 20, 20])
    assert patch.bounds[0] == pytest.approx([max(18.5 - length, 0), 18.5, 18.5], abs=0.05)


def test_weights_multiply_a_pressure_and_share_out_a_force():
    ramp = painted(shapes.box(), lambda x, y, z: z == 20, lambda x, y, z: x / 20)
    assert total(loaded(ramp, pressure=0.1)) == pytest.approx([0, 0, -0.1 * 400 / 2])
    load = loaded(ramp)
    assert total(load) == pytest.approx(DOWN)
    centre = np.average(load.sampled[0][:, 0], weights=load.sampled[1][:, 2])
    assert centre == pytest.approx(20 * 2 / 3, rel=0.01)


@pytest.mark.parametrize("harm", damage.DAMAGES)
def test_paint_and_weights_survive_each_repair(harm):
    mesh = harm(shapes.mesh_of(Manifold.cube((20, 20, 20)).refine(4)), np.random.default_rng(3))
    ramp = painted(mesh, lambda x, y, z: (abs(z - 20) < 0.01) & (x < 10.01), lambda x, y, z: np.abs(y) / 20)
    assert total(loaded(ramp, mesh, pressure=0.1)) == pytest.approx([0, 0, -0.1 * 200 / 2], abs=0.1)


def test_paint_and_weights_survive_simplification():
    mesh = shapes.mesh_of(Manifold.cube((20, 20, 20)).refine(40))
    ramp = painted(mesh, lambda x, y, z: (z > 19.99) & (x < 10.01), lambda x, y, z: y / 20)
    assert total(loaded(ramp, mesh, pressure=0.1)) == pytest.approx([0, 0, -10], abs=0.2)


def test_paint_that_another_body_buries_is_not_loaded():
    mesh = damage.together(shapes.box(), damage.moved(shapes.box(5, 10, 10), (5, 5, 15)))
    assert loaded(painted(mesh, lambda x, y, z: z == 20), mesh).patch.area == pytest.approx(350, rel=0.02)


def test_loads_of_one_name_share_a_case():
    top = shapes.job().loads[0]
    problem = prepare(shapes.job(loads=tuple(replace(top, case=name) for name in "bab")))
    assert [(case.name, len(case.tractions)) for case in problem.cases] == [("b", 2), ("a", 1)]


def test_skin_and_regions_kept_solid_count_in_the_plates():
    top = Solid(Box((-1, -1, 20), (21, 21, 20)), 4.0)
    problem = prepare(shapes.job(fixtures=(), loads=(), iterations=0, solids=(top,), skin=1.0, fill=0.6))
    assert problem.plate_volume == pytest.approx(8000 - 18 * 18 * 15, rel=0.01)
    assert problem.plate_field(np.array([[10, 10, 17], [10, 10, 10], [0.5, 10, 10]])) == pytest.approx([1, -6, 0.5])


def test_a_wall_too_thin_for_foam_becomes_solid():
    mesh = shapes.mesh_of(Manifold.cube((20, 20, 20)) + Manifold.cube((20, 20, 1.2)).translate((20, 0, 8)))
    problem = prepare(shapes.job(mesh, fill=0.4))
    assert (problem.plate_field(np.array([[24, 3, 8.6], [38, 17, 8.6], [10, 10, 10]])) > 0).tolist() == [1, 1, 0]
    assert "too thin for foam" in problem.warnings[0]


def test_a_mesh_is_repaired_again_only_once_it_has_changed():
    job = shapes.job()
    first = prepare(job).shape
    assert prepare(replace(job, foam=replace(job.foam, cells=9))).shape is first
    job.shape.vertices[:, 0] /= 2
    assert prepare(job).shape.volume == pytest.approx(4000)


def test_cases_that_differ_only_in_spelling_get_a_warning():
    top = shapes.job().loads[0]
    assert "look alike" in prepare(shapes.job(loads=(replace(top, case="Up"), replace(top, case="up")))).warnings[0]


def two_bodies(lift):
    return damage.together(shapes.box(), damage.moved(shapes.box(10, 10, 10), (30, 0, lift)))


def test_each_held_body_is_kept():
    shape = prepare(shapes.job(two_bodies(0))).shape
    assert (shape.bodies, shape.volume) == (2, pytest.approx(9000))


@pytest.mark.parametrize("changes", [{}, {"fixtures": (), "loads": (), "iterations": 0}])
def test_a_body_that_is_not_held_is_left_out_and_named(changes):
    problem = prepare(shapes.job(two_bodies(5), **changes))
    assert problem.shape.volume == pytest.approx(8000)
    assert "1,000 mm³ around [35, 5, 10]" in problem.warnings[0]


@pytest.mark.parametrize(
    ("region", "cause"),
    [
        (Ball((10, 10, 30), 4), r"Load 1 touches nothing.*center = \[10, 10, 20\]"),
        (Box((5, 5, 5), (9, 9, 9)), "touches nothing"),
        (Ball((10_000, 10_000, 20_000), 4000), "1,000 times off"),
        (Ball((10, 10, 0), 4), "wholly inside a fixture"),
        (Ball((35, 5, 15), 2), "separate body that no fixture holds"),
    ],
)
def test_a_load_that_can_do_nothing_is_refused(region, cause):
    with pytest.raises(JobError, match=cause):
        loaded(region, two_bodies(5))


def test_a_fill_too_small_for_the_skin_is_refused_with_one_that_works():
    with pytest.raises(JobError, match="too small: the pads and skin") as refusal:
        prepare(shapes.job(skin=1.0, fill=0.2))
    assert 1 - 0.9**3 < refusal.value.cure["fill"] < 0.5


@pytest.mark.parametrize(("scale", "shift"), [(0.1, 0), (1, 100)])
def test_a_design_of_another_shape_is_refused_as_a_start(scale, shift):
    problem, seeds = prepare(shapes.job()), np.random.default_rng(0).uniform(0, 20, (20, 3))
    check_start(problem, Design(seeds, np.ones(20)))
    with pytest.raises(JobError, match="another shape"):
        check_start(problem, Design(seeds * scale + shift, np.ones(20)))
