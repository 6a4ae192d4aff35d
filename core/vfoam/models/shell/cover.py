"""How much of each wall lies in the shape, and in its pads and skin.

A *panel* is one wall between two levels. One that comes near the surface is cut into boxes, as thick as the wall.
Each box takes the surface for a plane, so its share changes smoothly however the wall meets it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vfoam.models.beam.algebra import dot, positive
from vfoam.models.shell.lines import Lines, ramp
from vfoam.models.shell.nearest import Nearest
from vfoam.problem.problem import Problem

ALONG, UP = 2, 4  # boxes in a panel
STATIONS, HEIGHTS = (((np.indices((ALONG, UP)).reshape(2, -1).T + 0.5) / (ALONG, UP)) - 0.5).T


@dataclass(frozen=True, eq=False)
class Levels:
    """`count` layers of one `height`, from the `bottom` of the shape along the unit vector `up`."""

    up: np.ndarray
    bottom: float
    height: float
    count: int

    def at(self, levels: np.ndarray) -> np.ndarray:
        return (self.bottom + self.height * levels)[..., None] * self.up


@dataclass(frozen=True, eq=False)
class Boxes:
    """Each lies in a `panel` of a `wall`, at a `station` and a `height` from its middle, in the layer `layer`.

    It is on the `side` 1 of the shape's `surface` if inside, and else on -1. `pads` are by their depth.
    """

    panel: np.ndarray
    wall: np.ndarray
    layer: np.ndarray
    station: np.ndarray
    height: np.ndarray
    side: np.ndarray
    surface: Nearest
    pads: dict[float, Nearest]

    def __getitem__(self, rows: np.ndarray) -> Self:
        own = (self.panel, self.wall, self.layer, self.station, self.height, self.side)
        panel, wall, layer, station, height, side = (each[rows] for each in own)
        pads = {depth: nearest[rows] for depth, nearest in self.pads.items()}
        return type(self)(panel, wall, layer, station, height, side, self.surface[rows], pads)

    def centres(self, lines: Lines, levels: Levels) -> np.ndarray:
        return lines[self.wall].at(self.station) + levels.at(self.layer + 0.5 + self.height)

    def shares(self, lines: Lines, levels: Levels, skin: float) -> tuple[np.ndarray, np.ndarray]:
        """How much of each is in the shape, and how much in the room that pads and skin leave."""
        points, span, radius = self.centres(lines, levels), lines.span[self.wall], lines.radius[self.wall]
        aside = np.cross(levels.up, span) * (2 * radius / np.sqrt(dot(span, span) + 1e-100))[:, None]

        def share(field: np.ndarray, normal: np.ndarray) -> np.ndarray:
            reaches = dot(normal, span) / ALONG, normal @ levels.up * levels.height / UP, dot(normal, aside)
            return ramp(field / np.sqrt(sum(each**2 for each in reaches) / dot(normal, normal) + 1e-12))

        distance, away = self.surface.distance(points)
        depth, inward, outside = self.side * distance, self.side[:, None] * away, self.side < 0
        inside = share(depth, inward)
        room = share(depth - skin, inward) if skin else inside
        for thickness, pad in self.pads.items():  # outside the shape, a pad's field goes on falling
            distance, away = pad.distance(points)
            clear = share(distance + 2 * outside * depth - thickness, away + 2 * outside[:, None] * inward)
            room = room - positive(room - clear)
        return inside, room


class Cover:
    """The panels that hold any material, by their `wall` and `layer`; and the `boxes` of those that are cut."""

    def __init__(self, problem: Problem, lines: Lines, levels: Levels) -> None:
        self._levels, self._skin = levels, problem.job.foam.skin
        wall, layer = np.indices((len(lines.radius), levels.count)).reshape(2, -1)
        depth = problem.shape.depth(lines[wall].at(np.zeros(len(wall))) + levels.at(layer + 0.5))
        reach = np.sqrt(dot(lines.span, lines.span) + levels.height**2 + 4 * lines.radius**2)[wall] / 2
        whole = depth > reach + max([self._skin, *problem.pads_by_depth])
        boxes = _boxes(problem, lines, levels, np.flatnonzero(~whole & (depth > -reach)))
        inside, room = boxes.shares(lines, levels, self._skin)

        kept = whole | (np.bincount(boxes.panel, inside, len(wall)) > 0)
        self.wall, self.layer = wall[kept], layer[kept]
        boxes.panel[:] = (np.cumsum(kept) - 1)[boxes.panel]
        full = room == 1
        self.solid, self.boxes = boxes[inside > 0.5], boxes[(inside > 0) & ~full]
        self._settled = self._sums(boxes[full], inside[full], room[full]) + np.outer([1, 0, 1 / 12, 1], whole[kept])

    def moments(self, lines: Lines) -> tuple[np.ndarray, np.ndarray]:
        """(4, panels): the share in the shape, its first and second moment in height, and the share in the room.
        And for each of the boxes, its share in pads and skin."""
        inside, room = self.boxes.shares(lines, self._levels, self._skin)
        return self._settled + self._sums(self.boxes, inside, room), inside - room

    def _sums(self, boxes: Boxes, inside: np.ndarray, room: np.ndarray) -> np.ndarray:
        terms = [inside, inside * boxes.height, inside * (boxes.height**2 + 1 / (12 * UP**2)), room]
        return np.array([sum_by(boxes.panel, each, len(self.wall)) for each in terms]) / (ALONG * UP)


def sum_by(index: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """`np.bincount`, for complex values too."""
    real = np.bincount(index, values.real, count).astype(float)
    return real + 1j * np.bincount(index, values.imag, count) if np.iscomplexobj(values) else real


def _boxes(problem: Problem, lines: Lines, levels: Levels, panels: np.ndarray) -> Boxes:
    panel, station, height = (
        np.repeat(panels, ALONG * UP),
        np.tile(STATIONS, len(panels)),
        np.tile(HEIGHTS, len(panels)),
    )
    wall, layer = np.divmod(panel, levels.count)
    points = lines[wall].at(station) + levels.at(layer + 0.5 + height)
    depth, face, at = problem.shape.signed_closest(points)
    surface = Nearest.on(problem.shape, points, face, at)
    side = np.where(surface.facing.any(axis=1), -dot(surface.facing, problem.shape.normals[face]), depth)
    pads = {each: Nearest.on(pad, points, *pad.closest(points)[1:]) for each, pad in problem.pads_by_depth.items()}
    return Boxes(panel, wall, layer, station, height, np.where(side > 0, 1, -1), surface, pads)
