"""Small meshes and jobs for the tests."""

from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from manifold3d import Manifold

from vfoam.job.job import Box, Job, Load, Mesh
from vfoam.job.settings import FoamSettings, GoalSettings, PrintSettings, SolverSettings

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared meshes and jobs are absent")


def mesh_of(solid):
    mesh = solid.to_mesh64()
    return Mesh(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int64))


def box(x=20.0, y=20.0, z=20.0):
    """From the origin to (x, y, z), in twelve triangles."""
    return mesh_of(Manifold.cube((x, y, z)))


def ball(radius=12.0, segments=24):
    return mesh_of(Manifold.sphere(radius, segments))


def corner(size=30.0, width=12.0):
    """A concave L that stands on its foot."""
    return mesh_of(Manifold.cube((size, width, width)) + Manifold.cube((width, width, size)))


def tube(outer=14.0, inner=5.0, height=16.0):
    """An upright cylinder with a hole through it."""
    return mesh_of(Manifold.cylinder(height, outer, outer, 24) - Manifold.cylinder(height, inner, inner, 24))


def job(mesh=None, force=(20.0, 0.0, 0.0), **changes):
    """The mesh (a 20 mm cube by default), held at its bottom and pushed at its top.

    `changes` are fields of the job, or of its goal, foam, solver or print settings.
    """
    mesh = box() if mesh is None else mesh
    low, high = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
    flat = [np.count_nonzero(mesh.vertices[:, 2] == end[2]) > 2 for end in (low, high)]
    bottom, top = (high[2] - low[2]) * np.where(flat, 0.005, 0.1)
    held = Box(tuple((low - 1).tolist()), tuple((high + 1)[:2].tolist() + [float(low[2] + bottom)]))
    pushed = Box(tuple((low - 1)[:2].tolist() + [float(high[2] - top)]), tuple((high + 1).tolist()))
    changes = {"fill": 0.25, "cells": 20, "pad": 1.0, "iterations": 5} | changes
    groups = {
        name: group(**{each.name: changes.pop(each.name) for each in fields(group) if each.name in changes})
        for name, group in (
            ("goal", GoalSettings),
            ("foam", FoamSettings),
            ("solver", SolverSettings),
            ("print", PrintSettings),
        )
    }
    return Job(**{"shape": mesh, "fixtures": (held,), "loads": (Load(pushed, force),)} | groups | changes)
