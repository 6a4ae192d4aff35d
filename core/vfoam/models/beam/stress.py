"""Stress and deflection throughout a solved frame."""

import numpy as np

from vfoam.job.settings import Material
from vfoam.models.beam import plates, rods
from vfoam.models.beam.algebra import dot
from vfoam.models.beam.frame import Frame
from vfoam.models.beam.plate_mesh import PlateMesh
from vfoam.models.model import Behaviour

STATIONS = np.array([-0.42, -0.15, 0.15, 0.42])  # along a rod's free length, from its middle
FIBRES = np.array([-0.8, -0.4, 0.0, 0.4, 0.8])  # across it, in radii: the middles of five slices of a like area
LAYERS = np.array([-0.375, -0.125, 0.125, 0.375])  # through a plate, in thicknesses


def behaviour_of(frame: Frame, mesh: PlateMesh, material: Material, forces: np.ndarray) -> Behaviour:
    moved = frame.moved(forces)
    points, volumes, displacement, stress = zip(_in_rods(frame, moved), _in_plates(mesh, material, moved), strict=True)
    compliance = (forces * moved).sum(axis=(1, 2)) / 2
    return Behaviour(np.vstack(points), np.hstack(volumes), compliance, np.hstack(displacement), np.hstack(stress))


def axial_forces(frame: Frame, moved: np.ndarray) -> np.ndarray:
    """(cases, m), positive in tension."""
    return frame.springs.stretch * dot(rods.modes(frame.rods, moved[:, frame.ends])[0], frame.springs.axis)


def _in_rods(frame: Frame, moved: np.ndarray) -> tuple[np.ndarray, ...]:
    springs, radius, ends = frame.springs, frame.foam.radii, moved[:, frame.ends]
    slip, twist = rods.modes(frame.rods, ends)
    area, modulus = np.pi * radius**2, np.pi * radius**3 / 4
    lever = np.cross(springs.axis, slip) * springs.shear[:, None]  # the shear force, turned as the moment that it makes
    torque = dot(twist, springs.axis)
    middle = (twist - torque[..., None] * springs.axis) * springs.bending[:, None]
    moment = middle[:, :, None] - lever[:, :, None] * (springs.free[:, None] * STATIONS)[..., None]
    bending = np.linalg.norm(moment, axis=3) / modulus[:, None]
    normal = (axial_forces(frame, moved) / area)[..., None, None] + bending[..., None] * FIBRES
    shear = dot(lever, lever) / area**2 + (0.7 * torque * springs.torsion / (2 * modulus)) ** 2
    stress = np.sqrt(normal**2 + 3 * shear[..., None, None])

    shares = np.repeat(np.column_stack([0.5 - STATIONS, 0.5 + STATIONS]), len(FIBRES), axis=0)
    points, displacement = shares @ frame.foam.points[frame.foam.edges], shares @ ends[..., :3]
    volumes = np.repeat(springs.volume / len(shares), len(shares))
    return points.reshape(-1, 3), volumes, displacement.reshape(len(moved), -1, 3), stress.reshape(len(moved), -1)


def _in_plates(mesh: PlateMesh, material: Material, moved: np.ndarray) -> tuple[np.ndarray, ...]:
    corners, height = moved[:, mesh.faces], mesh.thickness[:, None] * LAYERS
    membrane, curvature = (np.einsum("kcsj,nkcj->nks", rows, corners) for rows in plates.in_plane(mesh))
    strain = membrane[:, :, None] + height[..., None] * curvature[:, :, None]
    xx, yy, xy = np.moveaxis(strain @ plates.plane_stress(material), 3, 0)
    stress = np.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2).reshape(len(moved), -1)
    points = mesh.triangles.mean(axis=1)[:, None] + height[..., None] * mesh.normals[:, None]
    volumes = np.repeat(mesh.areas * mesh.thickness / len(LAYERS), len(LAYERS))
    return points.reshape(-1, 3), volumes, np.repeat(corners[..., :3].mean(axis=2), len(LAYERS), axis=1), stress
