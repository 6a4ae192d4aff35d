"""The beam model."""

from vfoam.foam.foam import Foam
from vfoam.models.beam.frame import Frame
from vfoam.models.beam.overlap import without_overlap
from vfoam.models.beam.sheets import Sheets
from vfoam.models.beam.stress import behaviour_of
from vfoam.models.behaviour import Behaviour
from vfoam.models.equilibrium import Equilibrium
from vfoam.problem.loading import Case
from vfoam.problem.problem import Problem

PLATE_SPACING = 0.4  # of a cell: lets a plate sag between its struts about as much as a solid mesh shows


class BeamModel:
    """A `Model` for struts; `cell` is the foam's mean cell width."""

    name = "beam"

    def __init__(self, problem: Problem, cell: float) -> None:
        self.problem, self.sheets = problem, Sheets(problem, PLATE_SPACING * cell)

    def analyse(self, foam: Foam) -> Frame:
        return Frame(foam, self.sheets)

    def warnings(self, foam: Foam) -> tuple[str, ...]:
        return ()

    def behaviour(self, foam: Foam, cases: tuple[Case, ...]) -> Behaviour:
        """For the report, where the part is too fine for the solid check."""
        return behaviour_of(Equilibrium(self.analyse(without_overlap(foam, self.problem.shape)), cases))
