"""Struts as bare lines, with what is needed to differentiate them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Joints (n, 3), with `owners` and `normals` as in `voronoi`, and `edges` (m, 2) between them.

    An edge's radius is the mean over its `edge_seeds` (m, 3), which are seeds or -1.
    """

    points: np.ndarray
    owners: np.ndarray
    normals: np.ndarray
    edges: np.ndarray
    edge_seeds: np.ndarray

    def with_joints(
        self, points: np.ndarray, owners: np.ndarray | None = None, normals: np.ndarray | None = None
    ) -> Self:
        """More joints after the present ones; without owners they do not move."""
        owners = np.full((len(points), 4), -1) if owners is None else owners
        normals = np.zeros((len(points), 3, 3)) if normals is None else normals
        return replace(
            self,
            points=np.vstack([self.points, points]),
            owners=np.vstack([self.owners, owners]),
            normals=np.vstack([self.normals, normals]),
        )

    def with_edges(self, edges: np.ndarray, edge_seeds: np.ndarray) -> Self:
        """More edges, each with one to three edge_seeds."""
        edge_seeds = np.pad(edge_seeds, ((0, 0), (0, 3 - edge_seeds.shape[1])), constant_values=-1)
        return replace(self, edges=np.vstack([self.edges, edges]), edge_seeds=np.vstack([self.edge_seeds, edge_seeds]))

    def only_edges(self, kept: np.ndarray) -> Self:
        return replace(self, edges=self.edges[kept], edge_seeds=self.edge_seeds[kept])

    def trimmed(self) -> Self:
        """Without the joints that no edge uses."""
        used, edges = np.unique(self.edges, return_inverse=True)
        return replace(
            self,
            points=self.points[used],
            owners=self.owners[used],
            normals=self.normals[used],
            edges=edges.reshape(-1, 2),
        )
