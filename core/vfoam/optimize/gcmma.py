"""Svanberg's globally convergent method of moving asymptotes, for one constraint and bounds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from scipy.optimize import brentq

WIDEN, NARROW = 1.2, 0.7  # Svanberg's factors for a variable that keeps or changes its direction
NEAREST, FIRST, FARTHEST = 0.05, 2.0, 6.0  # distances of the asymptotes, in move limits
RETRIES = 1  # a Voronoi flip is a kink that no convex model covers, so the inner loop is cut short
SLACK = 2e-3  # a step that loses less than this is taken as it is, for the same reason


class Trial(Protocol):
    @property
    def values(self) -> np.ndarray:
        """The objective, and the constraint that is met at or below 0; both of a size near 1."""
        ...

    @property
    def slopes(self) -> np.ndarray:
        """Their gradients (2, n)."""
        ...


AnyTrial = TypeVar("AnyTrial", bound=Trial)


@dataclass(frozen=True, eq=False)
class Approximation:
    """Convex and separable: Σ p / (reach - step) + q / (reach + step), exact in value and slope at no step."""

    values: np.ndarray
    p: np.ndarray
    q: np.ndarray
    reach: np.ndarray

    def __call__(self, step: np.ndarray) -> np.ndarray:
        return self.values + (self.p / (self.reach - step) - self.q / (self.reach + step)) @ (step / self.reach)

    def minimum(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, float]:
        """The best step within the bounds and the constraint's multiplier, by a search on the dual."""

        def step(share: float) -> np.ndarray:
            up, down = np.sqrt([1 - share, share] @ self.p), np.sqrt([1 - share, share] @ self.q)
            return np.clip(self.reach * (down - up) / (down + up), low, high)

        def excess(share: float) -> float:
            return float(self(step(share))[1])

        share = 0.0 if excess(0) <= 0 else 0.99 if excess(0.99) >= 0 else brentq(excess, 0, 0.99, xtol=1e-9)
        return step(share), share / (1 - share)


def approximate(trial: Trial, reach: np.ndarray, caution: np.ndarray) -> Approximation:
    rise, fall = np.maximum(trial.slopes, 0), np.maximum(-trial.slopes, 0)
    both = 0.001 * (rise + fall) + caution[:, None]
    return Approximation(trial.values, reach**2 * (rise + both), reach**2 * (fall + both), reach)


def gcmma(
    evaluate: Callable[[np.ndarray], AnyTrial], x: np.ndarray, low: np.ndarray, high: np.ndarray
) -> Iterator[AnyTrial]:
    """Yields the start and then every iterate, without end. No variable moves by more than 1 in a step."""
    trial, reach, last = evaluate(x), np.full(len(x), FIRST), np.zeros(len(x))
    caution = np.zeros(2)
    while True:
        yield trial
        caution = np.maximum(0.3 * caution, 0.01 * np.abs(trial.slopes).mean(axis=1) + 1e-12)
        limit = np.minimum(0.9 * reach, 1)
        for _ in range(RETRIES + 1):
            model = approximate(trial, reach, caution)
            step, price = model.minimum(np.maximum(low - x, -limit), np.minimum(high - x, limit))
            candidate = evaluate(x + step)
            loss = (candidate.values - trial.values) @ [1, price]
            if loss < SLACK:
                break
            distance = (2 * reach * step**2 / (reach**2 - step**2)).sum() + 1e-300
            shortfall = np.maximum(candidate.values - model(step), 0) / distance
            caution = np.minimum(1.1 * (caution + shortfall), 100 * caution)
        if loss < 25 * SLACK:
            x, trial = x + step, candidate
            reach = reach * np.where(step * last < 0, NARROW, np.where(step * last > 0, WIDEN, 1))
            last = step
        else:
            reach = reach * NARROW
        reach = np.clip(reach, NEAREST, FARTHEST)
