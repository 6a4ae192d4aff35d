"""From an object and its set-up to a job."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from vfoam.job.checks import LEAST_STRUTS_ACROSS
from vfoam.job.errors import JobError
from vfoam.job.job import Job, Load, Mesh, Painted, Solid, Vector
from vfoam.job.overrides import overridden
from vfoam.job.values import SECTIONS
from vfoam.shape import units

from . import fields
from .survey import Survey, recent

VERSION = 1  # of what a .blend stores
PRINTABLE = (10.0, 500.0)  # mm: the longest side of what desktop printers make
GRAVITY = 9.80665  # N/kg
DIRECTIONS = {
    "DOWN": (0, 0, -1),
    "UP": (0, 0, 1),
    "X": (1, 0, 0),
    "-X": (-1, 0, 0),
    "Y": (0, 1, 0),
    "-Y": (0, -1, 0),
}


def is_shape(obj: Any) -> bool:
    return obj is not None and obj.type == "MESH" and obj.vfoam.version > 0


def scene_millimetres(obj: Any) -> float:
    scene = (obj.users_scene or [bpy.context.scene])[0].unit_settings
    return 1000.0 if scene.system == "NONE" else 1000 * fields.typed(scene.scale_length)


def millimetres(obj: Any) -> float:
    """How many printed millimetres one Blender unit is."""
    return fields.typed(obj.vfoam.unit) or scene_millimetres(obj)


def direction(region: Any) -> np.ndarray:
    """The unit vector along which a force acts, or zero."""
    vector = np.array(DIRECTIONS.get(region.direction) or [fields.typed(each) for each in region.vector], float)
    return vector / (np.linalg.norm(vector) or 1)


def readings(obj: Any, survey: Survey) -> list[units.Reading]:
    """What size the shape may be meant to have. Blender's own metres state nothing, unless they suit a printer."""
    scene, sides = scene_millimetres(obj), np.array([fields.typed(side) for side in survey.size.tolist()])
    meant = scene != 1000 or PRINTABLE[0] <= sides.max() * scene <= PRINTABLE[1]
    return units.readings(sides, scene if meant else None)


def volume(obj: Any) -> float:
    """In mm³, for drawing."""
    return recent(obj).volume * millimetres(obj) ** 3


def obstacle(obj: Any, survey: Survey) -> str:
    """What keeps the set-up from being a job, with the cure; empty if nothing does."""
    setup = obj.vfoam
    kinds = {region.kind for region in setup.regions}
    if setup.version > VERSION:
        return "A newer vfoam made this set-up. Update the add-on."
    if not len(survey.faces):
        return "The mesh has no faces. Pick a solid shape."
    if not np.isfinite(survey.size).all():
        return "The mesh has vertices with no valid position. Delete them."
    if survey.size.min() <= 1e-6 * survey.size.max():
        return "The shape is flat. Give it a thickness, for example with a Solidify modifier."
    if survey.size.max() * millimetres(obj) < LEAST_STRUTS_ACROSS * setup.foam.min_strut:
        return f"The part is too small to hold a cell. Raise Size to {LEAST_STRUTS_ACROSS * setup.foam.min_strut:g} mm."
    for region in setup.regions:
        if region.group not in survey.groups:
            return f'There is no vertex group "{region.group}". Pick another, or remove it from the list.'
        if not survey.groups[region.group].any():
            cure = "Apply any Remesh modifier, then mark it again." if obj.modifiers else "Mark it again."
            return f'The vertex group "{region.group}" is empty. {cure}'
        if region.kind == "LOAD" and not (region.amount and (region.unit == "KPA" or direction(region).any())):
            return f'The load "{region.group}" is zero. Give it an amount and a direction.'
        if region.kind == "DRAIN" and not setup.foam.skin:
            return "An open net needs no drain hole. Choose Skin, or remove the hole from the list."
    if "LOAD" in kinds and "FIXTURE" not in kinds:
        return "Nothing holds the part. Mark where it stands or is fastened with Fixture."
    if "FIXTURE" in kinds and "LOAD" not in kinds:
        return "Nothing pushes on the part. Mark where the weight goes with Load."
    return ""


def job_of(obj: Any, survey: Survey, overrides: Sequence[str] = ()) -> Job:
    """The job, in mm from the origin. A fill or cells of 0 is Auto. Without loads it is for the even foam."""
    if problem := obstacle(obj, survey):
        raise JobError(problem)
    setup, unit = obj.vfoam, millimetres(obj)

    def each(kind: str) -> list[tuple[Any, np.ndarray]]:
        return [(region, survey.groups[region.group]) for region in setup.regions if region.kind == kind]

    job = Job(
        shape=Mesh(survey.vertices * unit, survey.faces),
        fixtures=tuple(_plain(weights) for _, weights in each("FIXTURE")),
        loads=tuple(_load(region, weights) for region, weights in each("LOAD")),
        solids=tuple(Solid(_plain(weights), fields.typed(region.depth)) for region, weights in each("SOLID")),
        drains=tuple(_vector(spot * unit) for _, weights in each("DRAIN") for spot in spots(survey, weights)),
        **{group: fields.read(setup, group) for group in SECTIONS},
    )
    job = overridden(job, overrides)
    return replace(job, solver=job.solver if job.loads else replace(job.solver, iterations=0))


def fingerprint(obj: Any, survey: Survey) -> tuple:
    """Equal for two set-ups that give the same job, and quick to find."""
    regions = [fields.values(each) for each in obj.vfoam.regions]
    settings = [fields.read(obj.vfoam, group) for group in SECTIONS]
    return (obj.session_uid, survey.digest, millimetres(obj), regions, settings)


def spots(survey: Survey, weights: np.ndarray) -> np.ndarray:
    """The middle (k, 3) of each connected piece of a group."""
    members = np.flatnonzero(weights)
    edges = np.concatenate([survey.faces[:, :2], survey.faces[:, 1:], survey.faces[:, ::2]])
    edges = np.searchsorted(members, edges[(weights[edges] > 0).all(axis=1)])
    piece = np.arange(len(members))
    while (piece[edges[:, 0]] != piece[edges[:, 1]]).any():
        np.minimum.at(piece, edges, piece[edges].min(axis=1, keepdims=True))
        piece = piece[piece]
    return np.array([survey.vertices[members[piece == each]].mean(axis=0) for each in np.unique(piece)]).reshape(-1, 3)


def _vector(values: np.ndarray) -> Vector:
    x, y, z = values.tolist()
    return (x, y, z)


def _plain(weights: np.ndarray) -> Painted:
    """A surface is held or solid, or it is not: the stronger half of a painted group counts."""
    return Painted(tuple(np.flatnonzero(weights >= weights.max() / 2).tolist()))


def _load(region: Any, weights: np.ndarray) -> Load:
    members = np.flatnonzero(weights)
    painted = Painted(tuple(members.tolist()), () if weights[members].min() == 1 else tuple(weights[members].tolist()))
    amount, case = fields.typed(region.amount), region.case.strip() or "default"
    if region.unit == "KPA":
        return Load(painted, pressure=amount / 1000, case=case)
    return Load(painted, force=_vector(direction(region) * amount * (GRAVITY if region.unit == "KG" else 1)), case=case)
