"""The surface where a field is zero, by marching through tetrahedra that are bisected only where the field bends.

The tetrahedra always fit together, so the surface is closed, manifold and free of self-intersections.
A node is an integer that packs its three grid coordinates; the mean of two nodes is then their midpoint.
"""

from collections.abc import Callable
from itertools import combinations, permutations

import numpy as np

Field = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""At points (n, 3): a signed distance, positive inside, and the depth in the region where its accuracy matters."""

STRIDES = np.array([1 << 40, 1 << 20, 1])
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
SAG = 0.9  # how far faces lie from a curved surface, in mean bends of the edges; measured on balls
MOST_TETRAHEDRA = 3_000_000  # about 0.7 GB; past it the surface stays coarser than asked
SHIFT = np.array([0.3183, 0.4142, 0.2718])  # keeps nodes off planes at round distances from the bounds


class _Nodes:
    """Nodes, numbered as they are first named, and the field at those where it was asked for."""

    def __init__(self, field: Field, origin: np.ndarray, unit: float, extent: np.ndarray) -> None:
        self.field, self.origin, self.unit, self.extent = field, origin, unit, extent
        self.keys, self.sorted_keys, self.sorted_numbers = (np.empty(0, np.int64) for _ in range(3))
        self.values, self.depths, self.is_corner = np.empty(0), np.empty(0), np.empty(0, bool)

    def points(self, numbers: np.ndarray) -> np.ndarray:
        return self.origin + self.unit * _unpack(self.keys[numbers])

    def number(self, keys: np.ndarray) -> np.ndarray:
        asked, back = np.unique(keys, return_inverse=True)
        places = np.searchsorted(self.sorted_keys, asked)
        unknown = np.append(self.sorted_keys, -1)[places] != asked
        new = asked[unknown]
        self.sorted_keys = np.insert(self.sorted_keys, places[unknown], new)
        self.sorted_numbers = np.insert(self.sorted_numbers, places[unknown], len(self.keys) + np.arange(len(new)))
        self.keys, self.is_corner = np.append(self.keys, new), np.append(self.is_corner, np.zeros(len(new), bool))
        self.values, self.depths = (np.append(old, np.full(len(new), np.nan)) for old in (self.values, self.depths))
        return self.sorted_numbers[np.searchsorted(self.sorted_keys, asked)][back].reshape(keys.shape)

    def evaluate(self, numbers: np.ndarray) -> np.ndarray:
        new = np.unique(numbers[np.isnan(self.values[numbers])])
        if len(new):
            values, self.depths[new] = self.field(self.points(new))
            border = (_unpack(self.keys[new]) % self.extent == 0).any(axis=1)
            self.values[new] = np.where(border, -np.abs(values), values)  # which closes the surface
        return self.values[numbers]

    def middles(self, edges: np.ndarray) -> np.ndarray:
        return self.number(self.keys[edges].sum(axis=-1) // 2)

    def with_middles(self, corners: np.ndarray) -> np.ndarray:
        """Tetrahedra (n, 10): the corners (n, 4), then the middles of their edges."""
        self.is_corner[corners] = True
        return np.hstack([corners, self.middles(corners[:, EDGES])]).astype(np.int32)


def _unpack(keys: np.ndarray) -> np.ndarray:
    return keys[..., None] // STRIDES % STRIDES[1]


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
    nodes = _Nodes(field, bounds[0] - (1 + SHIFT) * width, width / step, counts * step)
    paths = np.cumsum([(0, *order) for order in permutations(STRIDES)], axis=1)
    cubes = np.indices(counts).reshape(3, -1).T @ STRIDES
    tetrahedra = nodes.with_middles(nodes.number(step * (cubes[:, None, None] + paths).reshape(-1, 4)))
    levels, suspect = np.zeros(len(tetrahedra), np.int8), np.ones(len(tetrahedra), bool)
    while True:
        suspect &= (levels < 3 * halvings) & (len(tetrahedra) < MOST_TETRAHEDRA)
        widths = width / 2 ** (levels[suspect] / 3)
        suspect[suspect] = _rough(nodes, tetrahedra[suspect], widths, finest, coarsest, tolerance)
        nodes.is_corner[tetrahedra[suspect, 6 - levels[suspect] % 3]] = True
        split = nodes.is_corner[tetrahedra[:, 4:]].any(axis=1)
        if not split.any():
            return _march(nodes, tetrahedra[:, :4], _lifts(nodes, tetrahedra, tolerance))
        tetrahedra = np.concatenate([tetrahedra[~split], _bisect(nodes, tetrahedra[split], levels[split])])
        levels = np.concatenate([levels[~split], np.repeat(levels[split] + 1, 2)])
        suspect = np.concatenate([suspect[~split], np.repeat(suspect[split], 2)])


def _rough(
    nodes: _Nodes, tetrahedra: np.ndarray, widths: np.ndarray, finest: float, coarsest: float, tolerance: float
) -> np.ndarray:
    """Which tetrahedra may hold surface that matters, and are too large for it.

    A sharp hollow in the solid is not followed to the finest size: cutting across it only adds a small fillet.
    """
    values = nodes.evaluate(tetrahedra)
    bends = values[:, 4:] - values[:, EDGES].mean(axis=2)
    near = (np.abs(values).min(axis=1) < REACH * widths) & (nodes.depths[tetrahedra].max(axis=1) > -REACH * widths)
    hollow = (bends.min(axis=1) < -tolerance) & (widths > 2.1 * finest)
    return near & (hollow | (bends.max(axis=1) > tolerance) | (widths > coarsest))


def _bisect(nodes: _Nodes, tetrahedra: np.ndarray, levels: np.ndarray) -> np.ndarray:
    rows, edge = np.arange(len(tetrahedra)), 2 - levels % 3
    corners = np.column_stack([tetrahedra[:, :4], tetrahedra[rows, 4 + edge]])
    return nodes.with_middles(corners[rows[:, None, None], CHILDREN[edge]].reshape(-1, 4))


def _lifts(nodes: _Nodes, tetrahedra: np.ndarray, tolerance: float) -> np.ndarray:
    """What to add to the field at each node, so that flat faces straddle a smooth surface and keep its volume."""
    inside = nodes.evaluate(tetrahedra[:, :4]) > 0
    rows, edge = np.nonzero(inside[:, EDGES[:, 0]] != inside[:, EDGES[:, 1]])
    ends = tetrahedra[rows[:, None], EDGES[edge]]
    bends = nodes.evaluate(tetrahedra[rows, 4 + edge]) - nodes.values[ends].mean(axis=1)
    smooth = (np.abs(bends) < tolerance) & (nodes.depths[ends].max(axis=1) > 0)
    ends, count = ends[smooth].ravel(), len(nodes.keys)
    return SAG * np.bincount(ends, np.repeat(bends[smooth], 2), count) / np.maximum(np.bincount(ends, None, count), 1)


def _march(nodes: _Nodes, corners: np.ndarray, lifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    inside = nodes.values + lifts > 0
    corners = corners[inside[corners].sum(axis=1) % 4 > 0].astype(np.int64)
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


def _crossings(nodes: _Nodes, lifts: np.ndarray, inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """Where the lifted field is zero on each edge, from the half of it in which the sign changes."""
    first, last = nodes.values[inner] + lifts[inner], nodes.values[outer] + lifts[outer]
    halfway = nodes.evaluate(nodes.middles(np.column_stack([inner, outer]))) + (lifts[inner] + lifts[outer]) / 2
    before, after = np.where(halfway > 0, (halfway, last), (first, halfway))
    share = np.clip(((halfway > 0) + before / (before - after)) / 2, 1e-6, 1 - 1e-6)[:, None]
    return (1 - share) * nodes.points(inner) + share * nodes.points(outer)
