"""Whether a part that only rests stays put, taken as a rigid body."""

from typing import Literal

import numpy as np
from scipy.optimize import nnls

from vfoam.job.errors import JobError
from vfoam.problem.loading import LEANINGS, Case, Support, rigid_motions, sliding_motions
from vfoam.shape.shape import Shape

FRICTION = 0.1  # the sideways share of a load that is left to friction: half of what slick plastic has on a table
FOOTING = 0.95  # of the supports' outline, about its middle: a part on its very edge is as good as tipping
BISECTIONS = 6

Fate = Literal["stays", "slides", "tips"]


class Stance:
    """The shape on its supports. Its weight is that of `volume` mm³, spread evenly."""

    def __init__(self, shape: Shape, supports: tuple[Support, ...], volume: float) -> None:
        self.shape, self.volume = shape, volume
        self.held = not supports or any(each.rests is None for each in supports)
        if self.held:
            return
        points = np.vstack([each.patch.vertices for each in supports])
        areas = np.concatenate([np.repeat(each.patch.areas, 3) for each in supports])
        pushes = np.vstack([np.tile(np.asarray(each.rests), (len(each.patch.vertices), 1)) for each in supports])
        self.middle = np.average(points, axis=0, weights=areas)
        motions = rigid_motions(points, self.middle, shape.size / FOOTING)
        self.pressing = np.einsum("ni,nik->nk", pushes, motions)
        self.sliding = sliding_motions(self.pressing)
        self.rubbing = np.einsum("n,nik,nil->kl", areas / areas.sum(), motions, motions @ self.sliding)

    def fate(self, case: Case) -> Fate:
        """Friction, spread over the supports, takes what would make the part slide, and pushes must take the rest."""
        if self.held:
            return "stays"
        points = np.vstack([self.shape.centroid, *(each.sampled[0] for each in case.tractions)])
        forces = np.vstack([self.volume * case.weight, *(each.sampled[1] for each in case.tractions)])
        load = np.einsum("ni,nik->k", forces, rigid_motions(points, self.middle, self.shape.size))
        slide = np.linalg.lstsq(self.sliding.T @ self.rubbing, self.sliding.T @ load, rcond=None)[0]
        friction, rounding = np.sqrt(abs(slide @ self.sliding.T @ load)), 1e-3 * np.linalg.norm(forces, axis=1).sum()
        pushes, unbalanced = nnls(self.pressing.T, self.rubbing @ slide - load)
        if case.role == "given" and friction > FRICTION * pushes.sum() + rounding:
            return "slides"
        return "tips" if unbalanced > rounding else "stays"

    def check(self, cases: tuple[Case, ...]) -> None:
        """Refuse a part that would not stay put."""
        if not self.held and self.shape.bodies > 1:
            raise JobError("Several separate bodies cannot rest loosely in one job. Fix them, or make each on its own.")
        for case in cases:
            under = f'the load case "{case.name}"' if len(cases) > 1 else "its load"
            if (fate := self.fate(case)) == "slides":
                raise JobError(
                    f"The part would slide away under {under}: its fixtures only rest, and nothing stops it sideways. "
                    "Fix one of them, or add a resting fixture on the side that it is pushed against."
                )
            if fate == "tips":
                raise JobError(
                    f"The part would tip over or lift off under {under}: its fixtures only rest, and the load does "
                    "not press down between them. Fix one of them, mark a wider base, or move the load."
                )

    def askew(self, case: Case, spread: float) -> tuple[list[Case], float]:
        """The case askew in every way, each by `spread` or as far as it stays standing; and the least such angle."""
        angles = [self._standing_angle(case, spread, leaning) for leaning in range(LEANINGS)]
        return [case.askew(angle, leaning) for leaning, angle in enumerate(angles)], min(angles)

    def _standing_angle(self, case: Case, spread: float, leaning: int) -> float:
        if self.fate(case.askew(spread, leaning)) == "stays":
            return spread
        angle = 0.0
        for step in spread / 2.0 ** np.arange(1, BISECTIONS + 1):
            angle += step * (self.fate(case.askew(angle + step, leaning)) == "stays")
        return angle
