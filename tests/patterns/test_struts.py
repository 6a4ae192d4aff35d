import numpy as np
import pytest
from manifold3d import Manifold
from scipy.spatial import Voronoi, cKDTree

import shapes
from vfoam.foam.chains import straighten
from vfoam.foam.diagram import diagram, trace
from vfoam.foam.foam import Design, Gradient
from vfoam.job.job import Ball, Load
from vfoam.patterns.struts.net import outside_pads
from vfoam.patterns.struts.pattern import Struts
from vfoam.patterns.struts.skeleton import Skeleton
from vfoam.problem.prepare import prepare
from vfoam.shape.patch import Patch
from vfoam.shape.topology import groups


def bare_pattern(mesh, cells=20, **settings):
    return Struts(prepare(shapes.job(mesh, cells=cells, fill=0.4, iterations=0, fixtures=(), loads=(), **settings)))


def even(pattern, radius=0.4):
    seeds = pattern.even_seeds(pattern.problem.job.foam.cells, 0)
    return Design(seeds, np.full(len(seeds), radius))


def along(foam, count=9):
    start, end = foam.points[foam.edges.T]
    return (start[:, None] + np.linspace(0, 1, count)[:, None] * (end - start)[:, None]).reshape(-1, 3)


def test_inner_joints_are_scipys_voronoi_vertices():
    pattern = bare_pattern(shapes.box(), cells=40)
    design = even(pattern)
    vertices = Voronoi(design.seeds).vertices
    inner = vertices[(np.abs(vertices - 10) < 9.5).all(axis=1)]
    points = pattern.build(design)[0].points
    assert len(inner) > 30
    assert cKDTree(points).query(inner)[0].max() < 0.01
    assert (np.abs(points - 10) < 9.5).all(axis=1).sum() == len(inner)


def test_two_seeds_give_a_ring_of_their_mean_radius_sunk_into_the_box():
    design = Design(np.array([[5.0, 10, 10], [15, 10, 10]]), np.array([0.5, 0.7]))
    foam = bare_pattern(shapes.box(), min_strut=1.2).build(design)[0]
    ring = (np.abs(foam.points[foam.edges, 0] - 10) < 0.01).all(axis=1)
    assert foam.radii[ring] == pytest.approx([0.6] * 4)
    assert foam.lengths[ring].sum() == pytest.approx(4 * (20 - 1.2), rel=0.01)
    assert foam.lengths[~ring].sum() == pytest.approx(12 * (20 - 1.2), rel=0.01)  # the outline


def test_traces_are_as_long_as_the_borders_in_a_picture_of_the_cells():
    seeds = np.random.default_rng(0).uniform(0, 1, (12, 3))
    square = np.array([[[0, 0, 0.5], [1, 0, 0.5], [1, 1, 0.5]], [[0, 0, 0.5], [1, 1, 0.5], [0, 1, 0.5]]])
    lines = trace(diagram(seeds, np.array([[0.0, 0, 0], [1, 1, 1]])), square)
    x, y = np.meshgrid(*[(np.arange(500) + 0.5) / 500] * 2)
    cell = cKDTree(seeds).query(np.stack([x, y, 0.5 + 0 * x], axis=2))[1]
    steps = (np.diff(cell, axis=0) != 0).sum() + (np.diff(cell, axis=1) != 0).sum()
    assert np.abs(np.diff(lines.ends, axis=1)).sum() == pytest.approx(steps / 500, rel=0.01)


def test_straightening_keeps_corners_and_the_form_of_a_loop():
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    circle = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
    bend = np.array([[5.0, 0, 0], [6, 0, 0], [7, 0, 0], [7, 1, 0], [7, 2, 0]])
    edges = np.vstack(
        [np.column_stack([np.arange(200), np.roll(np.arange(200), -1)]), 200 + np.arange(4)[:, None] + [0, 1]]
    )
    found = straighten(np.vstack([circle, bend]), edges, 0.03)[0]
    assert sorted(map(sorted, found[found[:, 0] >= 200].tolist())) == [[200, 202], [202, 204]]
    assert (found[:, 0] < 200).sum() == 16  # a chord of 1/8 turn sags by 0.076, and one of 1/16 by 0.019


