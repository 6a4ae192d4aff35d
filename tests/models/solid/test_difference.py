from itertools import combinations

import numpy as np
import pytest
from scipy.spatial import Voronoi

import shapes
from loaded import state_of
from vfoam.foam.foam import Design
from vfoam.job.checks import check_job
from vfoam.job.errors import JobError
from vfoam.models.equilibrium import Equilibrium
from vfoam.models.solid.difference import by_difference, nearest_struts
from vfoam.models.solid.model import SolidModel
from vfoam.models.solid.sizing import Resolution
from vfoam.optimize import measures
from vfoam.patterns.struts.pattern import Struts
from vfoam.patterns.walls.pattern import Walls
from vfoam.problem.prepare import prepare
from vfoam.study import study_of


def test_the_local_foam_is_the_voronoi_diagram_of_the_nearby_seeds():
    rng = np.random.default_rng(0)
    seeds, radii, points = rng.uniform(-1, 1, (8, 3)), rng.uniform(0.05, 0.3, 8), rng.uniform(-0.5, 0.5, (200, 3))
    diagram = Voronoi(np.vstack([seeds, 100 * rng.normal(size=(30, 3))]))
    expected = np.full(len(points), -np.inf)
    for triple in map(list, combinations(range(8), 3)):
        ends = set.intersection(*(set(diagram.regions[each]) for each in diagram.point_region[triple]))
        if len(ends) == 2:
            start, end = diagram.vertices[list(ends)]
            along = np.clip((points - start) @ (end - start) / np.sum((end - start) ** 2), 0, 1)
            distance = np.linalg.norm(points - start - np.outer(along, end - start), axis=1)
            expected = np.maximum(expected, radii[triple].mean() - distance)
    local = np.dstack([seeds - points[:, None], np.tile(radii, (200, 1))])
    radius, distance = nearest_struts(local, np.full(200, 8), np.ones((200, 3)), np.full(200, np.inf), False, 10.0)
    assert radius - distance == pytest.approx(expected)


@pytest.mark.parametrize(("kind", "edge", "radius"), [(Walls, 0.35, 0.7), (Struts, 1.3, 1.3)])
@pytest.mark.parametrize(("skin", "spread", "tolerance"), [(1.0, 2.0, 0.15), (1.0, 1.2, 0.3), (0.0, 1.2, 0.4)])
def test_small_differences_agree_with_the_analytic_gradients(kind, edge, radius, skin, spread, tolerance):
    """Uneven radii rebuild the foam, which is closest. Even ones take three points, and a local net is rougher yet."""
    pattern = "walls" if kind is Walls else "struts"
    problem = prepare(shapes.job(pattern=pattern, axis="y", cells=12, fill=0.6, skin=skin, difference_step=0.1))
    pattern = kind(problem)
    design = Design(pattern.even_seeds(12, 0), radius * spread ** np.random.default_rng(0).uniform(-1, 1, 12))
    foam, pullback = pattern.build(design)
    model = SolidModel(problem, foam, Resolution(edge))
    exact, local = state_of(model, foam), Equilibrium(by_difference(model, pattern)(design), problem.cases)
    assert local.compliance == exact.compliance
    for measure in (measures.compliance, measures.volume):
        expected, got = (
            np.append(s.points, s.radii) for s in (pullback(measure(exact).gradient()), measure(local).gradient())
        )
        assert np.linalg.norm(got - expected) < tolerance * np.linalg.norm(expected)


@pytest.mark.parametrize("changes", [{}, {"style": "organic"}, {"self_supporting": True, "process": "filament"}])
def test_a_search_by_differences_stiffens_any_kind_of_foam(changes):
    job = shapes.job(
        cells=8, fill=0.4, model="solid", gradient="difference", memory=0.05, iterations=3, plain=True, **changes
    )
    study = study_of(prepare(job))
    search = study.search(study.aim)
    start, *_, last = search.state(study.even_foam), *search(study.even)
    assert last.compliance * last.volume < start.compliance.sum() * study.even_volume


@pytest.mark.parametrize("changes", [{"surface_cells": 100}, {"net_only": True}])
def test_differences_are_refused_for_a_net_that_the_seeds_do_not_make(changes):
    with pytest.raises(JobError, match="analytic"):
        check_job(shapes.job(gradient="difference", **changes))
