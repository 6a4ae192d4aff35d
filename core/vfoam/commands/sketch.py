"""The panel's preview: the even foam's struts and, in the organic style, the surface with its holes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vfoam.foam.foam import Foam
from vfoam.job.job import Job
from vfoam.patterns.organic.bands import pieces_of
from vfoam.patterns.organic.field import PartField
from vfoam.patterns.organic.lace import SMALLEST_CELL
from vfoam.patterns.organic.pattern import Organic
from vfoam.printing.orientation import best_up
from vfoam.problem.prepare import prepare
from vfoam.shape.shape import Shape
from vfoam.shape.surface import clip
from vfoam.study import study_of

SAMPLES = 50_000  # on the surface: two or more across each band of a net of 800 cells
DEPTH = 0.45  # in thinnest struts: where a band is widest, below its rounded rim


@dataclass(frozen=True, eq=False)
class Sketch:
    """`face` (k, 3, 3) is what the part keeps of the shape's surface. `facts` are for the panel's words."""

    foam: Foam
    face: np.ndarray | None
    facts: dict[str, float | str]


def sketch_of(job: Job) -> Sketch:
    """It refuses what a run would refuse at its start."""
    study = study_of(prepare(job))
    problem, pattern = study.problem, study.pattern
    foam = study.even_foam if problem.sheet else pattern.build(study.sketch)[0]  # a sheet's fill is hard to foresee
    facts: dict[str, float | str] = {
        "best_up": best_up(problem, foam),
        "volume_mm3": problem.shape.volume,
        "finest_net_mm": SMALLEST_CELL * job.foam.min_strut,
    }
    return Sketch(foam, _face(pattern, foam) if isinstance(pattern, Organic) and pattern.open else None, facts)


def _face(pattern: Organic, foam: Foam) -> np.ndarray:
    """The part's own field, sampled on the surface alone, which takes a small share of the time to mesh it."""
    problem, shape = pattern.problem, pattern.shape
    points, faces, step = _samples(shape)
    pieces = pieces_of(foam, shape, pattern.net_widths, pattern.tolerance, problem.mirror)
    field = PartField(foam, pieces, problem, shape.bounds, 6 * step)
    depth = np.full(len(points), DEPTH * problem.job.foam.min_strut)
    values = field(points, depth, pattern.body.plates_at(points, 2 * field.softest))
    return clip(points[faces], values.clip(-2 * step, 2 * step)[faces])


@lru_cache(maxsize=1)
def _samples(shape: Shape) -> tuple[np.ndarray, np.ndarray, float]:
    step = float(np.sqrt(shape.area / SAMPLES))
    mesh = shape.solid.refine_to_length(step).to_mesh64()
    return np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int64), step
