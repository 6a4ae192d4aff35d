"""The pads that a shape needs of itself, beside those under what the user marked."""

from vfoam.job.job import Job
from vfoam.problem.problem import Pad
from vfoam.problem.sides import side_triangles
from vfoam.shape.patch import Patch
from vfoam.shape.shape import Shape
from vfoam.shape.thin import thin_walls


def thin_pad(job: Job, shape: Shape) -> Pad:
    """Foam needs room for a strut under each side of a wall, or for one between its skins."""
    foam = job.foam
    thickness = foam.min_strut + max(foam.min_strut, 2 * foam.skin)
    axis = "xyz".index(foam.axis) if foam.pattern == "walls" else None
    return Pad(thin_walls(shape, thickness, axis), 0.6 * thickness)


def side_pad(job: Job, shape: Shape) -> Pad:
    """The perimeter that walls need where the shape is not a prism."""
    needed = job.foam.pattern == "walls" and not job.foam.skin
    return Pad(Patch.of(side_triangles(shape, job) if needed else shape.triangles[:0]), job.foam.min_strut)


def lining_pad(job: Job, shape: Shape) -> Pad:
    """Bolt holes stay solid, unless the skin is as deep already."""
    holes = shape.holes if job.foam.lining > job.foam.skin else []
    return Pad(Patch.joined([Patch.of(shape.triangles[hole.faces]) for hole in holes]), job.foam.lining)
