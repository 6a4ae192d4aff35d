import igl
import numpy as np
import pytest
from manifold3d import CrossSection, Manifold
from scipy.spatial import KDTree

import shapes
from vfoam.foam.foam import Design, Gradient
from vfoam.job.job import Ball, Load
from vfoam.patterns.walls.pattern import Walls
from vfoam.problem.prepare import prepare
from vfoam.problem.sides import side_faces, side_triangles
from vfoam.shape.outline import Outline
from vfoam.shape.patch import Patch
from vfoam.shape.topology import groups

SLAB = Manifold.cube((40, 30, 6))
DRILLED = SLAB - Manifold.cylinder(6, 1.5, 1.5, 16).translate((10, 15, 0))
STEPPED = SLAB + Manifold.cube((12, 10, 16)).translate((14, 10, 0))
CASES = {
    "box": (shapes.box(), "z"),
    "concave": (shapes.corner(), "y"),
    "hole": (shapes.tube(), "z"),
    "ball": (shapes.ball(), "x"),
    "step": (shapes.mesh_of(STEPPED), "z"),
}


def walls_in(mesh, axis="z", **changes):
    return Walls(prepare(shapes.job(mesh, pattern="walls", axis=axis, **{"fill": 0.6} | changes)))


def random_design(walls, count=15):
    rng = np.random.default_rng(1)
    return Design(walls.samples(count, rng) + rng.normal(0, 2, (count, 3)), rng.uniform(0.4, 1.2, count))


def even(seeds):
    return Design(np.array(seeds, float), np.full(len(seeds), 0.5))


def along_walls(foam, count=200):
    start, end = foam.points[foam.edges.T]
    return (start + np.linspace(0, 1, count)[:, None, None] * (end - start)).reshape(-1, 3)


def is_connected(foam):
    return groups(len(foam.points), foam.edges).max() == 0


def assert_pullback_matches_differences(make, points, radii):
    rng = np.random.default_rng(2)
    foam, pullback = make(points, radii)
    weights = Gradient(rng.normal(size=foam.points.shape), rng.normal(size=foam.radii.shape))
    gradient = pullback(weights)

    def value(points, radii):
        foam = make(points, radii)[0]
        return np.sum(weights.points * foam.points) + weights.radii @ foam.radii

    move, grow = 1e-6 * rng.normal(size=points.shape), 1e-6 * rng.normal(size=radii.shape)
    assert (value(points + move, radii) - value(points - move, radii)) / 2 == pytest.approx(
        np.sum(gradient.points * move), rel=1e-4
    )
    assert (value(points, radii + grow) - value(points, radii - grow)) / 2 == pytest.approx(
        gradient.radii @ grow, rel=1e-4
    )


def test_two_seeds_make_one_wall_between_them_in_a_sunken_rim():
    foam = walls_in(shapes.box(20, 10, 4)).build(even([[4, 5, 0], [16, 5, 3]]))[0]
    expected = [[x, y, 2] for x in (0.5, 10, 19.5) for y in (0.5, 9.5)]
    assert len(foam.points) == 6 and KDTree(foam.points).query(expected)[0].max() < 1e-3
    assert foam.lengths.sum() == pytest.approx(2 * 19 + 3 * 9, abs=1e-3)


def test_a_wall_takes_the_mean_of_its_seeds_and_the_rim_that_of_its_cell():
    foam = walls_in(shapes.box(20, 10, 4)).build(Design(np.array([[4.0, 5, 0], [16, 5, 0]]), np.array([0.5, 1.5])))[0]
    x = foam.points[foam.edges].mean(axis=1)[:, 0]
    assert foam.radii == pytest.approx(np.select([x < 9, x > 11], [0.5, 1.5], 1.0))


def test_a_skin_replaces_the_rim():
    foam = walls_in(shapes.box(20, 10, 10), skin=0.8).build(even([[4, 5, 0], [16, 5, 0]]))[0]
    assert foam.lengths == pytest.approx([10])


@pytest.mark.parametrize("case", CASES)
def test_walls_lie_inside_the_shadow_and_midway_between_seeds(case):
    walls = walls_in(*CASES[case], skin=0.8, fill=0.8)
    design = random_design(walls)
    points = along_walls(walls.build(design)[0], 11).reshape(11, -1, 3)[3:8].reshape(-1, 3)
    distances = KDTree(design.seeds[:, walls.plane]).query(points[:, walls.plane], 2)[0]
    assert distances[:, 0] == pytest.approx(distances[:, 1], abs=1e-3)
    assert walls.problem.shape.depth(points).min() > -0.15 or case == "step"


@pytest.mark.parametrize("skin", [0, 0.8])
@pytest.mark.parametrize("case", CASES)
def test_the_pullbacks_match_finite_differences(case, skin):
    walls = walls_in(*CASES[case], skin=skin, fill=0.8)
    design = random_design(walls)
    assert_pullback_matches_differences(lambda *x: walls.build(Design(*x)), design.seeds, design.radii)
    foam = walls.build(design)[0]
    moved = foam.points + np.random.default_rng(3).normal(0, 0.2, foam.points.shape)
    assert_pullback_matches_differences(walls.loosen(foam), moved, 1.1 * foam.radii)


