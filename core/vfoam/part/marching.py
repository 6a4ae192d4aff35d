"""Marching cubes on a grid that holds values only in small blocks near the surface.

The table of cases is worked out here. On a face whose inside corners lie opposite each other they are always joined,
so neighbouring cubes agree, and the surface is closed and manifold whatever the values are.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numba
import numpy as np

SIDE = 4  # nodes along a block
OUTSIDE, INSIDE = -1, -2  # in place of a row of values
OFF_NODE = 0.03  # of a step: vertices keep this far from the nodes, so that no two coincide
CORNERS = np.array(list(product((0, 1), repeat=3)))  # corner 4x + 2y + z
FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))  # anticlockwise

Edge = tuple[int, int]


def march(rows: np.ndarray, values: np.ndarray, far: float) -> tuple[np.ndarray, np.ndarray]:
    """Vertices, in steps from the first node, and outward faces of the solid where the values are positive.

    For each block of the grid, `rows` has its row in `values` (n, SIDE, SIDE, SIDE), or says that it lies `far`
    INSIDE or OUTSIDE. The blocks on the grid's border are outside.
    """
    cases, counts = _cases()
    room = 40 * len(values)
    while True:
        crossed = np.empty((room, 3), np.int64)
        count = _march(rows, values, cases, counts, crossed)
        if count <= room:
            break
        room = count
    edges, faces = np.unique(crossed[:count], return_inverse=True)
    start = np.column_stack(np.unravel_index(edges // 3, SIDE * np.array(rows.shape, np.int64)))
    way = np.eye(3, dtype=np.int64)[edges % 3]

    def value_at(nodes: np.ndarray) -> np.ndarray:
        row = rows[tuple(nodes.T // SIDE)]
        return np.where(row >= 0, values[np.maximum(row, 0), *(nodes.T % SIDE)], np.where(row == INSIDE, far, -far))

    before, after = value_at(start).astype(float), value_at(start + way)
    share = np.clip(before / (before - after), OFF_NODE, 1 - OFF_NODE)
    return start + share[:, None] * way, faces.reshape(-1, 3)


@cache
def _cases() -> tuple[np.ndarray, np.ndarray]:
    """For each set of inside corners, its triangles (256, most, 3, 4) and their number.

    A triangle's corner is an edge of the cube: the offset of its lower end, and its axis.
    """
    found = [[each for loop in _loops(case) for each in next(_triangulations(loop))] for case in range(256)]
    cases = np.zeros((256, max(map(len, found)), 3, 4), np.int64)
    for case, triangles in enumerate(found):
        for index, triangle in enumerate(triangles):
            cases[case, index] = [(*CORNERS[low], (4, 2, 1).index(high - low)) for low, high in triangle]
    return cases, np.array([len(each) for each in found], np.int64)


def _loops(case: int) -> Iterator[list[Edge]]:
    """The closed lines in which the surface meets the cube's faces. On each face they cut off outside corners."""
    onward: dict[Edge, Edge] = {}
    for face in FACES:
        sides = [(a, b) for a, b in zip(face, face[1:] + face[:1], strict=True) if (case >> a ^ case >> b) & 1]
        for (a, b), (c, d) in zip(sides, sides[1:] + sides[:1], strict=True):
            if case >> a & 1:
                onward[min(c, d), max(c, d)] = min(a, b), max(a, b)
    while onward:
        loop = [next(iter(onward))]
        while (edge := onward.pop(loop[-1])) != loop[0]:
            loop.append(edge)
        yield loop


def _triangulations(loop: list[Edge]) -> Iterator[list[tuple[Edge, Edge, Edge]]]:
    """Those with no diagonal in a face of the cube, where the next cube might have the same one."""
    if len(loop) < 3:
        yield []
    for apex in range(1, len(loop) - 1):
        parts = loop[: apex + 1], loop[apex:]
        if not any(len(part) > 2 and {*part[0], *part[-1]} <= set(face) for part in parts for face in FACES):
            for left, right in product(*map(_triangulations, parts)):
                yield [*left, (loop[0], loop[apex], loop[-1]), *right]


@numba.njit(cache=True)
def _march(rows: np.ndarray, values: np.ndarray, cases: np.ndarray, counts: np.ndarray, crossed: np.ndarray) -> int:
    """Writes each triangle as the three edges of the grid that it crosses, if there is room. Returns their number."""
    count, inside = 0, np.empty((SIDE + 1, SIDE + 1, SIDE + 1), np.int64)
    for i, j, k in np.ndindex(rows.shape[0] - 1, rows.shape[1] - 1, rows.shape[2] - 1):
        alike = True
        for corner in range(1, 8):
            alike &= rows[i + (corner >> 2), j + (corner >> 1 & 1), k + (corner & 1)] == rows[i, j, k]
        if alike:
            continue
        for x, y, z in np.ndindex(SIDE + 1, SIDE + 1, SIDE + 1):
            row = rows[i + x // SIDE, j + y // SIDE, k + z // SIDE]
            inside[x, y, z] = values[row, x % SIDE, y % SIDE, z % SIDE] > 0 if row >= 0 else row == INSIDE
        for x, y, z in np.ndindex(SIDE, SIDE, SIDE):
            case = 0
            for corner in range(8):
                case |= inside[x + (corner >> 2), y + (corner >> 1 & 1), z + (corner & 1)] << corner
            for triangle in range(counts[case]):
                for corner in range(3 if count < len(crossed) else 0):
                    edge = cases[case, triangle, corner]
                    node = (SIDE * i + x + edge[0]) * SIDE * rows.shape[1] + SIDE * j + y + edge[1]
                    crossed[count, corner] = 3 * (node * SIDE * rows.shape[2] + SIDE * k + z + edge[2]) + edge[3]
                count += 1
    return count
