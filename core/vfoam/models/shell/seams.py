"""Springs between the walls and the sheets, wherever they share material. They slide with the wall."""

from dataclasses import dataclass

import numpy as np

from vfoam.models.beam.algebra import dot, skew
from vfoam.models.beam.sheets import Sheets
from vfoam.models.beam.ties import Feet
from vfoam.models.shell.cover import ALONG, UP, Boxes, Levels
from vfoam.models.shell.lines import Lines

SEAM = 5.0  # a seam gives as much as a strip of its wall 1 / SEAM of a sheet's triangle wide; stiffer ones lock
# In radii, a wall also gives where its load necks into a sheet, and through its thickness if it lies along one.
NECK, THROUGH = 0.3, 1.2  # these match the solid check at the supports of an arch
HINGE = 0.3  # times the sheet's thickness squared: the stiffness in turning, over that in shifting
END, LEVEL = np.array([-1, -1, 1, 1]), np.array([-1, 1, -1, 1])  # of a panel's four nodes


@dataclass(frozen=True, eq=False)
class Seams:
    """Each joins a panel's four nodes to a triangle's three, with a `stiffness` (n, 6).

    It is stretched by each node's unknowns times its `weights` (n, 7), and by its turn times its `levers` (n, 7, 3, 3).
    """

    weights: np.ndarray
    levers: np.ndarray
    stiffness: np.ndarray

    def strains(self) -> np.ndarray:
        """(n, 7, 6, 6): what each node's unknowns add to measures whose squares sum to twice the energy."""
        blocks = self.weights[..., None, None] * np.eye(6)
        blocks[..., :3, 3:] = self.levers
        return np.sqrt(self.stiffness)[:, None, :, None] * blocks

    def stretch(self, moved: np.ndarray) -> np.ndarray:
        """(cases, n, 6), from the unknowns (cases, n, 7, 6)."""
        gap = np.einsum("nk,cnkd->cnd", self.weights, moved)
        gap[..., :3] += np.einsum("nkde,cnke->cnd", self.levers, moved[..., 3:])
        return gap


def bilinear(station: np.ndarray, height: np.ndarray) -> np.ndarray:
    """(n, 4): the weights of a panel's nodes at these places, measured from its middle."""
    return (0.5 + END * station[:, None]) * (0.5 + LEVEL * height[:, None])


def seams_of(lines: Lines, levels: Levels, boxes: Boxes, shared: np.ndarray, feet: Feet, sheets: Sheets) -> Seams:
    """For boxes of which this much is `shared` with a sheet, each at the foot of its centre."""
    centres, span, thickness = boxes.centres(lines, levels), lines.span[boxes.wall], 2 * lines.radius[boxes.wall]
    on_sheet = feet.weights + dot(feet.slide, (centres - feet.over)[:, None])
    foot = (on_sheet[..., None] * feet.corners).sum(axis=1)

    # The panel's own field reaches as near to the foot as it can, and its turn does the rest.
    offset, squared = foot - centres, dot(span, span)
    onward, upward = dot(offset, span) / (squared + thickness**2), offset @ levels.up
    station = boxes.station + onward
    arm = offset - onward[:, None] * span - upward[:, None] * levels.up
    bowing = (station[:, None] - END / 2)[..., None] / 2 * np.cross(levels.up, span)[:, None]
    of_panel = bowing[..., None] * levels.up - skew(arm)[:, None]
    of_sheet = -skew((foot[:, None] - feet.corners) / 2)

    weights = np.hstack([bilinear(station, boxes.height + upward / levels.height), -on_sheet])
    volume = shared * lines.own[boxes.wall, 0] * thickness * np.sqrt(squared + 1e-100) * levels.height / (ALONG * UP)
    alongside = dot(boxes.surface.distance(centres)[1], np.cross(levels.up, span)) ** 2 / (squared + 1e-100)
    giving = sheets.spacing / SEAM + (NECK + THROUGH * alongside) * thickness / 2
    depth = dot(on_sheet, _depths(sheets)[feet.nodes])
    shifting = sheets.material.young * volume / depth / giving
    stiffness = np.repeat(np.column_stack([shifting, HINGE * depth**2 * shifting]), 3, axis=1)
    return Seams(weights, weights[..., None, None] * np.concatenate([of_panel, of_sheet], axis=1), stiffness)


def _depths(sheets: Sheets) -> np.ndarray:
    """The sheets' thickness at their nodes, so that a seam does not jump as it slides from a skin to a pad."""
    corners = sheets.mesh.faces.ravel()
    return np.bincount(corners, np.repeat(sheets.mesh.thickness, 3)) / np.bincount(corners)
