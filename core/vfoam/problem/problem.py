"""From a job to what the later stages work on: a sound shape, and the patches that are held, loaded and solid."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from vfoam.job.checks import check_job, check_mesh, named_regions
from vfoam.job.errors import JobError
from vfoam.job.job import Job, Load, Mesh
from vfoam.problem.refusals import check_fill, check_loads, untouched
from vfoam.problem.sides import side_triangles
from vfoam.shape.bodies import held_bodies, named
from vfoam.shape.patch import Patch
from vfoam.shape.reading import read_shape
from vfoam.shape.regions import mark
from vfoam.shape.repair import Repaired, repair
from vfoam.shape.shape import Shape
from vfoam.shape.thin import thin_walls
from vfoam.shape.volume import volume_of

SIMPLIFY_MM = 0.05  # how far a dense surface may move: a resin printer's pixel
SIMPLIFY_STRUTS = 1 / 16  # the same in thinnest struts, for finer work than that
DAB_SIZES = 0.02  # the least radius of the patch round a lone vertex, as a share of the shape's size
GPA_SUSPECT = 20.0  # MPa; printed plastics have 1 to 10 GPa


@dataclass(frozen=True, eq=False)
class Traction:
    """A load as force per area (k, 3) on each triangle of its patch, and the index of its case."""

    patch: Patch
    traction: np.ndarray
    case: int


@dataclass(frozen=True, eq=False)
class Pad:
    """Everything within `depth` of the patch is solid."""

    patch: Patch
    depth: float


@dataclass(frozen=True, eq=False)
class Problem:
    job: Job
    shape: Shape
    fixture: Patch | None
    loads: tuple[Traction, ...]
    cases: tuple[str, ...]
    pads: tuple[Pad, ...]
    repairs: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def plate_field(self, points: np.ndarray) -> np.ndarray:
        """Like a signed distance, positive inside pads or skin. It is not cut by the shape, and -inf without them."""
        skin = self.job.foam.skin
        field = self._pad_field(points)
        return np.maximum(field, skin - self.shape.depth(points)) if skin else field

    def in_room(self, points: np.ndarray) -> np.ndarray:
        """Which points are in the shape, and in neither a pad nor the skin."""
        inside = self.shape.contains(points)
        inside[inside] = self.plate_field(points[inside]) < 0
        return inside

    @cached_property
    def plate_volume(self) -> float:
        """The volume of pads and skin inside the shape, to about 1%."""
        skin = self.job.foam.skin or -np.inf

        def inside(points: np.ndarray) -> np.ndarray:
            depth = self.shape.depth(points)
            return np.minimum(depth, np.maximum(self._pad_field(points), skin - depth))

        return volume_of(inside, self.shape.bounds)

    @cached_property
    def _pads_by_depth(self) -> dict[float, Patch]:
        depths = sorted({pad.depth for pad in self.pads})
        return {depth: Patch.joined([pad.patch for pad in self.pads if pad.depth == depth]) for depth in depths}

    def _pad_field(self, points: np.ndarray) -> np.ndarray:
        field = np.full(len(points), -np.inf)
        for depth, patch in self._pads_by_depth.items():
            field = np.maximum(field, depth - patch.closest(points)[0])
        return field


def prepare(job: Job) -> Problem:
    """Read and repair the shape and mark its regions, or refuse the job with the cause."""
    check_job(job)
    contents = read_shape(job.shape, job.object)
    mesh = contents.mesh
    if mesh is not job.shape:
        check_mesh(mesh, job)
    given = Mesh(np.asarray(mesh.vertices, np.float64) * job.scale, np.asarray(mesh.faces, np.int64))
    tolerance = min(SIMPLIFY_MM, SIMPLIFY_STRUTS * job.foam.min_strut)
    repaired = _repaired(given.vertices.tobytes(), given.faces.tobytes(), tolerance)
    whole, regions = repaired.shape, dict(named_regions(job))

    def patch(name: str, shape: Shape) -> Patch:
        dab = max(1.5 * job.foam.pad, DAB_SIZES * shape.size)
        found = mark(regions[name], shape, given, repaired.drift, dab)
        if not found.area:
            on_other_body = shape is not whole and mark(regions[name], whole, given, repaired.drift, dab).area > 0
            raise JobError(untouched(name, regions[name], shape, on_other_body))
        return found

    held = [patch(f"fixture {n + 1}", whole) for n in range(len(job.fixtures))]
    fixture = Patch.joined(held) if held else None
    shape, loose = held_bodies(whole, fixture)
    cases = tuple(dict.fromkeys(load.case for load in job.loads))
    loads = tuple(_traction(load, patch(f"load {n}", shape), cases) for n, load in enumerate(job.loads, 1))
    pads = [Pad(each, job.foam.pad) for each in held + [load.patch for load in loads]]
    pads += [Pad(patch(f"solid {n}", shape), solid.depth or job.foam.pad) for n, solid in enumerate(job.solids, 1)]
    thin = _thin_pad(job, shape)
    pads += [pad for pad in (thin, _side_pad(job, shape), _lining_pad(job, shape)) if pad.patch.area]
    warnings = _warnings(job, shape, loose, thin)
    problem = Problem(job, shape, fixture, loads, cases, tuple(pads), contents.notes + repaired.repairs, warnings)
    check_loads(problem)
    check_fill(problem, thin.patch)
    return problem


@lru_cache(maxsize=1)
def _repaired(vertices: bytes, faces: bytes, tolerance: float) -> Repaired:
    """The last one is remembered, because the panel prepares the same mesh again whenever a slider moves."""
    return repair(
        Mesh(np.frombuffer(vertices).reshape(-1, 3), np.frombuffer(faces, np.int64).reshape(-1, 3)), tolerance
    )


def _thin_pad(job: Job, shape: Shape) -> Pad:
    """Foam needs room for a strut under each side of a wall, or for one between its skins."""
    foam = job.foam
    thickness = foam.min_strut + max(foam.min_strut, 2 * foam.skin)
    axis = "xyz".index(foam.axis) if foam.pattern == "walls" else None
    return Pad(thin_walls(shape, thickness, axis), 0.6 * thickness)


def _side_pad(job: Job, shape: Shape) -> Pad:
    """The perimeter that walls need where the shape is not a prism."""
    needed = job.foam.pattern == "walls" and not job.foam.skin
    return Pad(Patch.of(side_triangles(shape, job) if needed else shape.triangles[:0]), job.foam.min_strut)


def _lining_pad(job: Job, shape: Shape) -> Pad:
    """Bolt holes stay solid, unless the skin is as deep already."""
    holes = shape.holes if job.foam.lining > job.foam.skin else []
    return Pad(Patch.joined([Patch.of(shape.triangles[hole.faces]) for hole in holes]), job.foam.lining)


def _warnings(job: Job, shape: Shape, loose: list[Shape], thin: Pad) -> tuple[str, ...]:
    warnings = []
    if loose:
        why = "that no fixture holds" if job.fixtures else "beside the largest"
        warnings.append(f"Left out {len(loose)} separate {'bodies' if loose[1:] else 'body'} {why}: {named(loose)}.")
    if shape.bodies > 1:
        warnings.append(f"The shape has {shape.bodies} separate bodies that are held, so the part has as many pieces.")
    if thin.patch.area:
        share = max(thin.patch.area / shape.area, 0.01)
        warnings.append(f"Walls too thin for foam were made solid: about {share:.0%} of the surface.")
    cases = {load.case for load in job.loads}
    if len({case.strip(" .").casefold() for case in cases}) < len(cases):
        warnings.append(
            f"Some of the cases {sorted(cases)} look alike, but act apart. Spell them the same to join them."
        )
    if job.material.young < min(job.material.strength, GPA_SUSPECT):
        warnings.append(
            f"young is {job.material.young:g} MPa, less than the strength. If that was meant in GPa, it is 1,000 times "
            f"too small: write {1000 * job.material.young:g}."
        )
    return tuple(warnings)


def _traction(load: Load, patch: Patch, cases: tuple[str, ...]) -> Traction:
    """Painted weights share out a force, and multiply a pressure."""
    if load.pressure is not None:
        traction = -load.pressure * patch.weights[:, None] * patch.normals
    else:
        traction = np.outer(patch.weights / (patch.weights @ patch.areas), np.array(load.force))
    return Traction(patch, traction, cases.index(load.case))
