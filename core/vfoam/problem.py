"""From a job to what the later stages work on: a sound shape, and the patches that are held, loaded and solid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vfoam.job.job import Job, Load, Mesh
from vfoam.shape.patch import Patch
from vfoam.shape.regions import mark
from vfoam.shape.shape import Shape
from vfoam.shape.volume import volume_of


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
        return {depth: joined([pad.patch for pad in self.pads if pad.depth == depth]) for depth in depths}

    def _pad_field(self, points: np.ndarray) -> np.ndarray:
        field = np.full(len(points), -np.inf)
        for depth, patch in self._pads_by_depth.items():
            field = np.maximum(field, depth - patch.closest(points)[0])
        return field


def joined(patches: list[Patch]) -> Patch:
    return Patch.of(np.concatenate([patch.triangles for patch in patches]))


def prepare(job: Job) -> Problem:
    mesh = job.shape
    if not isinstance(mesh, Mesh):
        import trimesh

        loaded = trimesh.load_mesh(mesh, process=False)
        mesh = Mesh(np.asarray(loaded.vertices), np.asarray(loaded.faces))
    given = Mesh(mesh.vertices * job.scale, mesh.faces)
    points, index = np.unique(given.vertices + 0.0, axis=0, return_inverse=True)
    shape = Shape(points, index.ravel()[given.faces])
    pad = job.foam.pad
    held = [mark(region, shape, given, pad) for region in job.fixtures]
    cases = tuple(dict.fromkeys(load.case for load in job.loads))
    loads = tuple(_traction(load, mark(load.region, shape, given, pad), cases) for load in job.loads)
    pads = [Pad(patch, pad) for patch in held + [load.patch for load in loads]]
    pads += [Pad(mark(solid.region, shape, given, pad), solid.depth or pad) for solid in job.solids]
    return Problem(job, shape, joined(held) if held else None, loads, cases, tuple(pads))


def _traction(load: Load, patch: Patch, cases: tuple[str, ...]) -> Traction:
    """Painted weights share out a force, and multiply a pressure."""
    if load.pressure is not None:
        traction = -load.pressure * patch.weights[:, None] * patch.normals
    else:
        traction = np.outer(patch.weights / (patch.weights @ patch.areas), np.array(load.force))
    return Traction(patch, traction, cases.index(load.case))
