"""One descent: points and radii move downhill under the volume, until the paper's stopping rule holds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from vfoam.foam.foam import Foam, Pullback, Slope
from vfoam.models.model import Model, Response
from vfoam.optimize.gcmma import gcmma

RADIUS_STEP = 0.2  # the most that a radius's logarithm changes in a step
WINDOW = 5  # the paper's
SETTLED = 1e-3  # change of the objective over that window; waiting for less gained under 1%
OVERFULL = 1e-4  # the paper's: a design this far over its volume has not converged
PRICE = 1.5  # compliance goes about as the foam's volume to minus this power

Respond = Callable[[np.ndarray, np.ndarray], tuple[Foam, Response]]
Penalty = Callable[[np.ndarray], tuple[float, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Limits:
    """Bounds on the points (n, 3) and on the radii, and how far a point moves in one step."""

    low: np.ndarray
    high: np.ndarray
    stride: float
    thinnest: float
    thickest: float | np.ndarray


@dataclass(frozen=True, eq=False)
class Goal:
    """Minimize weight·ln(compliance) + penalty(points), with at most `volume`, of which `fixed` is pads and skin."""

    volume: float
    fixed: float
    weight: float = 1.0
    penalty: Penalty = lambda points: (0.0, np.zeros_like(points))


@dataclass(frozen=True, eq=False)
class Step:
    """A `Trial`: the points and radii, their foam, and what the model says of it."""

    points: np.ndarray
    radii: np.ndarray
    foam: Foam
    response: Response
    values: np.ndarray
    slopes: np.ndarray

    @property
    def merit(self) -> float:
        """About the objective that it has once its radii are scaled to the volume."""
        excess = self.values[1]
        return float(self.values[0] + PRICE * max(excess, 0) + 0.5 * PRICE * min(excess, 0))


def through(build: Callable[[np.ndarray, np.ndarray], tuple[Foam, Pullback]], model: Model) -> Respond:
    """The chain rule: the model's response to the built foam, with slopes on what it was built from."""

    def respond(points: np.ndarray, radii: np.ndarray) -> tuple[Foam, Response]:
        foam, pullback = build(points, radii)
        got = model.respond(foam)
        return foam, Response(got.compliance, got.volume, pullback(got.d_compliance), pullback(got.d_volume))

    return respond


def descend(respond: Respond, points: np.ndarray, radii: np.ndarray, limits: Limits, goal: Goal) -> Iterator[Step]:
    """The start, and then each iterate until they settle."""
    room = max(goal.volume - goal.fixed, 1e-3 * goal.volume)

    def packed(points_at: np.ndarray, radii_at: np.ndarray | float) -> np.ndarray:
        return np.append((points_at - points) / limits.stride, np.log(radii_at / radii) / RADIUS_STEP)

    def evaluate(x: np.ndarray) -> Step:
        moved = points + limits.stride * x[: points.size].reshape(points.shape)
        sized = radii * np.exp(RADIUS_STEP * x[points.size :])
        foam, response = respond(moved, sized)
        penalty, d_penalty = goal.penalty(moved)

        def flat(slope: Slope) -> np.ndarray:
            return np.append(slope.points * limits.stride, slope.radii * sized * RADIUS_STEP)

        values = [goal.weight * np.log(response.compliance) + penalty, (response.volume - goal.volume) / room]
        d_objective = goal.weight / response.compliance * flat(response.d_compliance) + flat(
            Slope(d_penalty, 0 * sized)
        )
        return Step(
            moved, sized, foam, response, np.array(values), np.array([d_objective, flat(response.d_volume) / room])
        )

    low, high = packed(limits.low, limits.thinnest), packed(limits.high, limits.thickest)
    objectives: list[float] = []
    change = 1.0
    for step in gcmma(evaluate, np.clip(0, low, high), low, high):
        yield step
        if not objectives or step.values[0] != objectives[-1]:  # a refused step is no sign of convergence
            objectives.append(step.values[0])
        change = relative_change(np.exp(np.array(objectives) - objectives[0]), step.values[1], change)
        if change < SETTLED:
            return


def relative_change(objectives: np.ndarray, excess: float, before: float) -> float:
    """The paper's ch(k): how far the greatest of the last five objectives lies from their mean."""
    if len(objectives) < WINDOW:
        return 1.0
    last = objectives[-WINDOW:]
    return before if excess > OVERFULL else float(abs(last.max() - last.mean()) / last.mean())
