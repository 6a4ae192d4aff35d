from dataclasses import replace

import numpy as np
import pytest
from manifold3d import Manifold

import shapes
from loaded import assert_gradients, compliance_of, state_of
from solids import frame
from vfoam.foam.foam import Foam
from vfoam.job.job import Box, Load, Mesh
from vfoam.models.solid.direct import DirectSolver
from vfoam.models.solid.model import SolidModel
from vfoam.models.solid.plane import is_plane_stress
from vfoam.models.solid.sizing import Resolution
from vfoam.optimize import measures
from vfoam.problem.prepare import prepare

PRESS, PUSH, TIP = (0.0, 0.0, -20.0), (20.0, 0.0, 0.0), (0.0, 20.0, 0.0)


def model_of(foam, edge=None, mesh=None, force=PUSH, **changes):
    return SolidModel(prepare(shapes.job(mesh, force, **{"coarse_cells": "none"} | changes)), foam, Resolution(edge))


def post(radius, axis=None, middle=(10.0, 10.0)):
    return Foam(np.array([[*middle, 0], [*middle, 20]]), np.array([[0, 1]]), np.array([radius]), axis)


@pytest.mark.parametrize("cells", ["none", "tetrahedra", "polyhedra"])
@pytest.mark.parametrize(("axis", "force", "dimension"), [(None, PUSH, 3), (1, PUSH, 2), (1, TIP, 3)])
def test_gradients_match_finite_differences(cells, axis, force, dimension):
    foam = frame(axis)
    model = model_of(foam, 2.2 if dimension == 3 else 0.8, force=force, coarse_cells=cells, pad=2.0, fill=0.5)
    assert model.mesh.dimension == dimension

    def measure(points, radii):
        state = state_of(model, replace(foam, points=points, radii=radii))
        return [measures.compliance(state), measures.volume(state)]

    assert_gradients(measure, foam.points, foam.radii, 1e-4)


@pytest.mark.parametrize("axis", [None, 1])
def test_a_shape_full_of_foam_is_a_bar_in_compression(axis):
    job = shapes.job(force=PRESS, coarse_cells="none")
    problem, foam = prepare(replace(job, material=replace(job.material, poisson=0.0))), post(30.0, axis)
    model = SolidModel(problem, foam, Resolution(1.2 if axis is None else 0.3))
    state, inside = state_of(model, foam), problem.shape.depth(model.points) > 0
    assert state.compliance == pytest.approx([20**2 * 20 / (2 * 2300 * 400)], rel=0.06)
    assert measures.stress(state, 8000).value == pytest.approx(20 / 400 / 37, rel=0.1)
    assert state.translation[0, inside, 2] == pytest.approx(-model.points[inside, 2] * 20 / 400 / 2300, abs=1e-4)
    assert state.structure.volumes.sum() == pytest.approx(8000, rel=0.03)
    assert not model.warnings(foam)


@pytest.mark.parametrize("radius", [0.7, 1.2, 3.0])
def test_a_strut_has_its_volume_though_the_mesh_does_not_resolve_it(radius):
    foam = replace(post(radius), points=np.array([[5.0, 6, 0], [14, 13, 20]]))
    model = model_of(foam, 1.2, pad=2.0, fill=0.5)
    expected = np.pi * radius**2 * foam.lengths[0] * 16 / 20
    assert model.analyse(foam).volumes.sum() - model.problem.plate_volume == pytest.approx(expected, rel=0.03)


def test_a_wall_is_as_high_as_the_shape_where_it_stands():
    wedge = shapes.mesh_of(Manifold.cube((20, 20, 20)).trim_by_plane((-1, -2, 0), -40 / np.sqrt(5)))
    for x in (4.0, 16.0):
        foam = post(1.0, 1, (x, 10.0))
        model = model_of(foam, 0.4, wedge)
        assert model.mesh.dimension == 2
        volume = model.analyse(foam).volumes.sum() - model.problem.plate_volume
        assert volume == pytest.approx(2 * 18 * (20 - x / 2), rel=0.02)


def test_a_skin_thinner_than_an_element_bears_as_its_section_does():
    foam = post(0.01)
    thin, thick = (model_of(foam, 1.5, force=PRESS, skin=skin, pad=2.0, fill=0.9) for skin in (0.5, 1.0))
    for model, skin in ((thin, 0.5), (thick, 1.0)):
        middle = np.abs(model.mesh.nodes[:, 2] - 10) < 2.5 * np.diff(np.unique(model.mesh.nodes[:, 2].round(6)))[0]
        volumes = model.mesh.spread(model.analyse(foam).densities * model.mesh.sizes)[middle]
        section = volumes.sum() / (1.25 * np.ptp(model.mesh.nodes[middle, 2]))
        assert section == pytest.approx(400 - (20 - 2 * skin) ** 2, rel=0.12)


