"""The surface where a field is zero, by marching through tetrahedra that are bisected only where the field bends.

The tetrahedra always fit together, so the surface is closed, manifold and free of self-intersections.
"""

from itertools import combinations, permutations

import numba
import numpy as np

from vfoam.part.nodes import STRIDES, Field, Nodes

EDGES = np.array(list(combinations(range(4), 2)))  # edge k - 1 joins corners 0 and k
CHILDREN = np.array(  # Maubach's rule for bisecting the edge from corner 0 to corner 1, 2 or 3; its middle is 4
    [[[0, 4, 2, 3], [1, 4, 2, 3]], [[0, 1, 4, 3], [1, 2, 4, 3]], [[0, 1, 2, 4], [1, 2, 3, 4]]]
)
CUTS = {  # the edges on which the triangles' corners lie, when the first one, two or three corners are inside
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}
REACH = 0.5  # in cube widths, no point of a tetrahedron is farther than this from a corner or the middle of an edge
CORNER_REACH = 0.87  # the same for its corners alone: half the cube's diagonal
HIDDEN = 3.0  # a surface that passes between all ten nodes bends the field by at least a third of its distance
SAG = 0.9  # how far faces lie from a curved surface, in mean bends of the edges; measured on balls
MOST_TETRAHEDRA = 3_000_000  # about 0.7 GB; past it the surface stays coarser than asked
SHIFT = np.array([0.3183, 0.4142, 0.2718])  # keeps nodes off planes at round distances from the bounds


