"""Round Timoshenko beams, shortened where they run into their neighbours and into plates.

Joints shorten a rod in bending alone: if they also stiffened its stretching, stacking struts would pay. A rod has
four modes. With `slip` the motion of its end beyond a rigid turn, and `twist` the change of rotation,
they are the slip along it and across it, and the twist along it and across it.
"""

from dataclasses import dataclass

import numpy as np

from vfoam.job.settings import Material
from vfoam.models.beam.algebra import dot, positive, skew, tanh

STIFF_ZONE = 0.6  # of a radius, per end, where four like struts meet; benchmarks/beam_constants.py repeats the fit
MOST_SHORTENING = 0.6  # of its length, for a rod that lies wholly inside its joints
SHEAR_AREA = 0.89  # of a round section
STUB = 0.4  # of a radius: the least length that a rod pays for, or knots of short rods would be balls for free
HELD_ENDS = 0.55  # Euler's length factor for a rod between joints that stay put, and hardly turn
FIBRE = 0.85  # of a radius: where the bending stress that matters lies
SHORTEST = 0.05  # of a radius: keeps a rod of no length finite

Modes = tuple[np.ndarray, np.ndarray]
Stresses = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Rods:
    """Each rod's `span` (m, 3) and `radius` (m,), and what it meets at its two ends.

    `meeting` (m, 2) sums the squared radii at the joint. It is `buried` (m, 2) deep in a plate, whose normal is
    `facing` (m, 2, 3).
    """

    span: np.ndarray
    radius: np.ndarray
    meeting: np.ndarray
    buried: np.ndarray
    facing: np.ndarray


@dataclass(frozen=True, eq=False)
class Springs:
    """Each rod's unit `axis`, the stiffness of its four modes, its `volume` and the length that is `free` to bend."""

    axis: np.ndarray
    stretch: np.ndarray
    shear: np.ndarray
    torsion: np.ndarray
    bending: np.ndarray
    volume: np.ndarray
    free: np.ndarray


def springs_of(rods: Rods, material: Material) -> Springs:
    young, rigidity = material.young, material.young / 2 / (1 + material.poisson)
    length = np.sqrt(dot(rods.span, rods.span) + (SHORTEST * rods.radius) ** 2)
    axis = rods.span / length[:, None]
    crossing = rods.meeting - 2 * rods.radius[:, None] ** 2  # a rod and its continuation do not stiffen each other
    joints = STIFF_ZONE * (positive(crossing) / np.sqrt(rods.meeting)).sum(axis=1)
    plates = (rods.buried * dot(rods.facing, axis[:, None]) ** 2).sum(axis=1)
    free, own = _shortened(length, joints + plates), _shortened(length, plates)
    area = np.pi * rods.radius**2
    inertia = area * rods.radius**2 / 4
    shear = 1 / (free**3 / (12 * young * inertia) + free / (SHEAR_AREA * rigidity * area))
    volume = area * np.sqrt(own**2 + (STUB * rods.radius) ** 2) + _caps(rods)
    return Springs(axis, young * area / own, shear, 2 * rigidity * inertia / free, young * inertia / free, volume, free)


def _caps(rods: Rods) -> np.ndarray:
    """The volume of a rod's round ends, where no other rod hides them."""
    bare = positive(2 * rods.radius[:, None] ** 2 - rods.meeting)
    return 2 / 3 * np.pi * rods.radius * bare.sum(axis=1)


def _shortened(length: np.ndarray, zone: np.ndarray) -> np.ndarray:
    zone = zone + 0.01 * length
    return length - zone * tanh(MOST_SHORTENING * length / zone) + 0.01 * length


def strains(rods: Rods, springs: Springs) -> np.ndarray:
    """(m, 2, 6, 6): what each end's unknowns add to six measures whose squares sum to twice the energy."""
    along = springs.axis[:, :, None] * springs.axis[:, None]

    def root(axial: np.ndarray, lateral: np.ndarray) -> np.ndarray:
        return np.sqrt(axial)[:, None, None] * along + np.sqrt(lateral)[:, None, None] * (np.eye(3) - along)

    slip, twist = root(springs.stretch, springs.shear), root(springs.torsion, springs.bending)
    blocks = np.zeros((len(along), 2, 6, 6))
    blocks[:, 0, :3, :3], blocks[:, 1, :3, :3] = -slip, slip
    blocks[:, 0, 3:, 3:], blocks[:, 1, 3:, 3:] = -twist, twist
    blocks[:, :, :3, 3:] = (slip @ skew(rods.span) / 2)[:, None]
    return blocks


