"""From the part's field to its mesh, on a grid that is evaluated only in the blocks near its surface."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product

import numpy as np
from manifold3d import Manifold
from scipy.spatial import cKDTree

from vfoam.part.decimate import decimate
from vfoam.part.marching import INSIDE, OUTSIDE, SIDE, march
from vfoam.part.solids import solid_of
from vfoam.patterns.organic.field import PartField
from vfoam.patterns.organic.plugs import false_openings, layers_of
from vfoam.patterns.organic.strands import TAIL

Distance = Callable[[np.ndarray], np.ndarray]

REACH = 3.0  # in steps from a block's middle to its farthest node, and a little
SHIFT = np.array([0.3183, 0.4142, 0.2718])  # keeps nodes off planes at round distances from the bounds
ROUGHNESS = 0.08  # in steps: how far the decimated mesh may stray
PLUG = 0.65  # in thinnest struts: as large as hides in the bands round a hole
CHUNK = 512  # blocks evaluated at once; their arrays then fit in the cache
NODES = np.array(list(product(range(SIDE), repeat=3)))
KNOTS = np.array(list(product((0, 2, 4), repeat=3)))  # the nodes at which distances are measured
ALONG_SIDE = np.array([[1, 0, 0], [0.5, 0.5, 0], [0, 1, 0], [0, 0.5, 0.5]])
BETWEEN_KNOTS = np.kron(np.kron(ALONG_SIDE, ALONG_SIDE), ALONG_SIDE)  # (nodes, knots)


@dataclass(frozen=True, eq=False)
class Blocks:
    """`counts` (3,) blocks of nodes a `step` apart, the first at `origin`."""

    origin: np.ndarray
    step: float
    counts: np.ndarray

    @classmethod
    def around(cls, bounds: np.ndarray, step: float) -> "Blocks":
        counts = np.ceil((bounds[1] - bounds[0]) / (SIDE * step)).astype(np.int64) + 5
        return cls(bounds[0] - (2 * SIDE + SHIFT) * step, step, counts)

    @property
    def bounds(self) -> np.ndarray:
        """Of the boxes that hold each block's nodes."""
        return self.origin + self.step * (np.array([0 * self.counts, SIDE * self.counts]) - 0.5)

    def nodes(self, blocks: np.ndarray) -> np.ndarray:
        """Where all the nodes of these blocks lie."""
        return self.origin + self.step * (SIDE * blocks[:, None] + NODES).reshape(-1, 3)

    def middles(self, blocks: np.ndarray, span: int = 1) -> np.ndarray:
        """Of cubes of `span` blocks along a side, given their first ones (n, 3)."""
        return self.origin + self.step * (SIDE * blocks + (SIDE * span - 1) / 2)


class Mesher:
    """Holds the field in the blocks that its surface passes through: `blocks` (n, 3), and their `values` and `depths`.

    `depth_at` and `plates_at` are slow, so they are asked at every other node, and only where they matter.
    """

    def __init__(self, field: PartField, grid: Blocks, depth_at: Distance, plates_at: Distance) -> None:
        self.field, self.grid, self.depth_at, self.plates_at = field, grid, depth_at, plates_at
        self.reach, self.rows = REACH * grid.step, np.full(grid.counts, OUTSIDE, np.int32)
        self.blocks = np.empty((0, 3), np.int64)
        self.values, self.depths = (np.empty((0, SIDE**3), np.float32) for _ in range(2))

    def solid(self) -> Manifold:
        blocks = _candidates(self.field, self.grid, self.depth_at, self.plates_at)
        middles = self.grid.middles(blocks)
        depth, plates = self.depth_at(middles), self.plates_at(middles)
        value = self.field(middles, depth, plates)
        self.rows[tuple(blocks[value > self.reach].T)] = INSIDE
        self._follow(*(each[np.abs(value) <= self.reach] for each in (blocks, depth, plates)))
        if not len(self.blocks):
            return Manifold()
        self._plug()
        vertices, faces = march(self.rows, self.values.reshape(-1, SIDE, SIDE, SIDE), self.reach)
        vertices, faces = decimate(vertices, faces, ROUGHNESS)
        return solid_of(self.grid.origin + self.grid.step * vertices, faces)

    def _follow(self, blocks: np.ndarray, depth: np.ndarray, plates: np.ndarray) -> None:
        """Adds these blocks, given the distances at their middles, and all that the surface leads on into."""
        field, grid = self.field, self.grid
        while len(blocks):
            self.rows[tuple(blocks.T)] = len(self.blocks) + np.arange(len(blocks))
            depth = _at_knots(grid, blocks, self.depth_at, depth, depth < field.deepest + self.reach)
            plates = _at_knots(grid, blocks, self.plates_at, plates, plates > -TAIL * field.softest - self.reach)
            values, depths = self._evaluated(blocks, depth, plates)
            self.blocks = np.vstack([self.blocks, blocks])
            self.values, self.depths = np.vstack([self.values, values]), np.vstack([self.depths, depths])
            blocks = _led_into(self.rows, blocks, values.reshape(-1, SIDE, SIDE, SIDE))
            depth, plates = self.depth_at(grid.middles(blocks)), self.plates_at(grid.middles(blocks))

    def _evaluated(self, blocks: np.ndarray, depth: np.ndarray, plates: np.ndarray) -> np.ndarray:
        """The field and the depth at the blocks' nodes, given the two distances at their knots."""

        def evaluate(first: int) -> np.ndarray:
            own, most = slice(first, first + CHUNK), SIDE * self.grid.step
            depths = depth[own] @ BETWEEN_KNOTS.T
            values = self.field(self.grid.nodes(blocks[own]), depths.ravel(), (plates[own] @ BETWEEN_KNOTS.T).ravel())
            return np.array([values.clip(-most, most).reshape(depths.shape), depths], np.float32)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return np.concatenate(list(pool.map(evaluate, range(0, len(blocks), CHUNK))), axis=1)

    def _plug(self) -> None:
        """Closes false holes flush, with a ball on each of their nodes."""
        grid, min_strut = self.grid, self.field.min_strut
        radius = max(PLUG * min_strut, 2 * grid.step)
        layers = layers_of(min_strut, grid.step, self.field.is_sheet)
        air = (self.values <= 0) & (self.depths > -grid.step) & (self.depths < layers[-1])
        row, node = np.nonzero(air)
        nodes = SIDE * self.blocks[row] + NODES[node]
        false = false_openings(nodes, self.values[air], self.depths[air], layers, min_strut, grid.step, radius)
        if not false.any():
            return
        balls = cKDTree(grid.origin + grid.step * nodes[false])
        near = np.isfinite(balls.query(grid.middles(self.blocks), distance_upper_bound=radius + 2 * self.reach)[0])
        gaps = balls.query(grid.nodes(self.blocks[near]), distance_upper_bound=radius + self.reach)[0]
        self.values[near] = np.maximum(self.values[near], radius - gaps.reshape(-1, SIDE**3))


