"""The stress in panels, and what it does to them: break them, part their layers, or buckle them."""

import numpy as np

from vfoam.models.beam.algebra import dot, positive
from vfoam.models.shell.panels import Panels

FIBRE = 0.85  # of the way from the middle to a face or an edge: where the bending stress that matters lies
# A long plate buckles at k·π²·D / (t·width²). These k lie between those for hinged and for clamped joints.
ACROSS, UPRIGHT, SHEARED = 3.3, 5.0, 7.0
SLIVER = 0.1  # of a panel: less material than this is a corner on a sheet or on the next panel, and does not sway
ENDS, EDGES, FACES = 2 * np.indices((2, 2, 2)).reshape(3, -1) - 1


def stresses(panels: Panels, modes: np.ndarray) -> np.ndarray:
    """(cases, m, 7): the mean stress along, up and in shear; how the first changes over the height and the second
    over the length; and the bending stress in a face, at the middle and what each end adds to that."""
    stretch, rise, shear, bow, lean, bend, slip = np.moveaxis(modes[..., :7], -1, 0)
    young, height, modulus = panels.material.young, panels.levels.height, panels.thickness**2 / 6
    along = panels.plate_modulus * stretch / panels.reach
    found = [
        along,
        young * rise / height + panels.material.poisson * along,
        panels.rigidity * shear / panels.reach,
        young * bow / panels.reach,
        young * lean / height,
        panels.flexure / panels.free / modulus * bend,
        panels.strip(panels.free, panels.reach) * panels.free / 2 / modulus * slip,
    ]
    return np.stack(found, axis=-1)


def stress_power(panels: Panels, stress: np.ndarray, weakness: np.ndarray, power: int) -> np.ndarray:
    """(cases, m): the volume times the mean power of the stress near the eight corners, and across the layers."""
    along, upward, shear, bow, lean, middle, ends = np.moveaxis(stress[..., None], -2, 0)
    bending = FIBRE * FACES * (middle + ENDS * ends)
    along = along + FIBRE * EDGES * np.sqrt(3 * panels.variance)[:, None] * bow + bending
    upward = upward + FIBRE * ENDS / 2 * lean + panels.material.poisson * bending
    total = (along * (along - upward) + upward**2 + 3 * shear**2) ** (power // 2)
    if weakness.any():
        total += positive((panels.along**2 @ weakness)[:, None] * along + panels.levels.up @ weakness * upward) ** power
    return panels.share * panels.length * panels.thickness * panels.levels.height * total.mean(axis=-1)


def slenderness(panels: Panels, stress: np.ndarray) -> np.ndarray:
    """(cases, m): the stress over that at which a wall ripples between its joints. A low wall bears more."""
    along, upward, shear = np.moveaxis(stress[..., :3], -1, 0)
    low = (panels.free / (panels.levels.height * panels.levels.count)) ** 2
    pressed = positive(-along) / ACROSS + positive(-upward) / (UPRIGHT + low)
    both = pressed / 2 + np.sqrt(pressed**2 / 4 + (shear / (SHEARED + low)) ** 2 + 1e-40)
    return both * panels.thickness * panels.free**2 / (np.pi**2 * panels.flexure)


def sway(panels: Panels, changes: np.ndarray) -> np.ndarray:
    """(k, m, 11): how the translation changes along, up and with both; and the two parts of a cubic between joints."""
    mean, along, upward, both = changes
    along, mean = along + panels.middle[:, None] * both, mean + panels.middle[:, None] * upward
    up = panels.levels.up
    slip = dot(along[..., :3], np.cross(up, panels.along)) - panels.length * (mean[..., 3:] @ up)
    cubic = np.stack([slip / np.sqrt(5), panels.length * (along[..., 3:] @ up) / np.sqrt(12)], axis=-1)
    return np.concatenate([along[..., :3], upward[..., :3], both[..., :3], cubic], axis=-1)


def pushes(panels: Panels, stress: np.ndarray, swayed: np.ndarray) -> np.ndarray:
    """(k, m, 11): the forces by which the stress drives each part of a sway further."""
    along, upward, both, cubic = np.split(swayed, [3, 6, 9], axis=-1)
    tall, variance = (panels.levels.height / panels.reach)[:, None], panels.variance[:, None]
    level, upright, shear = stress[..., :1] * tall, stress[..., 1:2] / tall, stress[..., 2:3]
    bow = stress[..., 3:4] * tall * variance
    forces = [
        level * along + shear * upward + bow * both,
        upright * upward + shear * along,
        (level * variance + upright / 12) * both + bow * along,
        level * cubic,
    ]
    swaying = panels.share**3 * (1 + SLIVER**2) / (panels.share**2 + SLIVER**2)
    return -(swaying * panels.thickness)[:, None] * np.concatenate(forces, axis=-1)
