"""The protocol that the beam and the solid model share."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from vfoam.foam.foam import Foam, Slope


@dataclass(frozen=True, eq=False)
class Response:
    """Compliance summed over the load cases, the part's volume with pads and skin, and their gradients."""

    compliance: float
    volume: float
    d_compliance: Slope
    d_volume: Slope


@dataclass(frozen=True, eq=False)
class Behaviour:
    """How a part bears its loads, as samples of its material.

    Points are (n, 3) and stand for `volumes` (n,). Per load case, `compliance` is (cases,), `displacement`
    (cases, n, 3) and the von Mises `stress` (cases, n). `warnings` say why the figures may be off.
    """

    points: np.ndarray
    volumes: np.ndarray
    compliance: np.ndarray
    displacement: np.ndarray
    stress: np.ndarray
    warnings: tuple[str, ...] = ()


class Model(Protocol):
    """Predicts how stiff a foam is under one problem's fixtures and loads."""

    def respond(self, foam: Foam) -> Response:
        """What the optimizer needs."""
        ...

    def behaviour(self, foam: Foam) -> Behaviour:
        """What the report needs."""
        ...
