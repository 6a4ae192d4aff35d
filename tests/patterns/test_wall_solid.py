import numpy as np
import pytest

import shapes
from vfoam.foam.foam import Design, Foam
from vfoam.patterns.walls.pattern import Walls
from vfoam.patterns.walls.solid import wall_solid
from vfoam.problem.prepare import prepare


def problem_of(mesh, axis="z", **changes):
    return prepare(shapes.job(mesh, pattern="walls", axis=axis, **{"fill": 0.6} | changes))


def loop_area(loop):
    return abs(np.linalg.det(np.stack([loop, np.roll(loop, -1, axis=0)], axis=1)).sum()) / 2


@pytest.mark.parametrize(("axis", "width", "height"), [("x", 14, 10), ("y", 10, 14), ("z", 10, 20)])
def test_one_wall_in_a_rim_has_the_volume_of_a_box_less_two_cells(axis, width, height):
    size = np.array([10.0, 14.0, 20.0])
    problem = problem_of(shapes.box(*size), axis)
    split = 1 if axis == "x" else 0
    seeds = size / 2 + np.outer([-2, 2], np.eye(3)[split])
    foam = Walls(problem).build(Design(seeds, np.full(2, 0.5)))[0]
    depth = size.prod() / width / height
    part = wall_solid(problem, foam) ^ problem.shape.solid
    assert part.volume() == pytest.approx(size.prod() - height * (width - 3) * (depth - 2), rel=1e-3)
    assert part.genus() == 2


def test_the_rim_keeps_a_round_hole_exactly_even_when_the_walls_shrink():
    problem = problem_of(shapes.tube())
    foam = Walls(problem).build(Design(np.array([[9.0, 0, 0], [-9, 1, 0]]), np.full(2, 0.6)))[0]
    shrunk = Foam(foam.points, foam.edges, 0.8 * foam.radii, foam.axis)
    part = wall_solid(problem, shrunk) ^ problem.shape.solid
    kept, given = (sorted(map(loop_area, each.slice(8).to_polygons())) for each in (part, problem.shape.solid))
    assert len(kept) == 4
    assert [kept[0], kept[-1]] == pytest.approx(given)
