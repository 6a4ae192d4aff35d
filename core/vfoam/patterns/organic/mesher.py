"""From the part's field to its mesh, on a grid that is evaluated only in the blocks near its surface."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product

import numpy as np
from manifold3d import Manifold

from vfoam.part.decimate import decimate
from vfoam.part.marching import INSIDE, OUTSIDE, SIDE, march
from vfoam.part.solids import solid_of
from vfoam.patterns.organic.field import PartField
from vfoam.patterns.organic.strands import TAIL

Distance = Callable[[np.ndarray], np.ndarray]

REACH = 3.8  # in steps from a block's middle: to its farthest node, and on to the next
SHIFT = np.array([0.3183, 0.4142, 0.2718])  # keeps nodes off planes at round distances from the bounds
ROUGHNESS = 0.08  # in steps: how far the decimated mesh may stray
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

    def middles(self, blocks: np.ndarray, span: int = 1) -> np.ndarray:
        """Of cubes of `span` blocks along a side, given their first ones (n, 3)."""
        return self.origin + self.step * (SIDE * blocks + (SIDE * span - 1) / 2)


def solid_from(field: PartField, grid: Blocks, depth_at: Distance, plates_at: Distance) -> Manifold:
    reach = REACH * grid.step
    blocks = _candidates(field, grid, depth_at, plates_at)
    middles = grid.middles(blocks)
    depth, plates = depth_at(middles), plates_at(middles)
    value = field(middles, depth, plates)
    rows = np.full(grid.counts, OUTSIDE, np.int32)
    rows[tuple(blocks[value > reach].T)] = INSIDE
    crossed = np.abs(value) <= reach
    blocks, depth, plates = blocks[crossed], depth[crossed], plates[crossed]
    if not len(blocks):
        return Manifold()
    rows[tuple(blocks.T)] = np.arange(len(blocks))

    depths = _at_knots(grid, blocks, depth_at, depth, depth < field.deepest + TAIL * field.softness + reach)
    plates = _at_knots(grid, blocks, plates_at, plates, plates > -TAIL * field.softest - reach)

    def evaluate(first: int) -> np.ndarray:
        own = slice(first, first + CHUNK)
        points = grid.origin + grid.step * (SIDE * blocks[own, None] + NODES).reshape(-1, 3)
        values = field(points, (depths[own] @ BETWEEN_KNOTS.T).ravel(), (plates[own] @ BETWEEN_KNOTS.T).ravel())
        return values.clip(-reach, reach).astype(np.float32).reshape(-1, SIDE, SIDE, SIDE)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        values = np.concatenate(list(pool.map(evaluate, range(0, len(blocks), CHUNK))))
    vertices, faces = decimate(*march(rows, values, reach), ROUGHNESS)
    return solid_of(grid.origin + grid.step * vertices, faces)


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
