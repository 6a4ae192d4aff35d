import numpy as np
import pytest
from scipy.special import logsumexp

from vfoam.foam.field import Field
from vfoam.foam.foam import Foam

RADIUS, BAND = 0.5, 0.4


def tangle(axis):
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 10, (12, 3))
    points[1] = points[0]
    edges = np.array([(i, i + 1) for i in range(11)] + [(0, 5), (3, 9)])
    return Foam(points, edges, rng.uniform(0.1, 1.5, len(edges)), axis), rng.uniform(-2, 12, (20_000, 3))


def plain_union(foam, points):
    flat = np.arange(3) != foam.axis
    depths = []
    for (start, end), radius in zip(foam.points[foam.edges] * flat, foam.radii, strict=True):
        span, offset = end - start, points * flat - start
        along = np.clip(offset @ span / (span @ span or 1), 0, 1)
        depths.append(radius - np.linalg.norm(offset - np.outer(along, span), axis=1))
    return logsumexp(16 / RADIUS * np.array(depths), axis=0) * RADIUS / 16


@pytest.mark.parametrize("axis", [None, 0, 2])
def test_the_band_holds_the_union_of_all_struts(axis):
    foam, points = tangle(axis)
    values, _ = Field(points, RADIUS, BAND, axis)(foam)
    expected = plain_union(foam, points)
    near = expected > -BAND
    assert 500 < near.sum() < len(points)
    assert values[near] == pytest.approx(expected[near], abs=1e-6)
    assert np.all(values[~near] <= -BAND)


@pytest.mark.parametrize("axis", [None, 1])
def test_the_pullback_matches_finite_differences(axis):
    foam, points = tangle(axis)
    rng = np.random.default_rng(1)
    weights = rng.normal(size=len(points)) * (plain_union(foam, points) > -BAND)
    move, growth = 1e-6 * rng.normal(size=foam.points.shape), 1e-6 * rng.normal(size=foam.radii.shape)
    ahead, behind = (
        weights @ plain_union(Foam(foam.points + sign * move, foam.edges, foam.radii + sign * growth, axis), points)
        for sign in (1, -1)
    )
    gradient = Field(points, RADIUS, BAND, axis)(foam)[1](weights)
    assert np.sum(gradient.points * move) + gradient.radii @ growth == pytest.approx((ahead - behind) / 2, rel=1e-4)


def test_a_foam_without_struts_is_empty_everywhere():
    foam = Foam(np.zeros((0, 3)), np.zeros((0, 2), int), np.zeros(0))
    assert np.all(Field(np.eye(3), RADIUS, BAND)(foam)[0] == -np.inf)
