"""The shell model."""

import numpy as np

from vfoam.foam.foam import Foam
from vfoam.models.beam.sheets import Sheets
from vfoam.models.shell.cover import Levels
from vfoam.models.shell.honeycomb import Honeycomb
from vfoam.problem.problem import Problem

SHEET_SPACING = 0.5  # of a cell
# Beyond about these a step takes over a second, and finer meshes led to parts no stiffer.
SHEET_NODES, WALL_NODES = 700, 800


class ShellModel:
    """A `Model` for walls; `cell` is the foam's mean cell width."""

    name = "shell"

    def __init__(self, problem: Problem, cell: float) -> None:
        area = problem.shape.area if problem.job.foam.skin else sum(pad.patch.area for pad in problem.pads)
        self.problem, self.levels = problem, levels_of(problem, cell)
        self.sheets = Sheets(problem, max(SHEET_SPACING * cell, np.sqrt(area / SHEET_NODES)))

    def analyse(self, foam: Foam) -> Honeycomb:
        return Honeycomb(foam, self.sheets, self.levels)

    def warnings(self, foam: Foam) -> tuple[str, ...]:
        return ()


def levels_of(problem: Problem, cell: float) -> Levels:
    """Layers as high as a cell is wide, or higher if the nodes, two to a cell and layer, would be too many."""
    axis = "xyz".index(problem.job.foam.axis)
    bottom, top = problem.shape.bounds[:, axis]
    height = max(cell, 2 * problem.shape.volume / cell**2 / WALL_NODES)
    count = int(np.ceil((top - bottom) / height))
    return Levels(np.eye(3)[axis], bottom, (top - bottom) / count, count)
