"""Foams under load by a model, and gradients by finite differences."""

import numpy as np
import pytest

from vfoam.models.equilibrium import Equilibrium


def state_of(model, foam):
    return Equilibrium(model.analyse(foam), model.problem.cases)


def compliance_of(model, foam):
    return state_of(model, foam).compliance.sum()


def assert_gradients(measure, points, radii, step=1e-5, tolerance=5e-3):
    """`measure` takes points and radii to a list of Measures. Each is tried along a random move and a random growth."""
    rng, here = np.random.default_rng(2), measure(points, radii)
    gradients = [each.gradient() for each in here]
    for move, grow in ((rng.normal(size=points.shape), 0 * radii), (0 * points, rng.normal(size=radii.shape))):
        ahead, behind = (measure(points + each * move, radii + each * grow) for each in (step, -step))
        for number, (gradient, after, before) in enumerate(zip(gradients, ahead, behind, strict=True)):
            terms = np.append(gradient.points * move, gradient.radii * grow)
            difference = (after.value - before.value) / (2 * step)
            assert terms.sum() == pytest.approx(difference, abs=tolerance * np.linalg.norm(terms) + 1e-300), (
                number,
                terms.sum(),
                difference,
            )
