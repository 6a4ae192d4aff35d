"""Springs between joints and the plates that they touch. They slide with the joint, and fade as it lifts off.

A joint stands on several feet round its rim. On one foot, a plate would sag the more, the finer it is meshed.
"""

from dataclasses import dataclass

import numpy as np

from vfoam.models.beam.algebra import dot, positive, skew
from vfoam.models.beam.plate_mesh import PlateMesh
from vfoam.models.beam.plates import gradients

FEET = 3
STANCE = 0.8  # in radii from the joint; this and the two below match solid meshes of foams under pads and skins
PULL = 15.0 / FEET  # times E·r
TURN = 3.0 / FEET  # times E·r³
NO_SPOKES = np.zeros(3)


@dataclass(frozen=True, eq=False)
class Feet:
    """The nearest points `at` (n, 3) on a plate mesh to the points `over` them, on triangles with these `nodes`.

    `weights` (n, 3) are barycentric, and `slide` (n, 3, 3) is how they change as the point above moves. That point
    lies a radius times its `spokes` (n, 3) from its joint.
    """

    over: np.ndarray
    at: np.ndarray
    nodes: np.ndarray
    corners: np.ndarray
    weights: np.ndarray
    slide: np.ndarray
    normals: np.ndarray
    thickness: np.ndarray
    spokes: np.ndarray


def feet_of(mesh: PlateMesh, points: np.ndarray, spokes: np.ndarray = NO_SPOKES) -> Feet:
    _, face, at = mesh.closest(points)
    corners, gradient = mesh.triangles[face], gradients(mesh)[face]
    weights = 1 + dot(gradient, at[:, None] - corners)
    for corner in range(3):  # a foot on a side slides along it alone
        side = corners[:, corner - 1] - corners[:, corner - 2]
        along = side[:, :, None] * side[:, None] / dot(side, side)[:, None, None]
        gradient = np.where(weights[:, corner, None, None] < 1e-9, gradient @ along, gradient)
    gradient[(weights < 1e-9).sum(axis=1) > 1] = 0
    normals, thickness = mesh.normals[face], mesh.thickness[face]
    return Feet(points, at, mesh.faces[face], corners, weights, gradient, normals, thickness, spokes)


def farthest_grip(thickness: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """From a plate's middle surface: a joint beyond this has no grip at all, so its ties can go without a jump."""
    return np.hypot(thickness / 2 + radii, STANCE * radii)


def spokes_on(normals: np.ndarray) -> np.ndarray:
    """(n · FEET, 3): from each joint to its feet along a plate with these normals, per unit of radius."""
    first = np.cross(normals, [0.31, 0.53, 0.79])
    first /= np.linalg.norm(first, axis=1, keepdims=True) + 1e-300
    angles = 2 * np.pi * np.arange(FEET)[:, None] / FEET
    return STANCE * (np.cos(angles) * first[:, None] + np.sin(angles) * np.cross(normals, first)[:, None]).reshape(
        -1, 3
    )


def _slid(feet: Feet, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    weights = feet.weights + dot(feet.slide, (points - feet.over)[:, None])
    return weights, (weights[..., None] * feet.corners).sum(axis=1)


def _arms(feet: Feet, over: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each corner's weight and lever. Half the lever along the plate gives the exact sag under even bending."""
    weights, at = _slid(feet, over)
    return weights, (at[:, None] - feet.corners) / 2 + (points - at)[:, None]


def carry(feet: Feet, points: np.ndarray) -> np.ndarray:
    """(n, 3, 6, 6): how each corner's unknowns move and turn a point that is fastened to the foot."""
    weights, arms = _arms(feet, feet.over, points)
    blocks = np.tile(np.eye(6), (len(weights), 3, 1, 1))
    blocks[..., :3, 3:] = -skew(arms)
    return weights[..., None, None] * blocks


def contact(feet: Feet, over: np.ndarray, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For joints of these radii: their grip on the plate, from 0 to 1, and how deep their struts are buried in it."""
    offset, reach = over - _slid(feet, over)[1], feet.thickness / 2 + radii
    beside = positive(-2 * radii * dot(feet.spokes, offset))  # a foot does not reach out for a plate beside its joint
    overlap = 2 * (1 - np.sqrt(dot(offset, offset) + beside + (0.01 * reach) ** 2) / reach)
    overlap = np.where(overlap.real > 1, 1, np.where(overlap.real < 0, 0, overlap))
    grip = overlap**2 * (3 - 2 * overlap)
    return grip, grip / FEET * feet.thickness**3 / (feet.thickness + radii) ** 2


def strains(feet: Feet, points: np.ndarray, radii: np.ndarray, young: float) -> np.ndarray:
    """(n, 4, 6, 6), for the joint and then the three corners, as in `rods.strains`."""
    grip = young * contact(feet, feet.over, radii)[0]
    root = np.sqrt(np.repeat(np.column_stack([PULL * grip * radii, TURN * grip * radii**3]), 3, axis=1))
    own = np.tile(np.eye(6), (len(radii), 1, 1, 1))
    return root[:, None, :, None] * np.concatenate([own, -carry(feet, points)], axis=1)


def work(
    feet: Feet, over: np.ndarray, points: np.ndarray, radii: np.ndarray, young: float, *moved: np.ndarray
) -> np.ndarray:
    """(n,): the work of one displacement's forces on another, each (cases, n, 4, 6), summed over the cases."""
    weights, arms = _arms(feet, over, points)

    def stretch(unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        joint, corners = unknowns[:, :, 0], unknowns[:, :, 1:]
        carried = np.einsum("nk,cnkd->cnd", weights, corners[..., :3] + np.cross(corners[..., 3:], arms))
        return joint[..., :3] - carried, joint[..., 3:] - np.einsum("nk,cnkd->cnd", weights, corners[..., 3:])

    (gap, turn), (other_gap, other_turn) = map(stretch, moved)
    stored = PULL * radii * dot(gap, other_gap) + TURN * radii**3 * dot(turn, other_turn)
    return young * contact(feet, over, radii)[0] * stored.sum(axis=0)
