"""Shapes and loads like the paper's. The bone is that of benchmarks/coarsening.py."""

import numpy as np
from manifold3d import CrossSection, Manifold

from vfoam.job.job import Ball, Box, Job, Load, Mesh, Painted
from vfoam.job.settings import FoamSettings

INSOLE_LENGTH = 240.0


def _mesh(solid: Manifold) -> Mesh:
    mesh = solid.to_mesh64()
    return Mesh(np.array(mesh.vert_properties), np.array(mesh.tri_verts, np.int64))


def _level(height: float) -> Box:
    return Box((-500, -500, height - 0.01), (500, 500, height + 0.01))


def bridge() -> Job:
    """Three times as long as high, held at both ends and loaded along its whole deck."""
    return Job(
        shape=_mesh(Manifold.cube((240, 80, 8))),
        fixtures=(Box((-1, -1, -1), (16, 0.01, 9)), Box((224, -1, -1), (241, 0.01, 9))),
        loads=(Load(Box((-1, 79.99, -1), (241, 81, 9)), force=(0, -1000, 0)),),
        foam=FoamSettings(pattern="walls", fill=0.4, cells=300),
    )


def corner() -> Job:
    """An L that hangs from its top and is pulled down at its tip."""
    return Job(
        shape=_mesh(Manifold.cube((100, 40, 8)) + Manifold.cube((40, 100, 8))),
        fixtures=(Box((-1, 99.99, -1), (41, 101, 9)),),
        loads=(Load(Box((99.99, 15, -1), (101, 25, 9)), force=(0, -100, 0)),),
        foam=FoamSettings(pattern="walls", fill=0.4, cells=100),
    )


def shear_cube() -> Job:
    """Pads and struts may be very thin, so that a fill of 2% leaves room to optimize."""
    return Job(
        shape=_mesh(Manifold.cube((100, 100, 100))),
        fixtures=(_level(0),),
        loads=(Load(_level(100), force=(100, 0, 0)),),
        foam=FoamSettings(cells=1000, min_strut=0.3, pad=0.25),
    )


def dome() -> Job:
    """Half a ball that stands on its flat face and is pressed at its crown."""
    return Job(
        shape=_mesh(Manifold.sphere(40, 48).trim_by_plane((0, 0, 1), 0)),
        fixtures=(_level(0),),
        loads=(Load(Ball((0, 0, 40), 10), force=(0, 0, -500)),),
        foam=FoamSettings(fill=0.25, cells=122),
    )


def insoles() -> dict[str, Job]:
    """One slab, with its heel at x = 0, under four pressures that are painted on its top."""
    circles = [
        CrossSection.circle(radius, 32).translate((x, y)) for x, y, radius in ((30, 0, 30), (175, 4, 42), (214, 8, 26))
    ]
    mesh = _mesh(CrossSection.batch_hull(circles).extrude(20).refine_to_length(8))
    top = np.flatnonzero(mesh.vertices[:, 2] > 19.99)
    x, y, _ = mesh.vertices[top].T

    def spot(middle: tuple[float, float], width: float) -> np.ndarray:
        return np.exp(-((x - middle[0]) ** 2 + (y - middle[1]) ** 2) / width**2)

    weights = {
        "foot": 0.1 + 0.9 * spot((35, 0), 25) + 0.6 * spot((175, 4), 30),
        "even": np.ones(len(top)),
        "heel 3x": np.where(x < INSOLE_LENGTH / 3, 1, 1 / 3),
        "front 3x": np.where(x > 2 * INSOLE_LENGTH / 3, 1, 1 / 3),
    }
    foam = FoamSettings(fill=0.2, cells=200, min_strut=0.6, pad=0.8)
    regions = {name: Painted(tuple(top.tolist()), tuple(each.tolist())) for name, each in weights.items()}
    return {
        name: Job(shape=mesh, fixtures=(_level(0),), loads=(Load(region, force=(0, 0, -700)),), foam=foam)
        for name, region in regions.items()
    }
