from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

import shapes
from vfoam.foam.foam import Design
from vfoam.foam.seeds import even_seeds
from vfoam.optimize.descent import relative_change
from vfoam.optimize.gcmma import gcmma
from vfoam.optimize.regularity import Regularity
from vfoam.optimize.split import split_busy_cells
from vfoam.patterns.struts.pattern import Struts
from vfoam.problem.problem import prepare


def test_gcmma_solves_svanbergs_cantilever():
    weights = np.array([61, 37, 19, 7, 1.0])

    def evaluate(x):
        values = np.array([0.0624 * x.sum(), (weights / x**3).sum() - 1])
        return SimpleNamespace(x=x, values=values, slopes=np.array([np.full(5, 0.0624), -3 * weights / x**4]))

    *_, last = islice(gcmma(evaluate, np.full(5, 5.0), np.ones(5), np.full(5, 10.0)), 40)
    assert last.x == pytest.approx([6.016, 5.309, 4.494, 3.502, 2.153], abs=0.02)  # the optimum in closed form


def test_the_stopping_rule_waits_for_five_steady_feasible_iterations():
    assert relative_change(np.ones(4), 0, 1) == 1
    assert relative_change(np.array([9, 1.4, 0.9, 0.9, 0.9, 0.9]), 0, 1) == pytest.approx(0.4)
    assert relative_change(np.ones(5), 2e-4, 0.3) == 0.3


@pytest.fixture(scope="module")
def pattern():
    return Struts(prepare(shapes.job(cells=8)))


def test_shape_energy_is_the_squared_distance_from_the_centroid(pattern):
    centres = np.stack(np.meshgrid(*[[5.0, 15]] * 3), axis=-1).reshape(-1, 3)
    energy = Regularity(pattern, 500)
    assert energy(centres, 1, 0)[0] < 2e-3
    assert energy(10 + 0.6 * (centres - 10), 1, 0)[0] == pytest.approx(3 * 0.2**2, rel=0.05)


def test_regularity_slopes_match_finite_differences(pattern):
    rng = np.random.default_rng(0)
    seeds, move, energy = rng.uniform(0, 9, (8, 3)), rng.normal(size=(8, 3)), Regularity(pattern, 8)
    difference = (energy(seeds + 1e-6 * move, 2, 3)[0] - energy(seeds - 1e-6 * move, 2, 3)[0]) / 2e-6
    assert energy(seeds, 0, 1)[0] > 0
    assert (energy(seeds, 2, 3)[1] * move).sum() == pytest.approx(difference, rel=1e-5)


def test_busy_cells_of_a_slab_split_side_by_side():
    pattern = Struts(prepare(shapes.job(shapes.box(60, 60, 8), cells=30, fill=0.5)))
    seeds = even_seeds(pattern, 30, 0)
    assert split_busy_cells(Design(seeds, np.full(30, 0.4)), pattern, 0.4) is None
    split = split_busy_cells(Design(seeds, np.full(30, 2.0)), pattern, 0.4)
    assert len(split.seeds) == 60
    assert split.seeds[:, 2].std() < 0.6
