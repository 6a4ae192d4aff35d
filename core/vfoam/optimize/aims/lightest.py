"""The least weight that bears the loads with a safety factor, and perhaps within a greatest deflection."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from vfoam.models.behaviour import Behaviour
from vfoam.optimize import measures
from vfoam.optimize.aims.aim import Aim
from vfoam.optimize.measures import Measure, State

# What the solid check reads over each of the model's norms, on the lightest parts of the benchmark jobs.
USUAL_ERRORS = {"stress": 1.85, "buckling": 1.25, "deflection": 1.2}
FILLETED_ERRORS = {"stress": 1.3, "buckling": 0.95, "deflection": 1.0}  # the same for organic struts
PEAK_OVER_MEAN = 2.2  # of the stress in those parts
MARGIN = 0.97  # of each limit is aimed at, as a correction is itself off by a few percent
WASTEFUL = 0.86  # a part that uses less of every limit is made lighter
BINDING = 0.93  # a limit that the model reads lower than this was not what kept the part heavy
SHIFTING = 1.15  # sizing the struts anew finds them a mode of buckling about this much worse than the model reads
POWERS = {"stress": 2.3, "buckling": 3.6, "deflection": 2.3}  # of the radii, by which each use falls at least
ANOTHER_MODE = 1.4  # an error in buckling that grows by more is of a mode that the model does not see
MOST_GROWTH = 1.08  # of all radii at once: a greater shortfall lies in one place
STIFFNESS = 0.05  # the weight of ln(compliance) in the objective: it settles what the limits leave open


@dataclass(frozen=True, eq=False)
class Growth:
    """The least factor on the radii: `overall`, and `local` within about a cell of the `place` that buckles."""

    overall: float
    local: float
    place: np.ndarray

    def __call__(self, places: np.ndarray, cell: float) -> np.ndarray:
        near = np.exp(-((np.linalg.norm(places - self.place, axis=1) / cell) ** 4))
        return self.overall + near * max(self.local - self.overall, 0)


@dataclass(frozen=True, eq=False)
class Lightest(Aim):
    """Each of the model's readings is multiplied by its entry in `errors`. `material` is about the part's volume."""

    material: float
    errors: dict[str, float]
    growth: Growth | None = None
    rounds: ClassVar[tuple[float, ...]] = (0.12, 0.15, 0.15, 0.58)

    def measures(self, state: State, own_volume: Measure) -> list[Measure]:
        return [own_volume.log() + measures.compliance(state).log() * STIFFNESS, *self.limits(state)]

    def smooth_measures(self, state: State, own_volume: Measure) -> list[Measure]:
        """The root mean square of the stress is that of 2·E·compliance / volume."""
        job, compliance = self.problem.job, measures.compliance(state).log()
        scale = np.sqrt(2 * job.material.young) * PEAK_OVER_MEAN * self.safety_factor / job.material.strength
        limits = [(compliance + own_volume.log() * -1) * 0.5 + np.log(scale)]
        if job.goal.max_deflection:
            limits.append((measures.deflection(state) * (self.errors["deflection"] / job.goal.max_deflection)).log())
        return [own_volume.log() + compliance * STIFFNESS, *limits]

    def limits(self, state: State) -> list[Measure]:
        return [(use * (self.errors[name] / MARGIN)).log() for name, use in self.read(state).items()]

    @property
    def safety_factor(self) -> float:
        return self.problem.job.goal.safety_factor

    def read(self, state: State) -> dict[str, Measure]:
        """How much of each limit the foam uses, by the model."""
        used = {
            "stress": measures.stress(state, self.material) * self.safety_factor,
            "buckling": measures.buckling(state) * self.safety_factor,
        }
        farthest = self.problem.job.goal.max_deflection
        return used | ({"deflection": measures.deflection(state) * (1 / farthest)} if farthest else {})

    def checked(self, behaviour: Behaviour) -> dict[str, float]:
        """The same by the check."""
        factors = self.safety_cases(behaviour).factors(self.problem.job).min(axis=0)
        used = {"stress": self.safety_factor / factors[:2].min(), "buckling": self.safety_factor / factors[2]}
        farthest = self.problem.job.goal.max_deflection
        return used | ({"deflection": behaviour.only("given", "askew").deflection.max() / farthest} if farthest else {})

    def shortfall(self, behaviour: Behaviour) -> float:
        return max(self.checked(behaviour).values()) - 1

    def corrected(self, state: State, behaviour: Behaviour) -> "Lightest | None":
        read, checked = self.read(state), self.checked(behaviour)
        binding = any(use.value * self.errors[name] / MARGIN > BINDING for name, use in read.items())
        most = max(checked.values())
        if most <= 1 and (most > WASTEFUL or not binding):
            return None
        errors = {name: checked[name] / max(use.value, 1e-9) for name, use in read.items()}
        errors["buckling"] = min(
            errors["buckling"] * (SHIFTING if most <= 1 else 1), ANOTHER_MODE * self.errors["buckling"]
        )
        needs = {name: (use / MARGIN) ** (1 / POWERS[name]) for name, use in checked.items()}
        # A part that falls short is thinned nowhere. After a second miss the model is not trusted, and all of it grows.
        overall = min(max(needs.values()), MOST_GROWTH) if self.growth else float(most > 1)
        counted = self.safety_cases(behaviour)
        place = counted.buckles_at[counted.buckling.argmin()]
        return replace(
            self, errors=errors, growth=Growth(overall, needs["buckling"] * (checked["buckling"] > 1), place)
        )

    def least_growth(self, places: np.ndarray, cell: float) -> np.ndarray:
        return self.growth(places, cell) if self.growth else super().least_growth(places, cell)

    def warnings(self, behaviour: Behaviour) -> list[str]:
        used, goal = self.checked(behaviour), self.problem.job.goal
        cure = "Make the shape thicker where it is weakest, use fewer cells or a stronger material, or ask for less."
        missed = {
            f"The part falls short of a safety factor of {self.safety_factor:g}. {cure}": max(
                used["stress"], used["buckling"]
            ),
            f"The part bends by more than {goal.max_deflection:g} mm. {cure}": used.get("deflection", 0),
        }
        return [warning for warning, use in missed.items() if use > 1]