@pytest.mark.parametrize(
    "seeds",
    [
        [[x, y, 0] for x in range(0, 21, 5) for y in range(0, 21, 5)],
        [[x, 10, 0] for x in range(2, 20, 4)],
        [[5, 5, 0], [5, 5, 0], [5, 5, 9], [15, 15, 0]],
        [[5, 15, 0], [15, 5, 0]],
        [[-5, 10, 0], [5, 10, 0], [10, 25, 0], [10, 15, 0]],
        [[1e4, 0, 0], [2e4, 5, 0], [-3e4, 1e3, 0]],
        [[10, 10, 0]],
    ],
    ids=["grid", "in line", "coincident", "wall through corners", "walls on the outline", "all outside", "one"],
)
def test_degenerate_seeds_give_one_connected_foam_with_finite_gradients(seeds):
    foam, pullback = walls_in(shapes.box()).build(even(seeds))
    gradient = pullback(Gradient(np.ones_like(foam.points), np.ones_like(foam.radii)))
    assert is_connected(foam) and foam.lengths.sum() > 4 * 19 - 1e-3
    assert foam.points.min() >= 0 and foam.points.max() <= 20
    assert np.isfinite(gradient.points).all() and gradient.radii.sum() > 0


def test_a_hole_inside_one_cell_is_linked_to_the_other_walls():
    foam = walls_in(shapes.mesh_of(DRILLED)).build(even([[10, 15, 0], [30, 15, 0]]))[0]
    assert is_connected(foam)
    assert np.linalg.norm(along_walls(foam)[:, :2] - [10, 15], axis=1).min() == pytest.approx(2, abs=0.1)


def test_a_pad_inside_one_cell_gets_walls_under_it():
    load = Load(Ball((10, 15, 6), 2), (0, 0, -10))
    foam = walls_in(shapes.mesh_of(SLAB), loads=(load,)).build(even([[10, 15, 0], [30, 15, 0]]))[0]
    assert is_connected(foam)
    assert np.linalg.norm(along_walls(foam)[:, :2] - [10, 15], axis=1).min() < 2


def test_completing_leaves_no_point_further_than_a_cell_from_a_wall():
    walls = walls_in(shapes.mesh_of(SLAB), cells=30)
    foam = walls.complete(walls.build(even([[10, 15, 0], [30, 15, 0]]))[0])
    grid = np.mgrid[0:40:0.25, 0:30:0.25].reshape(2, -1).T
    assert KDTree(along_walls(foam)[:, :2]).query(grid)[0].max() - 0.4 < (40 * 30 * 6 / 30) ** (1 / 3)
    assert is_connected(foam) and len(walls.complete(foam).edges) == len(foam.edges)


def test_loosened_rim_joints_stay_half_a_thickness_under_the_outline():
    walls = walls_in(shapes.box())
    foam = walls.build(even([[5, 5, 0], [15, 6, 0], [9, 15, 0]]))[0]
    assert walls.loosen(foam)(foam.points, foam.radii)[0].points == pytest.approx(foam.points)
    loose = walls.loosen(foam)(foam.points + 0.3, foam.radii + 0.2)[0]
    before, after = (10 - np.abs(each.points[:, :2] - 10).max(axis=1) for each in (foam, loose))
    assert after[before < 1] == pytest.approx(0.7, abs=0.02)
    assert (loose.points - foam.points)[before > 1].ravel() == pytest.approx([0.3, 0.3, 0])


def test_samples_fill_the_shadow_evenly():
    points = walls_in(shapes.corner(), "y").samples(4000, np.random.default_rng(0))
    assert len(points) == 4000 and (np.minimum(points[:, 0], points[:, 2]) < 12).all()
    assert (points[:, 2] < 12).mean() == pytest.approx(30 / 48, abs=0.01)


def test_only_steep_and_overhanging_faces_off_the_outline_are_sides():
    def side_area(solid):
        problem = walls_in(shapes.mesh_of(solid)).problem
        return problem.shape.areas[side_faces(problem.shape, problem.job)].sum()

    assert side_area(DRILLED) == 0
    assert side_area(STEPPED) == pytest.approx(44 * 10)
    assert side_area(STEPPED.mirror((0, 0, 1))) == pytest.approx(44 * 10 + 40 * 30 - 12 * 10)


def test_a_footing_runs_down_from_a_step_and_not_from_an_overhang():
    def footing_area(solid):
        problem = walls_in(shapes.mesh_of(solid)).problem
        shape, job = problem.shape, problem.job
        return Patch.of(side_triangles(shape, job)).area - shape.areas[side_faces(shape, job)].sum()

    assert footing_area(STEPPED) == pytest.approx(44 * 6)
    assert footing_area(STEPPED.mirror((0, 0, 1))) == pytest.approx(0)


def test_the_outline_tells_inside_from_outside_at_sharp_corners():
    star = np.tile([10, 1], 5)[:, None] * np.array([[np.cos(a), np.sin(a)] for a in np.arange(10) * np.pi / 5])
    points = np.random.default_rng(0).uniform(-12, 12, (5000, 2))
    expected = igl.winding_number(star, np.column_stack([np.arange(10), np.roll(np.arange(10), -1)]), points) > 0.5
    assert (Outline.of(CrossSection([star]), 0.01).contains(points) == expected).all()
