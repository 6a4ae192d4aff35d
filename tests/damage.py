"""Random solids, and the ways in which meshes come broken. Each damage takes a mesh and a random generator."""

import numpy as np
from manifold3d import Manifold

from vfoam.job.job import Mesh


def random_solid(rng):
    """One body of about 30 to 60 mm: primitives joined and cut, then stretched, turned and moved."""

    def primitive(size):
        kinds = (
            Manifold.cube(tuple(size * rng.uniform(0.6, 1.4, 3)), True),
            Manifold.sphere(0.6 * size, 20),
            Manifold.cylinder(size * rng.uniform(0.8, 1.8), 0.5 * size, size * rng.uniform(0.2, 0.5), 20, True),
        )
        return kinds[rng.integers(3)].rotate(tuple(rng.uniform(0, 360, 3) * rng.integers(2)))

    solid = primitive(28)
    for _ in range(rng.integers(4)):
        shift = tuple(rng.uniform(-12, 12, 3))
        solid = solid + primitive(22).translate(shift) if rng.random() < 0.6 else solid - primitive(14).translate(shift)
    solid = max(solid.decompose(), key=Manifold.volume).scale(tuple(rng.uniform(0.7, 1.4, 3)))
    return solid.rotate(tuple(rng.uniform(0, 360, 3) * rng.integers(2))).translate(tuple(rng.uniform(-100, 100, 3)))


def together(*meshes):
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    faces = [mesh.faces + start for mesh, start in zip(meshes, starts, strict=False)]
    return Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))


def moved(mesh, shift):
    return Mesh(mesh.vertices + shift, mesh.faces)


def unwelded(mesh, rng=None):
    return Mesh(mesh.vertices[mesh.faces].reshape(-1, 3), np.arange(mesh.faces.size).reshape(-1, 3))


def cracked(mesh, rng):
    loose = unwelded(mesh)
    return moved(loose, rng.normal(0, 2e-4, loose.vertices.shape))


def inside_out(mesh, rng=None):
    return Mesh(mesh.vertices, mesh.faces[:, ::-1])


def flipped(mesh, rng):
    return Mesh(mesh.vertices, np.where(rng.random((len(mesh.faces), 1)) < 0.4, mesh.faces[:, ::-1], mesh.faces))


def duplicated(mesh, rng):
    again = flipped(mesh, rng).faces[rng.random(len(mesh.faces)) < 0.3]
    return Mesh(mesh.vertices, np.concatenate([mesh.faces, again]))


def double_sided(mesh, rng=None):
    return together(mesh, inside_out(mesh))


def degenerate(mesh, rng):
    return Mesh(mesh.vertices, np.concatenate([mesh.faces, rng.choice(mesh.faces, 5)[:, [0, 1, 1]]]))


def holed(mesh, rng):
    return Mesh(mesh.vertices, np.delete(mesh.faces, rng.choice(len(mesh.faces), 1 + len(mesh.faces) // 100), axis=0))


def t_junction(mesh, rng):
    """One face is split in two, and its neighbour is not."""
    face, new = rng.integers(len(mesh.faces)), len(mesh.vertices)
    a, b, c = mesh.faces[face]
    faces = np.concatenate([np.delete(mesh.faces, face, axis=0), [[a, new, c], [new, b, c]]])
    return Mesh(np.vstack([mesh.vertices, mesh.vertices[[a, b]].mean(axis=0)]), faces)


def finned(mesh, rng):
    a, b, c = mesh.faces[rng.integers(len(mesh.faces))]
    normal = np.cross(mesh.vertices[b] - mesh.vertices[a], mesh.vertices[c] - mesh.vertices[a])
    tip = mesh.vertices[a] + 3 * normal / max(np.linalg.norm(normal), 1e-30)
    return Mesh(np.vstack([mesh.vertices, tip]), np.vstack([mesh.faces, [a, b, len(mesh.vertices)]]))


DAMAGES = (unwelded, cracked, inside_out, flipped, duplicated, double_sided, degenerate, holed, t_junction, finned)
