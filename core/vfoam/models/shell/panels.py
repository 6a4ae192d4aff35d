"""Flat rectangular shells: a membrane that is exact in pure bending, and Timoshenko strips both ways across it.

A panel's unknowns are (2 ends, 2 levels, 6). Along it, through it and up, it moves by u, w and v. Where only a part of
its height is material, it is strained about that part's middle.
"""

from dataclasses import dataclass

import numpy as np

from vfoam.job.settings import Material
from vfoam.models.beam.algebra import dot, positive, tanh
from vfoam.models.shell.cover import Levels
from vfoam.models.shell.lines import NO_LENGTH, Lines

STIFF_ZONE = 1.1  # times the radius over √3, per end, where three like walls meet
MOST_SHORTENING = 0.6  # of its length, for a wall that lies wholly inside its joints
SHEAR_AREA = 5 / 6
STUB = 0.4  # of a radius: the least length that a wall pays for, or knots of short walls would be posts for free
SHORTEST = 1e-3  # of a radius: keeps a wall of no length finite


@dataclass(frozen=True, eq=False)
class Panels:
    """Each panel's unit vector `along` (m, 3), and the rest (m,).

    `reach` is its length, kept from zero, of which so much is `free` to bend. A `share` of it is material, whose
    `middle` and `variance` are in heights. Its `volume` leaves out what lies in pads and skin.
    """

    levels: Levels
    material: Material
    along: np.ndarray
    length: np.ndarray
    reach: np.ndarray
    free: np.ndarray
    thickness: np.ndarray
    share: np.ndarray
    middle: np.ndarray
    variance: np.ndarray
    volume: np.ndarray

    @property
    def rigidity(self) -> float:
        return self.material.young / 2 / (1 + self.material.poisson)

    @property
    def plate_modulus(self) -> float:
        return self.material.young / (1 - self.material.poisson**2)

    @property
    def flexure(self) -> np.ndarray:
        """D, the bending stiffness of a unit of width."""
        return self.plate_modulus * self.thickness**3 / 12

    def strip(self, bent: np.ndarray | float, sheared: np.ndarray | float) -> np.ndarray:
        """The force on a unit of width that shifts one end of a strip by one, with neither end turning."""
        return 1 / (bent**3 / (12 * self.flexure) + sheared / (SHEAR_AREA * self.rigidity * self.thickness))


def panels_of(lines: Lines, moments: np.ndarray, levels: Levels, material: Material) -> Panels:
    radius, (share, first, second, room) = lines.radius, moments
    span = lines.span + NO_LENGTH * np.roll(levels.up, 1)
    length = np.sqrt(dot(span, span))
    reach = np.sqrt(length**2 + (SHORTEST * radius) ** 2)
    others = lines.meeting - 2 * radius[:, None] ** 2  # a wall and its continuation do not stiffen each other
    zone = STIFF_ZONE * (positive(others) / np.sqrt(lines.meeting)).sum(axis=1) + 1e-3 * reach
    free = reach - zone * tanh(MOST_SHORTENING * reach / zone)
    section = 2 * radius * np.sqrt(length**2 + (STUB * radius) ** 2) + np.pi / 2 * positive(-others).sum(axis=1)
    middle = first / share
    return Panels(
        levels, material, span / length[:, None], length, reach, free, 2 * radius,
        share * lines.own[:, 0], middle, second / share - middle**2, section * levels.height * room * lines.own[:, 1],
    )  # fmt: skip


def differences(moved: np.ndarray) -> np.ndarray:
    """(4, cases, m, 6) from (cases, m, 2, 2, 6): the mean, the change along, the change up, and the change of both."""
    ways = np.array([[0.5, 0.5], [-1, 1]])
    return np.tensordot(np.kron(ways, ways)[[0, 2, 1, 3]], moved.reshape(*moved.shape[:2], 4, 6), (1, 2))


def modes(panels: Panels, changes: np.ndarray) -> np.ndarray:
    """(cases, m, 19): the ways in which a panel is strained, given the `differences` of its unknowns."""
    length, height, up = panels.length, panels.levels.height, panels.levels.up
    axes = panels.along, np.cross(up, panels.along), up
    u, w, v, roll, drill, yaw = (dot(changes[..., at : at + 3], axis) for at in (0, 3) for axis in axes)
    mean, along, upward, both = range(4)

    def along_middle(field: np.ndarray) -> np.ndarray:
        return field[along] + panels.middle * field[both]

    membrane = [
        along_middle(u) + panels.material.poisson * length / height * v[upward],
        v[upward],
        along_middle(v) + length / height * u[upward],
        u[both],
        v[both],
    ]
    slip = along_middle(w) - length * (yaw[mean] + panels.middle * yaw[upward])
    level_strips = [along_middle(yaw), slip, yaw[both], w[both] - length * yaw[upward]]
    upright_strips = [roll[upward], w[upward] + height * roll[mean], roll[both], w[both] + height * roll[along]]
    drilling = [drill[upward], u[upward] - height * drill[mean], drill[both], u[both] - height * drill[along]]
    return np.stack([*membrane, *level_strips, *upright_strips, *drilling, along_middle(roll), yaw[upward]], axis=-1)


def springs(panels: Panels) -> np.ndarray:
    """(m, 19): the stiffness of each mode. The drilling turns borrow that of the upright strips, which is slight."""
    young, thickness, height = panels.material.young, panels.thickness, panels.levels.height
    tall, wide = height / panels.reach, panels.reach / height
    membrane = [
        panels.plate_modulus * tall,
        young * wide,
        panels.rigidity * tall,
        young * tall * panels.variance,
        young * wide / 12,
    ]
    level = [height * panels.flexure / panels.free, height * panels.strip(panels.free, panels.reach)]
    upright = [wide * panels.flexure, panels.reach * panels.strip(height, height)]
    upright = [each / (12 * panels.variance) for each in upright]  # a strip bends over its own height alone
    upright += [each / 12 for each in upright]
    stocky = thickness / (height * panels.levels.count)
    twist = panels.rigidity * thickness**3 / 6 / (1 + 0.4 * stocky + stocky**2)  # fits Saint-Venant's table
    found = [*(thickness * each for each in membrane), *level, *(each * panels.variance for each in level)]
    return panels.share[:, None] * np.stack([*found, *upright, *upright, twist * tall, twist * wide], axis=-1)
