"""What makes a part sound, judged from its STL as a slicer reads it."""

import tempfile
from pathlib import Path

import igl
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from vfoam.part.export import write_part
from vfoam.shape.reading import read_mesh

FILL_TOLERANCE = 0.02
MOST_OVERSHOOT = 0.1  # mm


def faults(part, problem):
    """In words; none for a sound part."""
    shape, foam = problem.shape, problem.job.foam
    with tempfile.TemporaryDirectory() as folder:
        write_part(part.vertices, part.faces, Path(folder, "part.stl"), "part")
        written = read_mesh(Path(folder, "part.stl"))
    points, faces, count = written.vertices, written.faces, len(written.vertices)
    start, end = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    forward, backward = np.unique(start * count + end), np.sort(end * count + start)
    shell = connected_components(coo_array((np.ones(len(start)), (start, end)), (count, count)), directed=False)[1]
    volumes = np.bincount(shell[faces[:, 0]], np.linalg.det(points[faces] - points.mean(axis=0)) / 6)
    fill = volumes.sum() / shape.volume
    overshoot = igl.signed_distance(points[:: 1 + count // 20_000], shape.vertices, shape.faces)[0].max()
    pieces, voids = np.count_nonzero(volumes >= 0), np.count_nonzero(volumes < 0)
    may_be_hollow = foam.skin or foam.pattern == "walls" or len(shape.shells) > shape.bodies
    fixed_fill = problem.job.fill and not foam.strut
    checks = {
        "not a closed manifold": np.array_equal(forward, backward) and (start != end).all(),
        f"{pieces} pieces": pieces == shape.bodies,
        f"{voids} sealed voids": not voids or may_be_hollow,
        f"fill {fill:.4f} for {foam.fill:.4f}": not fixed_fill or abs(fill / foam.fill - 1) <= FILL_TOLERANCE,
        f"{overshoot:.2f} mm outside the shape": overshoot <= MOST_OVERSHOOT,
    }
    return [fault for fault, kept in checks.items() if not kept]
