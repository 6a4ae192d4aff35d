"""benchmarks/fuzz.py runs the same random jobs by the hundred."""

from dataclasses import replace

import numpy as np
import pytest

import damage
import shapes
import vfoam
from random_jobs import random_job, verdict
from vfoam.problem.prepare import prepare
from vfoam.running import Run
from vfoam.study import study_of


@pytest.mark.parametrize("number", range(3))
def test_a_random_job_gives_a_sound_part_or_a_clear_refusal(number):
    job = random_job(number)
    job = replace(
        job, foam=replace(job.foam, cells=8), solver=replace(job.solver, iterations=min(job.solver.iterations, 2))
    )
    kind, detail = verdict(job)
    assert kind in ("sound", "refused"), detail


def gain(mesh=None, **changes):
    job = shapes.job(mesh or shapes.corner(), cells=10, iterations=25, min_strut=1.2, polish=False, fill=0.35)
    study = study_of(prepare(replace(job, **changes)))
    run = Run(study, lambda _: None)
    run.optimize(study.even)
    return max(row["gain"] for row in run.history)


@pytest.fixture(scope="module")
def as_usual():
    """Rounding can flip a Voronoi edge and so change the optimizer's path, but hardly where it ends."""
    return pytest.approx(gain(), rel=0.05)


def test_the_gain_does_not_depend_on_the_position(as_usual):
    assert gain(damage.moved(shapes.corner(), np.array([-1234.5, 77.7, 4000.1]))) == as_usual


def test_the_gain_does_not_depend_on_the_unit(as_usual):
    assert gain(shape=vfoam.Mesh(shapes.corner().vertices / 25.4, shapes.corner().faces), scale=25.4) == as_usual


def test_the_gain_does_not_depend_on_the_size_of_the_load(as_usual):
    assert gain(loads=shapes.job(shapes.corner(), force=(2e5, 0, 0)).loads) == as_usual
