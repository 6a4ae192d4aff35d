"""How hands and a shelf treat a part: the base that it stands on, light pushes, and firm grips."""

import numpy as np

from vfoam.job.job import Ball
from vfoam.problem.loading import Case, Support, Traction, perpendiculars
from vfoam.problem.stability import Stance
from vfoam.shape.patch import Patch
from vfoam.shape.regions import in_ball
from vfoam.shape.shape import Shape
from vfoam.shape.surface import Surface, clip, farthest_points

FINGER = 7.0  # mm: the radius of a fingertip
FINGER_DEPTH = 1.5  # mm: how far it bulges into a hole
PUSH = 5.0  # N: a firm touch
SQUEEZE = 15.0  # N between finger and thumb: a firm hold on something that looks delicate
LIMBS = 6  # the farthest places of a shape, which are pushed from two sides each
BASE_HEIGHTS = (0.002, 0.01, 0.03, 0.06)  # of the shape's height, tried in turn: a flat base, then ever rounder feet


def base_of(shape: Shape, weight: Case) -> tuple[Support, bool]:
    """The lowest faces that the shape can stand on, and whether it does; if not, they are held."""
    up = -weight.weight / np.linalg.norm(weight.weight)
    heights, low = shape.triangles @ up, shape.normals @ up < -0.5
    soles = np.array([(shell.vertices @ up).min() for shell in shape.shells if shell.volume > 0])
    floor = soles[soles <= heights.min() + BASE_HEIGHTS[-1] * np.ptp(heights)].max()  # a word keeps all its letters
    for share in BASE_HEIGHTS:
        level = floor + share * np.ptp(heights)
        base = Support(Patch.of(clip(shape.triangles[low], level - heights[low])), up)
        if base.patch.area > 0.002 * shape.area and Stance(shape, (base,), shape.volume).fate(weight) == "stays":
            return (base if shape.bodies == 1 else Support(base.patch)), True
    return Support(Patch.of(clip(shape.triangles, level - heights))), False


def finger_radius(shape: Shape) -> float:
    return min(FINGER, shape.size / 8)


class Hand:
    """Touches the `surface`, which is the shape's own or its part's."""

    def __init__(self, shape: Shape, surface: Surface) -> None:
        self.shape, self.surface, self.radius = shape, surface, finger_radius(shape)
        self._middles = surface.triangles.mean(axis=1)
        self._reach = np.linalg.norm(surface.triangles[:, 0] - surface.triangles[:, 1], axis=1)
        self._reach += np.linalg.norm(surface.triangles[:, 0] - surface.triangles[:, 2], axis=1)

    def pushes(self) -> tuple[Case, ...]:
        """A light push on the material nearest to the middle of each side of the shape's box."""
        middle, half = self.shape.bounds.mean(axis=0), np.ptp(self.shape.bounds, axis=0) / 2
        sides = np.vstack([np.eye(3), -np.eye(3)])
        return tuple(Case("push", (self._press(middle + side * half, -PUSH * side),), role="grip") for side in sides)

    def grips(self, count: int, weight: float, variation: int) -> tuple[Case, ...]:
        """The limbs bent by a push and the part's `weight` in N, as when it is lifted by one; and `count` squeezes."""
        shape = self.shape
        places, faces = shape.sample_surface(50 * count, np.random.default_rng(variation))
        tips = shape.vertices[farthest_points(shape.vertices, LIMBS)]
        bends = [
            (self._press(tip, (PUSH + weight) * side),) for tip in tips for side in perpendiculars(tip - shape.centroid)
        ]
        chosen = farthest_points(places, count)
        places, inward = places[chosen], -shape.normals[faces[chosen]]
        across = shape.cast(places + 1e-4 * shape.size * inward, inward)
        thumbs = places + np.where(np.isfinite(across), across, 0)[:, None] * inward
        squeezes = [
            (self._press(place, SQUEEZE * way), self._press(thumb, -SQUEEZE * way))
            for place, thumb, way in zip(places, thumbs, inward, strict=True)
        ]
        return tuple(Case("grip", tractions, role="grip") for tractions in bends + squeezes)

    def _press(self, place: np.ndarray, force: np.ndarray) -> Traction:
        """On the outermost material within a fingertip of the point that is nearest to the place."""
        gap = np.linalg.norm(self._middles - place, axis=1).min()
        touched = Patch.of(self._near(place, gap)).closest(place)[2][0]
        patch = Patch.of(in_ball(self._near(touched, self.radius), Ball(tuple(touched), self.radius)))
        depth, face, _ = self.shape.signed_closest(patch.triangles.mean(axis=1))
        outer = (depth < depth.min() + FINGER_DEPTH) & ((patch.normals * self.shape.normals[face]).sum(axis=1) > 0.5)
        outer = outer & (patch.areas > 0) if outer.any() else patch.areas > 0
        return Traction(Patch.of(patch.triangles[outer]), force)

    def _near(self, place: np.ndarray, radius: float) -> np.ndarray:
        """The triangles that may reach into this ball. For a few balls, a search tree of a whole part does not pay."""
        return self.surface.triangles[np.linalg.norm(self._middles - place, axis=1) <= radius + self._reach]
