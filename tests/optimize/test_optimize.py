from functools import partial
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

import shapes
from vfoam.foam.foam import Design
from vfoam.optimize.descent import relative_change
from vfoam.optimize.gcmma import gcmma
from vfoam.optimize.regularity import WidthEnergy, shape_energy
from vfoam.optimize.split import split_busy_cells
from vfoam.patterns.choice import pattern_of
from vfoam.patterns.struts.pattern import Struts
from vfoam.problem.prepare import prepare


def test_gcmma_solves_svanbergs_cantilever():
    weights = np.array([61, 37, 19, 7, 1.0])

    def evaluate(x):
        values = np.array([0.0624 * x.sum(), (weights / x**3).sum() - 1])
        return SimpleNamespace(x=x, values=values, gradients=np.array([np.full(5, 0.0624), -3 * weights / x**4]))

    *_, last = islice(gcmma(evaluate, np.full(5, 5.0), np.ones(5), np.full(5, 10.0)), 40)
    assert last.x == pytest.approx([6.016, 5.309, 4.494, 3.502, 2.153], abs=0.02)  # the optimum in closed form


def two_bar_truss(x):
    """Svanberg's second problem: the least weight under the stress of each bar."""

    def functions(area, span):
        length = np.sqrt(1 + span**2)
        return np.array([area * length, *(0.124 * length * (8 + sign / span) / area - 1 for sign in (1, -1))])

    gradients = np.column_stack([functions(*(x + 1e-20j * step)).imag / 1e-20 for step in np.eye(2)])
    return SimpleNamespace(x=x, values=functions(*x), gradients=gradients)


def test_gcmma_solves_a_truss_with_two_constraints_from_the_safe_side():
    trials = list(islice(gcmma(two_bar_truss, np.array([3.0, 0.5]), np.array([0.2, 0.1]), np.array([4.0, 1.6])), 40))
    assert trials[-1].x == pytest.approx([1.41, 0.377], abs=0.02)
    assert max(each.values[1:].max() for each in trials) < 0.03
    assert max(each.values[1:].max() for each in trials[-10:]) < 0.003


def test_gcmma_steps_back_from_a_trial_that_cannot_be_analysed():
    def evaluate(x):
        if x[0] < 1.3:
            raise ArithmeticError
        return two_bar_truss(x)

    *_, last = islice(gcmma(evaluate, np.array([2.0, 0.5]), np.array([0.2, 0.1]), np.array([4.0, 1.6])), 40)
    assert last.values[0] == pytest.approx(1.51, abs=0.02)


def test_the_stopping_rule_waits_for_five_steady_feasible_iterations():
    assert relative_change(np.ones(4), 0, 1) == 1
    assert relative_change(np.array([9, 1.4, 0.9, 0.9, 0.9, 0.9]), 0, 1) == pytest.approx(0.4)
    assert relative_change(np.ones(5), 2e-4, 0.3) == 0.3


@pytest.fixture(scope="module")
def pattern():
    return Struts(prepare(shapes.job(cells=8)))


def test_shape_energy_is_the_squared_distance_from_the_centroid(pattern):
    centres = np.stack(np.meshgrid(*[[5.0, 15]] * 3), axis=-1).reshape(-1, 3)
    assert shape_energy(pattern, centres)[0] < 1e-9
    assert shape_energy(pattern, 10 + 0.6 * (centres - 10))[0] == pytest.approx(3 * 0.2**2, rel=0.003)


@pytest.mark.parametrize("kind", ["struts", "walls"])
def test_regularity_gradients_match_finite_differences(kind):
    pattern, rng = pattern_of(prepare(shapes.job(shapes.tube(), pattern=kind, fill=0.6))), np.random.default_rng(0)
    seeds, move = pattern.samples(40, rng)[:12] * (0.5, 1.2, 1) + 3, rng.normal(size=(12, 3)) * pattern.moves
    seeds = np.where(pattern.moves, seeds, pattern.samples(1, rng))
    for energy in (partial(shape_energy, pattern), WidthEnergy(pattern, 12)):
        difference = (energy(seeds + 1e-6 * move)[0] - energy(seeds - 1e-6 * move)[0]) / 2e-6
        assert energy(seeds)[0] > 0
        assert (energy(seeds)[1] * move).sum() == pytest.approx(difference, rel=1e-4)


def test_busy_cells_of_a_slab_split_side_by_side():
    pattern = Struts(prepare(shapes.job(shapes.box(60, 60, 8), cells=30, fill=0.5)))
    seeds = pattern.even_seeds(30, 0)
    assert split_busy_cells(Design(seeds, np.full(30, 0.4)), pattern, 0.4) is None
    split = split_busy_cells(Design(seeds, np.full(30, 2.0)), pattern, 0.4)
    assert len(split.seeds) == 60
    assert split.seeds[:, 2].std() < 0.6
