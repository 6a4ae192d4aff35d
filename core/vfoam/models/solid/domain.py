"""The shape as the mesh sees it, in space: how much of each node is pad or skin, and how much is open to the foam."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from vfoam.models.solid.density import heaviside
from vfoam.problem.problem import Problem
from vfoam.problem.sides import UPRIGHT


@dataclass(frozen=True, eq=False)
class Shares:
    """Densities (n,) at the nodes; in 2D, times the height.

    `whole` is the solid shape's and `plates` that of pads and skin. Foam adds `rate` times its own, up to `room`.
    """

    whole: np.ndarray
    plates: np.ndarray
    room: np.ndarray
    rate: np.ndarray


class Domain(Protocol):
    """The shape along d `axes` of space, with its `bounds` (2, d), its volume or area, and the size of its boundary."""

    bounds: np.ndarray
    size: float
    boundary: float
    axes: list[int]

    def depth(self, points: np.ndarray) -> np.ndarray:
        """The signed distance of points (n, d) from the boundary, positive inside."""
        ...

    def shares(self, points: np.ndarray, blur: float) -> Shares:
        """What is solid at the points, and what is open to the foam."""
        ...

    def flatten(self, vectors: np.ndarray) -> np.ndarray:
        """Points or vectors (n, 3) as (n, d)."""
        ...

    def lift(self, vectors: np.ndarray, placed: bool = True) -> np.ndarray:
        """Points (n, d), or vectors if not `placed`, as (n, 3)."""
        ...


class Space:
    """The shape itself. `axis` is that of the walls, if the foam has them."""

    def __init__(self, problem: Problem, axis: int | None) -> None:
        self._problem, self._axis, self.axes = problem, axis, [0, 1, 2]
        self.bounds, self.size, self.boundary = problem.shape.bounds, problem.shape.volume, problem.shape.area

    def depth(self, points: np.ndarray) -> np.ndarray:
        return self._problem.shape.depth(points)

    def shares(self, points: np.ndarray, blur: float) -> Shares:
        shape = self._problem.shape
        depth = shape.depth(points)
        near = depth < blur
        _, face, foot = shape.closest(points[near])
        within, tangent = points.copy(), np.ones(len(points), bool)
        within[depth < 0] = foot[depth[near] < 0]
        if self._axis is not None:
            tangent[near] = np.abs(shape.normals[face, self._axis]) < UPRIGHT
        return split(depth, covered(self._problem, within, depth, blur), blur, tangent)

    def flatten(self, vectors: np.ndarray) -> np.ndarray:
        return vectors

    def lift(self, vectors: np.ndarray, placed: bool = True) -> np.ndarray:
        return vectors


def covered(problem: Problem, within: np.ndarray, depth: np.ndarray, blur: float) -> np.ndarray:
    """The density of pads and skin, continued outward: `within` is each point, or its foot if it is outside."""
    return heaviside(problem.plate_field(within) + np.maximum(-depth, 0), blur)


def split(depth: np.ndarray, cover: np.ndarray, blur: float, tangent: np.ndarray | bool = True) -> Shares:
    """The shares at points of this depth and `covered` density.

    A layer is the difference of two blurred steps, which keeps its volume however thin it is. Where the foam runs
    `tangent` to the surface, as a net or a rim does, it has blurred its own outer side and must not fade twice.
    """
    whole = heaviside(depth, blur)
    return Shares(
        whole, np.maximum(cover + whole - 1, 0), (1 - cover) * whole, (1 - cover) * np.maximum(whole, tangent)
    )
