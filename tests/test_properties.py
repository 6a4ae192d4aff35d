"""benchmarks/fuzz.py runs the same jobs by the hundred."""

from dataclasses import replace

import numpy as np
import pytest

import damage
import shapes
import vfoam
from random_jobs import random_job, verdict


@pytest.mark.parametrize("number", range(4))
def test_a_random_job_gives_a_sound_part_or_a_clear_refusal(number):
    kind, detail = verdict(random_job(number))
    assert kind in ("sound", "refused"), detail


def gain(mesh=None, **changes):
    job = shapes.job(mesh or shapes.corner(), cells=10, iterations=6, min_strut=1.2, polish=False, fill=0.35)
    return vfoam.run(replace(job, **changes)).report["gain"]


@pytest.fixture(scope="module")
def usual_gain():
    return gain()


def test_the_gain_does_not_depend_on_the_position(usual_gain):
    assert gain(damage.moved(shapes.corner(), np.array([-1234.5, 77.7, 4000.1]))) == pytest.approx(usual_gain, rel=0.02)


def test_the_gain_does_not_depend_on_the_unit(usual_gain):
    inches = vfoam.Mesh(shapes.corner().vertices / 25.4, shapes.corner().faces)
    assert gain(shape=inches, scale=25.4) == pytest.approx(usual_gain, rel=0.02)


def test_the_gain_does_not_depend_on_the_size_of_the_load(usual_gain):
    assert gain(loads=shapes.job(shapes.corner(), force=(2e5, 0, 0)).loads) == pytest.approx(usual_gain, rel=0.02)
