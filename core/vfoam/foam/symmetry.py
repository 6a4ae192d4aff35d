"""Seeds that are their own mirror image."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from vfoam.shape.mirror import Mirror, Plane

STRADDLES = 0.3  # of a cell's width: seeds this near a plane go onto it. Their cells break the seam along two thirds


def mirrored_seeds(seeds: np.ndarray, widths: np.ndarray, mirror: Mirror) -> np.ndarray:
    """As many seeds, spread much like these, of which each lies on a plane or has an image across it.

    Between a seed and its image the plane is a cell's face. Without seeds on it, a seam would run round the part.
    """
    if not mirror or not len(seeds):
        return seeds
    plane, rest = mirror[0], mirror[1:]
    heights = plane.height(seeds) / widths
    pairs = np.count_nonzero(np.abs(heights) > STRADDLES) // 2
    by_nearness = np.argsort(np.abs(heights), kind="stable")
    on, off = np.split(by_nearness, [len(seeds) - 2 * pairs])
    off = off[np.argsort(-heights[off], kind="stable")[:pairs]]
    kept = mirrored_seeds(seeds[off], widths[off], rest)
    return np.vstack([mirrored_seeds(plane.onto(seeds[on]), widths[on], rest), kept, plane.image(kept)])


@dataclass(frozen=True, eq=False)
class Images:
    """For each plane, the index of each seed's image; a seed on the plane is its own.

    Each method takes the mean of every seed's value and its images'. That is a projection, so its own pullback.
    """

    partners: tuple[tuple[Plane, np.ndarray], ...]

    @classmethod
    def of(cls, seeds: np.ndarray, mirror: Mirror) -> "Images":
        return cls(tuple((plane, cKDTree(seeds).query(plane.image(seeds))[1]) for plane in mirror))

    def points(self, points: np.ndarray) -> np.ndarray:
        for plane, partner in self.partners:
            points = (points + plane.image(points[partner])) / 2
        return points

    def vectors(self, vectors: np.ndarray) -> np.ndarray:
        for plane, partner in self.partners:
            vectors = (vectors + plane.turned(vectors[partner])) / 2
        return vectors

    def numbers(self, numbers: np.ndarray) -> np.ndarray:
        for _, partner in self.partners:
            numbers = (numbers + numbers[partner]) / 2
        return numbers
