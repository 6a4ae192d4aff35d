"""A job's limits on its walls, in whole lines of the printer."""

from dataclasses import replace
from math import ceil, floor

from vfoam.job.errors import JobError
from vfoam.job.job import Job


def in_whole_lines(job: Job) -> Job:
    """With the thinnest wall rounded up and the thickest down, so that the optimizer pays for what is printed."""
    line, foam = job.wall_line, job.foam
    if not line:
        return job
    fewest, most = max(ceil(foam.min_strut / line - 1e-6), 1), floor(foam.max_strut / line + 1e-6)
    if foam.max_strut and most < fewest:
        raise JobError(
            f"No whole number of {line:g} mm lines lies between min_strut and max_strut. "
            f"Raise max_strut to {fewest * line:g}, or set line_width = 0."
        )
    return replace(job, foam=replace(foam, min_strut=round(fewest * line, 9), max_strut=round(most * line, 9)))
