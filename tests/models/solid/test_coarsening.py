import numpy as np
import pytest

from solids import KINDS, ball_mesh, body_of, outer_facets
from vfoam.models.solid.coarsening import CoarseSolver, condense
from vfoam.models.solid.direct import DirectSolver


def loaded(dimension, kind, divisions=4):
    """A body held on one side and pushed on the other, and a patchy stiffness for it, and the forces."""
    mesh = ball_mesh(dimension, kind, divisions)
    x = mesh.nodes[:, 0]
    forces = np.outer(x > np.quantile(x, 0.9), np.eye(dimension)[1])
    weights = 0.01 + (np.sin(7 * mesh.average(mesh.nodes)).sum(axis=1) > -0.5)
    return body_of(mesh, x < np.quantile(x, 0.1)), weights, forces[:, :, None]


def compliance(solver, weights, forces):
    return np.sum(forces * solver(weights)(forces)) / 2


def strain(body, displacement):
    gradients = body.gradients(displacement[:, :, 0])
    return (gradients + gradients.swapaxes(1, 2)) / 2


@pytest.mark.parametrize(("dimension", "kind"), KINDS)
@pytest.mark.parametrize("degree", [1, 2])
def test_a_uniform_stress_passes_the_patch_test(dimension, kind, degree):
    mesh = ball_mesh(dimension, kind)
    (lam, mu), eye = body_of(mesh).lame, np.eye(dimension)
    gradient = np.random.default_rng(0).normal(size=(dimension, dimension))
    stress = lam * np.trace(gradient) * eye + mu * (gradient + gradient.T)
    facets, normals = outer_facets(mesh)
    forces = np.zeros(mesh.nodes.shape)
    np.add.at(forces, facets, (normals @ stress)[:, None] / dimension)
    body = body_of(mesh)
    displacement = CoarseSolver(body, degree)(np.ones(len(mesh.elements)))(forces[:, :, None])
    assert np.abs(strain(body, displacement) - (gradient + gradient.T) / 2).max() < 1e-4


@pytest.mark.parametrize(("dimension", "kind"), KINDS)
def test_rigid_motions_of_the_controls_move_any_material_rigidly_and_freely(dimension, kind):
    body, rng = body_of(ball_mesh(dimension, kind)), np.random.default_rng(0)
    weights = 10 ** rng.uniform(-3, 0, len(body.mesh.elements))
    spin, shift = rng.normal(size=(dimension, dimension)), rng.normal(size=dimension)
    solver = CoarseSolver(body, 2)
    moved = body.mesh.nodes @ (spin - spin.T) + shift
    for cell in solver.cells:
        result, move = condense(body, cell, weights), solver.controls[cell.controls] @ (spin - spin.T) + shift
        assert cell.psi @ move == pytest.approx(moved[cell.shared])
        assert result.follow @ move.ravel() == pytest.approx(moved[cell.inner].ravel(), abs=1e-4)
        assert np.abs(np.einsum("abij,bj->ai", result.stiffness, move)).max() < 1e-6


@pytest.mark.parametrize("dimension", [2, 3])
def test_raising_the_degree_brings_the_compliance_up_to_the_fine_one(dimension):
    body, weights, forces = loaded(dimension, "simplices")
    fine = compliance(DirectSolver(body), weights, forces)
    ratios = [compliance(CoarseSolver(body, degree), weights, forces) / fine for degree in (1, 2, 3, 4)]
    assert np.all(np.diff(ratios) > 1e-3)
    assert ratios[-1] == pytest.approx(1, abs=1e-5)  # four divisions: the patches then span every shared node


@pytest.mark.parametrize("dimension", [2, 3])
def test_polyhedra_come_nearer_the_fine_compliance_with_the_degree_and_never_pass_it(dimension):
    body, weights, forces = loaded(dimension, "polyhedra")
    fine = compliance(DirectSolver(body), weights, forces)
    first, second = (compliance(CoarseSolver(body, degree), weights, forces) / fine for degree in (1, 2))
    assert 0.3 < first < second < 1 + 1e-6


def test_averaged_cells_strain_evenly_and_are_stiffer_than_condensed_ones():
    body, weights, forces = loaded(2, "simplices")
    solver = CoarseSolver(body, 1, averaged=True)
    strains = strain(body, solver(weights)(forces))
    for cell in body.mesh.cells:
        if not body.held[body.mesh.elements[cell.elements]].any():
            assert np.ptp(strains[cell.elements], axis=0).max() < 1e-9
    assert compliance(solver, weights, forces) < 0.95 * compliance(CoarseSolver(body, 1), weights, forces)


def test_the_number_of_cores_changes_no_bit(monkeypatch):
    body, weights, forces = loaded(3, "simplices")
    solver, answers = CoarseSolver(body, 2), []
    for cores in (1, 5):
        monkeypatch.setattr("os.cpu_count", lambda cores=cores: cores)
        answers.append(solver(weights)(forces).tobytes())
    assert answers[0] == answers[1]
