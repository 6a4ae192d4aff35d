"""What a run tells its caller on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from vfoam.foam.foam import Design, Foam

if TYPE_CHECKING:  # the worker needs this module before it has loaded the compiled libraries
    from vfoam.part.build import Part


@dataclass(frozen=True, eq=False)
class Progress:
    """`stage` is a few words for the user, and `fraction` the share of the whole run that is done.

    While it optimizes, `gain` is the stiffness over the even foam's, `foam` the present struts, and `design` the
    best so far, from which a later run can start. The `part` comes as soon as it is built, before its check; an
    aim that corrects it sends another.
    """

    stage: str
    fraction: float
    iteration: int = 0
    gain: float | None = None
    foam: Foam | None = None
    design: Design | None = None
    part: "Part | None" = None


Watcher = Callable[[Progress], bool | None]
"""Called at every step. Returning True stops the optimization and finishes the best design so far."""
