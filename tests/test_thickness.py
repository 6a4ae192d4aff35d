import numpy as np
import pytest

import shapes
from vfoam.job.errors import JobError
from vfoam.job.job import Box, CellSize
from vfoam.pipeline import run
from vfoam.problem.prepare import prepare
from vfoam.shape.shape import Shape
from vfoam.study import study_of

UNLOADED = {"iterations": 0, "fixtures": (), "loads": ()}


@pytest.mark.parametrize("pattern", ["struts", "walls"])
def test_an_even_part_has_the_thickness_that_it_was_given_whatever_the_fill_says(pattern):
    part = run(shapes.job(pattern=pattern, cells=8, strut=1.5, fill=0.01, **UNLOADED)).part
    foam, mesh = part.foam, Shape(part.vertices, part.faces)
    middles = foam.points[foam.edges].mean(axis=1)[foam.lengths > 4]
    inner = middles[(np.abs(middles - 10) < 8).all(axis=1)]
    assert 2 * np.median(mesh.depth(inner)) == pytest.approx(1.5, rel=0.03)


def test_under_load_the_even_foams_material_is_moved():
    even = run(shapes.job(cells=8, strut=1.6, fill=0.01, iterations=0))
    moved = run(shapes.job(cells=8, strut=1.6, fill=0.01, iterations=6))
    assert moved.part.volume == pytest.approx(even.part.volume, rel=0.02)
    assert np.ptp(moved.part.foam.radii) > 0.3
    assert moved.report["compliance_Nmm"] < 0.8 * even.report["compliance_Nmm"]


def test_with_a_fill_finer_cells_get_thinner_struts():
    fine_end = (CellSize(Box((-1, -1, -1), (20, 21, 21))),)
    foam = study_of(prepare(shapes.job(shapes.box(60), cells=60, cell_sizes=fine_end, **UNLOADED))).even_foam
    along = foam.points[foam.edges, 0].mean(axis=1)
    assert foam.radii[along < 10].mean() < 0.8 * foam.radii[along > 45].mean()


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"strut": 0.5}, "at least 0.8"), ({"strut": 2.0, "max_strut": 1.0}, "at most 1"), ({"strut": 9.0}, "thinner")],
)
def test_a_thickness_that_cannot_be_is_refused(changes, words):
    with pytest.raises(JobError, match=words):
        study_of(prepare(shapes.job(**changes)))