def _led_into(rows: np.ndarray, blocks: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The blocks without values that lie against a node of the other sign."""
    found = []
    for axis, (layer, step) in product(range(3), ((0, -1), (-1, 1))):
        inside, beside = values.take(layer, axis + 1) > 0, blocks + step * np.eye(3, dtype=np.int64)[axis]
        row = rows[tuple(beside.T)]
        found.append(beside[(row == OUTSIDE) & inside.any(axis=(1, 2)) | (row == INSIDE) & ~inside.all(axis=(1, 2))])
    blocks = np.unique(np.vstack(found), axis=0)
    return blocks[((blocks > 0) & (blocks < np.array(rows.shape) - 1)).all(axis=1)]


def _candidates(field: PartField, grid: Blocks, depth_at: Distance, plates_at: Distance) -> np.ndarray:
    """The blocks (n, 3) that may hold material: those near a strand, and those near a plate, found by halving."""
    marked = np.zeros(grid.counts, bool)
    layer = np.argwhere(~marked[:1])
    for height in range(grid.counts[0]):
        marked[height] = field.near(grid.middles(layer + (height, 0, 0))).reshape(grid.counts[1:])

    cubes, span = np.zeros((1, 3), np.int64), 2 ** int(np.ceil(np.log2(grid.counts.max())))
    while span > 1:
        span //= 2
        cubes = (cubes[:, None] + span * np.array(list(product((0, 1), repeat=3)))).reshape(-1, 3)
        cubes = cubes[(cubes < grid.counts).all(axis=1)]
        reach = grid.step * (REACH + 1 + np.sqrt(3) / 2 * SIDE * (span - 1))
        cubes = cubes[plates_at(grid.middles(cubes, span)) > -reach]
        cubes = cubes[depth_at(grid.middles(cubes, span)) > -reach]
    marked[tuple(cubes.T)] = True
    return np.argwhere(marked[1:-1, 1:-1, 1:-1]) + 1


def _at_knots(
    grid: Blocks, blocks: np.ndarray, distance: Distance, middle: np.ndarray, matters: np.ndarray
) -> np.ndarray:
    """A distance at each block's knots where it matters, and elsewhere that at the block's middle."""
    sizes = tuple(SIDE * grid.counts + 1)
    keys = np.ravel_multi_index(tuple(SIDE * blocks[matters].T), sizes)[:, None] + np.ravel_multi_index(
        tuple(KNOTS.T), sizes
    )
    knots, back = np.unique(keys, return_inverse=True)
    found = np.repeat(middle[:, None], len(KNOTS), axis=1)
    found[matters] = distance(grid.origin + grid.step * np.column_stack(np.unravel_index(knots, sizes)))[
        back.reshape(keys.shape)
    ]
    return found
