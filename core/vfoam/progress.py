"""What a run tells its caller on the way."""

from collections.abc import Callable
from dataclasses import dataclass

from vfoam.foam.foam import Design, Foam


@dataclass(frozen=True, eq=False)
class Progress:
    """`stage` is a few words for the user, and `fraction` the share of the whole run that is done.

    While it optimizes, `gain` is the stiffness over the even foam's, `foam` the present struts, and `design` the
    best so far, from which a later run can start.
    """

    stage: str
    fraction: float
    iteration: int = 0
    gain: float | None = None
    foam: Foam | None = None
    design: Design | None = None


Watcher = Callable[[Progress], bool | None]
"""Called at every step. Returning True stops the optimization and finishes the best design so far."""
