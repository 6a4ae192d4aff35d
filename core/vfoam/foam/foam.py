"""A design, the foam that it stands for, and gradients with respect to either."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np


@dataclass(frozen=True, eq=False)
class Foam:
    """Struts between joints: points (n, 3), edges (m, 2) and radii (m,).

    With an `axis` (0, 1 or 2) each edge is a wall along that axis, and its radius is half its thickness.
    """

    points: np.ndarray
    edges: np.ndarray
    radii: np.ndarray
    axis: int | None = None

    @property
    def lengths(self) -> np.ndarray:
        return np.linalg.norm(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]], axis=1)


@dataclass(frozen=True, eq=False)
class Design:
    """What the optimizer moves: seeds (n, 3) and their radii (n,). A finished one also holds its polished foam."""

    seeds: np.ndarray
    radii: np.ndarray
    foam: Foam | None = None


@dataclass(frozen=True, eq=False)
class Slope:
    """The gradient of a number with respect to the points and radii of a foam, or the seeds and radii of a design."""

    points: np.ndarray
    radii: np.ndarray


Pullback = Callable[[Slope], Slope]


class Pattern(Protocol):
    """Struts or walls: how seeds become a foam inside one shape."""

    cell: float
    """The mean width of a cell of the even foam."""

    axis: int | None
    """The axis of walls, along which seeds and joints do not move; None for struts."""

    def samples(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """About `count` points (n, 3), evenly spread over the room that the cells share."""
        ...

    def build(self, design: Design) -> tuple[Foam, Pullback]:
        """The design's foam, and the map from a slope on that foam to a slope on the design."""
        ...

    def loosen(self, foam: Foam) -> Callable[[np.ndarray, np.ndarray], tuple[Foam, Pullback]]:
        """For the polish: a map from moved points and new radii to this foam, kept inside the shape."""
        ...

    def complete(self, foam: Foam) -> Foam:
        """The foam with what it still needs to show the whole shape."""
        ...