def test_plane_stress_needs_loads_in_the_plane_and_over_the_whole_height():
    job = shapes.job()
    one_side = replace(job, loads=(Load(Box((-1, -1, 19.9), (21, 6, 21)), PUSH),))
    channel = shapes.mesh_of(Manifold.cube((20, 20, 20)) - Manifold.cube((20, 10, 14)).translate((4, 5, 3)))
    assert is_plane_stress(prepare(job), 1)
    assert not is_plane_stress(prepare(shapes.job(force=TIP)), 1)
    assert not is_plane_stress(prepare(job), 2)
    assert not is_plane_stress(prepare(one_side), 1)
    assert not is_plane_stress(prepare(shapes.job(channel)), 1)


def test_the_mesh_follows_the_radius_until_memory_ends_and_then_says_so():
    foam = post(1.0, 1)
    roomy, tight = model_of(foam, model="solid"), model_of(foam, model="solid", memory=0.02)
    assert roomy.least_radius == pytest.approx(1.0)
    assert not roomy.warnings(foam)
    assert tight.least_radius > 1.5
    assert "stiffer than they are" in tight.warnings(foam)[0]


def test_the_mesh_takes_no_more_memory_than_the_machine_has(monkeypatch):
    monkeypatch.setattr("vfoam.models.solid.sizing.machine_memory", lambda: 0.02e9)
    assert model_of(post(0.3, 1), memory=100.0).edge == model_of(post(0.3, 1), memory=0.02).edge


@pytest.mark.parametrize("cells", ["tetrahedra", "polyhedra"])
def test_asked_counts_are_roughly_met(cells):
    problem = prepare(shapes.job(shapes.ball(), coarse_cells=cells))
    mesh = SolidModel(problem, frame(), Resolution(fine=20_000, coarse=200)).mesh
    assert len(mesh.elements) == pytest.approx(20_000, rel=0.15)
    assert 130 < len(mesh.cells) < 300


def test_linear_polyhedra_halve_the_r_of_as_many_quadratic_tetrahedra_on_a_skinned_ball():
    errors = {}
    for cells, degree in (("tetrahedra", 2), ("polyhedra", 1)):
        job = shapes.job(shapes.ball(), PRESS, skin=1.0, fill=0.6, coarse_cells=cells, patch_degree=degree)
        model = SolidModel(prepare(job), frame(), Resolution(fine=12_000, coarse=60))
        coarse = compliance_of(model, frame())
        model.background = replace(model.background, solver=DirectSolver(model.background.body))
        errors[cells] = (1 - coarse / compliance_of(model, frame())) ** 2
    assert 0 < errors["polyhedra"] < errors["tetrahedra"] / 2


def test_load_cases_add_up():
    job, foam = shapes.job(), frame()
    loads = (job.loads[0], replace(job.loads[0], force=PRESS, case="press"))
    both, *each = (
        SolidModel(prepare(replace(job, loads=some)), foam, Resolution(2.5)) for some in (loads, loads[:1], loads[1:])
    )
    assert state_of(both, foam).compliance == pytest.approx([compliance_of(model, foam) for model in each])
    gradients = [measures.compliance(state_of(model, foam)).gradient().radii for model in (both, *each)]
    assert gradients[0] == pytest.approx(gradients[1] + gradients[2])


@pytest.mark.parametrize("axis", [None, 1])
def test_position_and_unit_do_not_matter(axis):
    foam, box, scale, shift = frame(axis), shapes.box(), 10.0, np.array([3000.0, -700, 41])
    moved = replace(foam, points=foam.points * scale + shift, radii=foam.radii * scale)
    here = state_of(model_of(foam, 1.7, coarse_cells="tetrahedra"), foam)
    mesh = Mesh(box.vertices * scale + shift, box.faces)
    there = state_of(model_of(moved, 17, mesh, pad=10.0, min_strut=8.0, coarse_cells="tetrahedra"), moved)
    assert there.compliance * scale == pytest.approx(here.compliance, rel=1e-3)
    assert there.structure.volumes.sum() / scale**3 == pytest.approx(here.structure.volumes.sum(), rel=1e-3)
