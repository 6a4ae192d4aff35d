"""The nested background mesh: coarse cells, and one conforming fine mesh through all of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from scipy.spatial import cKDTree

from vfoam.models.solid.cell import CoarseCell, weld

CANDIDATES = 24  # elements with the nearest middles, one of which holds a point even where they are uneven

Depth = Callable[[np.ndarray], np.ndarray]
"""The signed distance of points (n, d) from a shape's boundary, positive inside."""


@dataclass(frozen=True, eq=False)
class Placed:
    """A coarse cell at `offset`: the mesh's index of each of its nodes (-1 if trimmed), and its run of elements."""

    kind: CoarseCell
    offset: np.ndarray
    nodes: np.ndarray
    elements: slice


@dataclass(frozen=True, eq=False)
class NestedMesh:
    """Fine nodes (n, d), linear elements (m, d + 1), and the coarse cells that group them."""

    nodes: np.ndarray
    elements: np.ndarray
    cells: tuple[Placed, ...]

    @property
    def dimension(self) -> int:
        return self.nodes.shape[1]

    @cached_property
    def sizes(self) -> np.ndarray:
        """Each element's area or volume."""
        return np.abs(np.linalg.det(self._spans())) / factorial(self.dimension)

    @cached_property
    def gradients(self) -> np.ndarray:
        """Of each element's linear shape functions, (m, d + 1, d)."""
        rest = np.linalg.inv(self._spans()).swapaxes(1, 2)
        return np.ascontiguousarray(np.concatenate([-rest.sum(axis=1, keepdims=True), rest], axis=1))

    @cached_property
    def members(self) -> list[np.ndarray]:
        """The nodes of each coarse cell's elements."""
        return [np.unique(self.elements[cell.elements]) for cell in self.cells]

    def average(self, by_node: np.ndarray) -> np.ndarray:
        """For each element, the mean over its nodes."""
        return by_node[self.elements.T].mean(axis=0)

    def spread(self, by_element: np.ndarray) -> np.ndarray:
        """The transpose of `average`."""
        corners = self.dimension + 1
        return np.bincount(self.elements.ravel(), np.repeat(by_element / corners, corners), len(self.nodes))

    def locate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nodes (n, d + 1) of the element that holds each point, or comes nearest to it, and their weights."""
        near = self._middles.query(points, min(CANDIDATES, len(self.elements)))[1].reshape(len(points), -1)
        weights = np.einsum("nkad,nkd->nka", self.gradients[near], points[:, None] - self._middles.data[near])
        best = np.arange(len(points)), weights.min(axis=2).argmax(axis=1)
        inside = np.maximum(weights[best] + 1 / (self.dimension + 1), 0)
        return self.elements[near[best]], inside / inside.sum(axis=1, keepdims=True)

    @cached_property
    def _middles(self) -> cKDTree:
        return cKDTree(self.average(self.nodes), balanced_tree=False)

    def _spans(self) -> np.ndarray:
        return self.nodes[self.elements[:, 1:]] - self.nodes[self.elements[:, :1]]


def nest(placed: list[tuple[CoarseCell, np.ndarray]], depth: Depth, margin: float) -> NestedMesh:
    """Join the cells, each at its offset, and keep the elements that have a node within `margin` of the shape."""
    nodes, index = weld(np.concatenate([kind.nodes + offset for kind, offset in placed]))
    own_nodes = np.split(index, np.cumsum([len(kind.nodes) for kind, _ in placed])[:-1])
    near = depth(nodes) > -margin
    groups = [
        own[kind.elements[near[own][kind.elements].any(axis=1)]]
        for (kind, _), own in zip(placed, own_nodes, strict=True)
    ]

    elements = np.concatenate(groups)
    used = np.bincount(elements.ravel(), minlength=len(nodes)) > 0
    number = np.where(used, np.cumsum(used) - 1, -1)
    ends = np.cumsum([len(group) for group in groups])
    cells = tuple(
        Placed(kind, offset, number[own], slice(end - len(group), end))
        for (kind, offset), own, group, end in zip(placed, own_nodes, groups, ends, strict=True)
        if len(group)
    )
    return NestedMesh(nodes[used], number[elements], cells)