def modes(rods: Rods, moved: np.ndarray) -> Modes:
    """Slip and twist (cases, m, 3), from the unknowns (cases, m, 2, 6) at the ends."""
    change, turn = moved[:, :, 1] - moved[:, :, 0], (moved[:, :, 0, 3:] + moved[:, :, 1, 3:]) / 2
    return change[..., :3] - np.cross(turn, rods.span), change[..., 3:]


def spread(rods: Rods, by_slip: np.ndarray, by_twist: np.ndarray) -> np.ndarray:
    """The transpose of `modes`."""
    turn = np.cross(by_slip, rods.span) / 2
    return np.stack([np.concatenate([sign * by_slip, sign * by_twist + turn], axis=2) for sign in (-1, 1)], axis=2)


def work(springs: Springs, first: Modes, second: Modes) -> np.ndarray:
    """(cases, m): the work that the forces of one deformation do on another."""
    (slip, twist), (other_slip, other_twist), axis = first, second, springs.axis
    across = springs.shear * dot(slip, other_slip) + springs.bending * dot(twist, other_twist)
    stretched = (springs.stretch - springs.shear) * dot(slip, axis) * dot(other_slip, axis)
    return across + stretched + (springs.torsion - springs.bending) * dot(twist, axis) * dot(other_twist, axis)


def tension(springs: Springs, slip: np.ndarray) -> np.ndarray:
    return springs.stretch * dot(slip, springs.axis)


def stresses(rods: Rods, springs: Springs, slip: np.ndarray, twist: np.ndarray, stations: np.ndarray) -> Stresses:
    """The mean stress along each rod (cases, m), the bending stress at its surface (cases, m, stations), and the
    square of its shear stress (cases, m). Stations are shares of the free length, from the middle."""
    area, modulus = np.pi * rods.radius**2, np.pi * rods.radius**3 / 4
    lever = np.cross(springs.axis, slip) * springs.shear[:, None]  # the shear force, turned as the moment that it makes
    torque = dot(twist, springs.axis)
    middle = (twist - torque[..., None] * springs.axis) * springs.bending[:, None]
    arms = springs.free[:, None] * stations
    squared = (
        dot(middle, middle)[..., None]
        - 2 * arms * dot(middle, lever)[..., None]
        + arms**2 * dot(lever, lever)[..., None]
    )
    shear = dot(lever, lever) / area**2 + (0.7 * torque * springs.torsion / (2 * modulus)) ** 2
    return tension(springs, slip) / area, np.sqrt(positive(squared) + 1e-60) / modulus[:, None], shear


def stress_power(rods: Rods, springs: Springs, deformed: Modes, weakness: np.ndarray, power: int) -> np.ndarray:
    """(cases, m): the volume times the mean power of the stress on both sides of both ends, and across the layers."""
    mean, bending, shear = stresses(rods, springs, *deformed, np.array([-0.5, 0.5]))
    pulled, pressed = (mean[..., None] + side * bending for side in (FIBRE, -FIBRE))
    total = sum((normal**2 + 3 * shear[..., None]) ** (power // 2) for normal in (pulled, pressed))
    if weakness.any():
        total = total + (positive(pulled) * (springs.axis**2 @ weakness)[:, None]) ** power
    return springs.volume * np.sum(total, axis=2) / 4


def slenderness(springs: Springs, slip: np.ndarray) -> np.ndarray:
    """(cases, m): the compression over Euler's load between the joints."""
    return positive(-tension(springs, slip)) * springs.free * HELD_ENDS**2 / (np.pi**2 * springs.bending)


def sway(rods: Rods) -> np.ndarray:
    """(m, 2, 9, 6): measures whose squares sum to the integral of the squared slope of the rod's cubic deflection."""
    length = np.sqrt(dot(rods.span, rods.span) + rods.radius**2)[:, None, None]
    aside = np.eye(3) - rods.span[:, :, None] * rods.span[:, None] / length**2
    blocks = np.zeros((len(aside), 2, 9, 6), aside.dtype)
    for end, sign in enumerate((-1, 1)):
        blocks[:, end, :3, :3] = sign * aside / np.sqrt(length)
        blocks[:, end, 3:6] = np.concatenate([sign * aside, skew(rods.span) / 2], axis=2) / np.sqrt(5 * length)
        blocks[:, end, 6:, 3:] = sign * aside * np.sqrt(length / 12)
    return blocks