def contour(
    field: Field, bounds: np.ndarray, finest: float, coarsest: float, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and outward faces of the solid where the field is positive; it is true within the bounds (2, 3).

    Cubes at the surface are at most `coarsest` wide, and shrink towards `finest` until the field is linear within
    the tolerance.
    """
    size = bounds[1] - bounds[0]
    halvings = int(np.clip(np.ceil(np.log2(size.max() / 8 / finest)), 0, 14))
    width = max(finest * 2**halvings, size.max() / 8)
    step = 2 ** (halvings + 2)
    counts = np.ceil(size / width + 2.5).astype(int)
    nodes = Nodes(field, bounds[0] - (1 + SHIFT) * width, width / step, counts * step)
    paths = np.cumsum([(0, *order) for order in permutations(STRIDES)], axis=1)
    cubes = np.indices(counts).reshape(3, -1).T @ STRIDES
    tetrahedra = _with_middles(nodes, nodes.number(step * (cubes[:, None, None] + paths).reshape(-1, 4)))
    levels, suspects = np.zeros(len(tetrahedra), np.int8), np.arange(len(tetrahedra))
    while True:
        suspects = suspects[(levels[suspects] < 3 * halvings) & (len(tetrahedra) < MOST_TETRAHEDRA)]
        widths = width / 2 ** (levels[suspects] / 3)
        suspects = suspects[_rough(nodes, tetrahedra[suspects], widths, finest, coarsest, tolerance)]
        nodes.is_corner[tetrahedra[suspects, 6 - levels[suspects] % 3]] = True
        split = np.flatnonzero(_has_hanging_node(tetrahedra, nodes.is_corner))
        if not len(split):
            return _march(nodes, tetrahedra[:, :4], _lifts(nodes, tetrahedra, tolerance))
        halves = _bisect(nodes, tetrahedra[split], levels[split])
        suspects = np.concatenate([suspects, len(tetrahedra) + np.searchsorted(split, suspects)])
        tetrahedra[split], levels[split] = halves[:, 0], levels[split] + 1
        tetrahedra, levels = np.concatenate([tetrahedra, halves[:, 1]]), np.concatenate([levels, levels[split]])


def _with_middles(nodes: Nodes, corners: np.ndarray) -> np.ndarray:
    """Tetrahedra (n, 10): the corners (n, 4), then the middles of their edges."""
    nodes.is_corner[corners] = True
    keys = nodes.keys[corners]
    return np.hstack([corners, nodes.number((keys[:, EDGES[:, 0]] + keys[:, EDGES[:, 1]]) >> 1)])


def _rough(
    nodes: Nodes, tetrahedra: np.ndarray, widths: np.ndarray, finest: float, coarsest: float, tolerance: float
) -> np.ndarray:
    """Which tetrahedra may hold surface that matters, and are too large for it.

    A sharp hollow in the solid is not followed to the finest size: cutting across it only adds a small fillet.
    """
    rough = np.abs(nodes.evaluate(tetrahedra[:, :4])).min(axis=1) < CORNER_REACH * widths
    tetrahedra, widths = np.ascontiguousarray(tetrahedra[rough].T), widths[rough]
    values = nodes.evaluate(tetrahedra)
    bends = values[4:] - (values[EDGES[:, 0]] + values[EDGES[:, 1]]) / 2
    lowest, highest, gap = bends.min(axis=0), bends.max(axis=0), np.abs(values).min(axis=0)
    near = (gap < REACH * widths) & (nodes.depths[tetrahedra].max(axis=0) > -REACH * widths)
    may_cross = (values.min(axis=0) * values.max(axis=0) <= 0) | (gap < HIDDEN * np.maximum(highest, -lowest))
    bent = (highest > tolerance) | (lowest < -tolerance) & (widths > 2.1 * finest)
    rough[rough] = near & (bent & may_cross | (widths > coarsest))
    return rough


@numba.njit(cache=True)
def _has_hanging_node(tetrahedra: np.ndarray, is_corner: np.ndarray) -> np.ndarray:
    """Which have the corner of another in the middle of an edge."""
    hanging = np.zeros(len(tetrahedra), np.bool_)
    for each in range(len(tetrahedra)):
        for middle in range(4, 10):
            hanging[each] |= is_corner[tetrahedra[each, middle]]
    return hanging


def _bisect(nodes: Nodes, tetrahedra: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Each one's two halves, (n, 2, 10)."""
    corners = np.empty((len(tetrahedra), 2, 4), np.int32)
    for edge, children in enumerate(CHILDREN):
        own = levels % 3 == 2 - edge
        corners[own] = tetrahedra[own][:, np.where(children == 4, 4 + edge, children)]
    return _with_middles(nodes, corners.reshape(-1, 4)).reshape(-1, 2, 10)


def _lifts(nodes: Nodes, tetrahedra: np.ndarray, tolerance: float) -> np.ndarray:
    """What to add to the field at each node, so that flat faces straddle a smooth surface and keep its volume."""
    inside = nodes.evaluate(tetrahedra[:, :4]) > 0
    crossed = _mixed(inside)
    tetrahedra, inside = tetrahedra[crossed], inside[crossed]
    rows, edge = np.nonzero(inside[:, EDGES[:, 0]] != inside[:, EDGES[:, 1]])
    ends = tetrahedra[rows[:, None], EDGES[edge]]
    bends = nodes.evaluate(tetrahedra[rows, 4 + edge]) - nodes.values[ends].mean(axis=1)
    smooth = (np.abs(bends) < tolerance) & (nodes.depths[ends].max(axis=1) > 0)
    ends, count = ends[smooth].ravel(), len(nodes.keys)
    return SAG * np.bincount(ends, np.repeat(bends[smooth], 2), count) / np.maximum(np.bincount(ends, None, count), 1)


def _mixed(inside: np.ndarray) -> np.ndarray:
    """Which rows of four are not all alike."""
    first, *others = inside.T
    return np.any([first != other for other in others], axis=0)


def _march(nodes: Nodes, corners: np.ndarray, lifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    inside = nodes.values + lifts > 0
    corners = corners[_mixed(inside[corners])].astype(np.int64)
    corners = np.take_along_axis(corners, np.argsort(~inside[corners], axis=1, kind="stable"), axis=1)
    points = nodes.points(corners)
    mirrored = np.linalg.det(points[:, 1:] - points[:, :1]) < 0
    triangles = []
    for count, cuts in CUTS.items():
        chosen = inside[corners].sum(axis=1) == count
        edges = corners[chosen][:, np.array(cuts)] @ np.array([len(inside), 1])
        triangles.append(np.where(mirrored[chosen, None, None], edges[..., ::-1], edges).reshape(-1, 3))
    edges, faces = np.unique(np.concatenate(triangles), return_inverse=True)
    return _crossings(nodes, lifts, *np.divmod(edges, len(inside))), faces.reshape(-1, 3)


def _crossings(nodes: Nodes, lifts: np.ndarray, inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """Where the lifted field is zero on each edge, from the half of it in which the sign changes."""
    first, last = nodes.values[inner] + lifts[inner], nodes.values[outer] + lifts[outer]
    halfway = nodes.evaluate(nodes.middles(inner, outer)) + (lifts[inner] + lifts[outer]) / 2
    before, after = np.where(halfway > 0, (halfway, last), (first, halfway))
    share = np.clip(((halfway > 0) + before / (before - after)) / 2, 1e-6, 1 - 1e-6)[:, None]
    return (1 - share) * nodes.points(inner) + share * nodes.points(outer)
