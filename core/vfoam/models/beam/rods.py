"""Round Timoshenko beams, shortened where they run into their neighbours and into plates.

Joints shorten a rod in bending alone: if they also stiffened its stretching, stacking struts would pay. A rod has
four modes. With `slip` the motion of its end beyond a rigid turn, and `twist` the change of rotation,
they are the slip along it and across it, and the twist along it and across it.
"""

from dataclasses import dataclass

import numpy as np

from vfoam.job.settings import Material
from vfoam.models.beam.algebra import dot, skew

STIFF_ZONE = 0.6  # of a radius, per end, where four like struts meet; matches solid meshes of even foams
MOST_SHORTENING = 0.6  # of its length, for a rod that lies wholly inside its joints
SHEAR_AREA = 0.89  # of a round section
STUB = 0.4  # of a radius: the least length that a rod pays for, or knots of short rods would be balls for free
SHORTEST = 0.05  # of a radius: keeps a rod of no length finite


@dataclass(frozen=True, eq=False)
class Rods:
    """Each rod's `span` (m, 3) and `radius` (m,), and what it meets at its two ends.

    `crowd` (m, 2) sums the squared radii at the joint. It is `buried` (m, 2) deep in a plate, whose normal is
    `facing` (m, 2, 3).
    """

    span: np.ndarray
    radius: np.ndarray
    crowd: np.ndarray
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
    crossing = rods.crowd - 2 * rods.radius[:, None] ** 2  # a rod and its continuation do not stiffen each other
    joints = STIFF_ZONE * (_positive(crossing) / np.sqrt(rods.crowd)).sum(axis=1)
    plates = (rods.buried * dot(rods.facing, axis[:, None]) ** 2).sum(axis=1)
    free, own = _shortened(length, joints + plates), _shortened(length, plates)
    area = np.pi * rods.radius**2
    inertia = area * rods.radius**2 / 4
    shear = 1 / (free**3 / (12 * young * inertia) + free / (SHEAR_AREA * rigidity * area))
    volume = area * np.sqrt(own**2 + (STUB * rods.radius) ** 2) + _caps(rods)
    return Springs(axis, young * area / own, shear, 2 * rigidity * inertia / free, young * inertia / free, volume, free)


def _caps(rods: Rods) -> np.ndarray:
    """The volume of a rod's round ends, where no other rod hides them."""
    bare = _positive(2 * rods.radius[:, None] ** 2 - rods.crowd)
    return 2 / 3 * np.pi * rods.radius * bare.sum(axis=1)


def _positive(values: np.ndarray) -> np.ndarray:
    return np.where(values.real > 0, values, 0)


def _shortened(length: np.ndarray, zone: np.ndarray) -> np.ndarray:
    zone = zone + 0.01 * length
    return length - zone * np.tanh(MOST_SHORTENING * length / zone) + 0.01 * length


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


def modes(rods: Rods, moved: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Slip and twist (cases, m, 3), from the unknowns (cases, m, 2, 6) at the ends."""
    change, turn = moved[:, :, 1] - moved[:, :, 0], (moved[:, :, 0, 3:] + moved[:, :, 1, 3:]) / 2
    return change[..., :3] - np.cross(turn, rods.span), change[..., 3:]


def energy(springs: Springs, slip: np.ndarray, twist: np.ndarray) -> np.ndarray:
    """Each rod's strain energy (m,), summed over the cases."""
    across = springs.shear * dot(slip, slip) + springs.bending * dot(twist, twist)
    stretched = (springs.stretch - springs.shear) * dot(slip, springs.axis) ** 2
    twisted = (springs.torsion - springs.bending) * dot(twist, springs.axis) ** 2
    return (across + stretched + twisted).sum(axis=0) / 2
