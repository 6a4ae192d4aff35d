"""Three shapes for a filament printer in the organic style: a dome, an arch and a mushroom."""

import numpy as np
from manifold3d import Manifold

import vfoam

PRINTER = vfoam.PrintSettings(process="filament", self_supporting=True)


def organic_jobs() -> dict[str, vfoam.Job]:
    egg = Manifold.sphere(35, 64).scale((1, 1, 1.35)).translate((0, 0, 30)).trim_by_plane((0, 0, 1), 0)
    ring = Manifold.sphere(17, 40).project().translate((42, 0)).revolve(72)
    arch = ring.rotate((90, 0, 0)).trim_by_plane((0, 0, 1), 0)
    cap = Manifold.sphere(42, 64).scale((1, 1, 0.6)).translate((0, 0, 55)).trim_by_plane((0, 0, 1), 52)
    mushroom = cap + Manifold.cylinder(56, 22, 16, 48)
    return {
        "egg": _job(egg, vfoam.Load(vfoam.Ball((0, 0, 77), 12), force=(60, 0, -200)), cells=30, surface_cells=120),
        "arch": _job(arch, vfoam.Load(vfoam.Ball((0, 0, 59), 11), force=(0, 0, -200)), cells=35, surface_cells=0),
        "mushroom": _job(
            mushroom, vfoam.Load(vfoam.Ball((25, 0, 75), 11), force=(0, 0, -100)), cells=35, surface_cells=110
        ),
    }


def _job(solid: Manifold, load: vfoam.Load, cells: int, surface_cells: int) -> vfoam.Job:
    mesh = solid.to_mesh64()
    foam = vfoam.FoamSettings(
        fill=0.24, cells=cells, surface_cells=surface_cells, style="organic", min_strut=2.0, pad=2.0
    )
    return vfoam.Job(
        shape=vfoam.Mesh(np.array(mesh.vert_properties), np.array(mesh.tri_verts, np.int64)),
        fixtures=(vfoam.Box((-99, -99, -1), (99, 99, 0.1)),),
        loads=(load,),
        foam=foam,
        print=PRINTER,
    )