@pytest.mark.parametrize("mesh", [shapes.corner(), shapes.tube(), shapes.ball()])
def test_struts_stay_inside_concave_and_holed_shapes_in_one_piece(mesh):
    pattern = bare_pattern(mesh)
    foam = pattern.complete(pattern.build(even(pattern))[0])
    assert pattern.shape.depth(along(foam)).min() > 0.1
    assert not groups(len(foam.points), foam.edges).any()


@pytest.mark.parametrize("skin", [0, 1])
def test_regular_seeds_and_seeds_on_and_beyond_the_surface_give_a_finite_foam(skin):
    seeds = np.stack(np.meshgrid(*[np.arange(-5.0, 26, 5)] * 3), axis=-1).reshape(-1, 3)
    foam, pullback = bare_pattern(shapes.box(), skin=skin).build(Design(seeds, np.full(len(seeds), 0.4)))
    lines = [(a, b, c) for a in np.arange(2.5, 20, 5) for b in np.arange(2.5, 20, 5) for c in range(1, 20)]
    lattice = np.vstack([np.roll(lines, turn, axis=1) for turn in range(3)])
    points = along(foam, 101)
    assert cKDTree(points).query(lattice)[0].max() < 0.1
    assert cKDTree(lattice).query(points[(np.abs(points - 10) < 9).all(axis=1)])[0].max() < 0.51
    assert np.isfinite(pullback(Gradient(np.ones_like(foam.points), np.ones_like(foam.radii))).points).all()


def test_a_curled_tail_with_no_seed_in_it_is_followed_to_its_tip():
    body = Manifold.cube((30, 30, 30))
    tail = Manifold.cylinder(25, 2, 2, 16).translate((15, 15, 29))
    tail += Manifold.cylinder(14, 2, 1, 16).rotate((0, 90, 0)).translate((15, 15, 52))
    pattern = bare_pattern(shapes.mesh_of(body + tail), cells=30)
    foam = pattern.complete(pattern.build(even(pattern))[0])
    assert cKDTree(along(foam)).query([[29, 15, 52], [15, 15, 50], [15, 15, 40]])[0].max() < 3.5
    assert pattern.shape.depth(along(foam)).min() > 0
    assert not groups(len(foam.points), foam.edges).any()


def test_a_pad_smaller_than_a_cell_gets_struts():
    pattern = Struts(prepare(shapes.job(cells=4, loads=(Load(Ball((7, 8, 20), 1.0), (0, 0, -1)),))))
    foam = pattern.build(even(pattern))[0]
    on_pad = np.linalg.norm(foam.points - (7, 8, 20), axis=1) < 1.5
    assert on_pad[foam.edges].sum() >= 3


def test_the_net_leaves_out_the_pads():
    pattern = Struts(prepare(shapes.job()))
    foam = pattern.build(even(pattern))[0]
    flat_on_top = (foam.points[foam.edges, 2] > 19.59).all(axis=1) & (foam.lengths > 1)
    assert not flat_on_top.any()


def test_polished_joints_slide_on_their_faces():
    pattern = bare_pattern(shapes.box())
    foam = pattern.build(even(pattern))[0]
    moved = pattern.loosen(foam)(foam.points + 0.01 * (10 - foam.points), foam.radii)[0]
    on_face = np.abs(foam.points - 10) > 9.599
    assert on_face.any()
    assert moved.points[on_face] == pytest.approx(foam.points[on_face])
    assert np.abs(moved.points - foam.points).max() > 0.05


def test_the_net_reaches_a_pad_though_another_is_nearer_its_free_end():
    pads = Patch.of(np.array([[(-1, -1, 0), (-1, 1, 0), (-2, 0, 0)], [(3, 1, 0), (3, -1, 0), (9, 0, 0)]], float))
    ends = np.array([(0.0, 0, 0), (4, 0, 0)])
    line = Skeleton(ends, np.full((2, 4), -1), np.zeros((2, 3, 3)), np.array([[0, 1]]), np.zeros((1, 3), int))
    cut = outside_pads(line, pads, 0.1)
    assert cut.points[cut.edges[0], 0] == pytest.approx([0, 2.9])
