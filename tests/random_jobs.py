"""Small random jobs, by number: random solids, perhaps damaged, with random regions, loads and settings."""

import json
from dataclasses import replace

import numpy as np

import damage
import shapes
import soundness
import vfoam
from vfoam.job.job import Ball, Box, CellSize, Load, Painted, Resting, Solid
from vfoam.job.settings import GoalSettings
from vfoam.problem.prepare import prepare


def random_job(number):
    rng = np.random.default_rng(number)
    mesh = shapes.mesh_of(damage.random_solid(rng))
    if rng.random() < 0.4:
        mesh = rng.choice(damage.DAMAGES)(mesh, rng)
    axis, skin = rng.integers(3), rng.choice([0, 0, 0, 0.8])
    loads = [_load(_region(mesh, axis, 1, rng), rng) for _ in range(rng.choice([1, 1, 2]))]
    job = shapes.job(
        mesh,
        fixtures=(_region(mesh, axis, -1, rng),),
        loads=tuple(loads),
        solids=(Solid(_region(mesh, (axis + 1) % 3, 1, rng)),) if rng.random() < 0.15 else (),
        pattern=str(rng.choice(["struts", "struts", "struts", "walls"])),
        axis=str(rng.choice(list("xyz"))),
        skin=float(skin),
        drain=float(rng.choice([0, 3])),
        fill=round(rng.uniform(0.08, 0.45) + 0.2 * skin, 3),
        cells=int(rng.integers(4, 40)),
        min_strut=float(rng.choice([0.6, 0.8, 1.2])),
        pad=float(rng.choice([0.8, 1.5])),
        regularity=float(rng.choice([0, 0.1, 0.1, 1])),
        variation=int(rng.integers(1000)),
        iterations=int(rng.choice([0, 3, 8, 15])),
        move_seeds=bool(rng.random() < 0.85),
        polish=bool(rng.random() < 0.7),
    )
    job = _in_use(_styled(job, mesh, axis, rng), axis, rng)
    unloaded = job.goal.aim == "sturdy" or (not job.solver.iterations and rng.random() < 0.5)
    return replace(job, fixtures=(), loads=(), gravity=(0.0, 0.0, 0.0)) if unloaded else job


def _styled(job, mesh, axis, rng):
    """With a style, some of the artist's settings, and a printer."""
    struts, changes = job.foam.pattern == "struts", {}
    if rng.random() < 0.45:
        changes |= {"style": "organic", "blend": rng.uniform(), "contrast": rng.uniform(1, 6)}
        changes |= {"surface_cells": int(rng.choice([0, 40, 120])) * struts}
    if rng.random() < 0.15:
        changes |= {"stretch": rng.uniform(0.5, 2.5), "stretch_along": tuple(rng.normal(size=3).tolist())}
    if rng.random() < 0.1 and struts and not job.foam.skin:
        changes |= {"net_only": True, "fill": job.foam.fill / 2}
    if rng.random() < 0.1:
        changes |= {"strut": 1.3 * job.foam.min_strut}
    if rng.random() < 0.1:
        changes |= {"mirror": str(rng.choice(list("xyz")))}
    printer = replace(
        job.print,
        process=str(rng.choice(["filament", "resin", "powder"])),
        up=str(rng.choice(["z", "z", "-y", "x"])) if struts else job.foam.axis,
        self_supporting=bool(rng.random() < 0.35),
        line_width=float(rng.choice([0, 0.4])),
    )
    painted = (CellSize(_region(mesh, axis, 1, rng), rng.uniform(0.4, 2)),) if rng.random() < 0.15 else ()
    return replace(job, foam=replace(job.foam, **changes), print=printer, cell_sizes=painted)


def _in_use(job, axis, rng):
    """With an aim, and perhaps a spread, a weight, a torque, or a fixture that it is pressed onto."""
    goal = GoalSettings(
        aim=str(rng.choice(["stiffest", "stiffest", "stiffest", "lightest", "lightest", "cushion", "sturdy"])),
        max_deflection=float(rng.choice([0, 0, 0.3])),
        sink=float(rng.choice([0.05, 0.5])),
        spread=float(rng.choice([0, 0, 15])),
    )
    down, (first, *others) = -np.eye(3)[axis], job.loads
    job = replace(job, goal=goal, gravity=tuple((down * (rng.random() < 0.2)).tolist()))
    if rng.random() < 0.25:
        standing = Resting(job.fixtures[0], "xyz"[axis])
        return replace(job, fixtures=(standing,), loads=(Load(first.region, tuple((40 * down).tolist())),))
    if rng.random() < 0.2 and first.force:
        return replace(job, loads=(replace(first, torque=tuple((200 * rng.normal(size=3)).tolist())), *others))
    return job


def _region(mesh, axis, sign, rng):
    """A box, a ball or paint at one end of the mesh."""
    heights = sign * mesh.vertices[:, axis]
    level = heights.max() - rng.uniform(0.03, 0.2) * np.ptp(heights)
    corners = np.array([mesh.vertices.min(axis=0) - 1, mesh.vertices.max(axis=0) + 1])
    corners[int(sign < 0), axis] = sign * level
    chosen = np.flatnonzero(heights >= level)
    return (
        Box(*map(tuple, corners.tolist())),
        Ball(tuple(mesh.vertices[heights.argmax()].tolist()), rng.uniform(3, 9)),
        Painted(tuple(chosen.tolist()), tuple(rng.uniform(0.2, 1, len(chosen)).tolist())),
    )[rng.integers(3)]


def _load(region, rng):
    case = str(rng.choice(["a", "b"]))
    if rng.random() < 0.3:
        return Load(region, pressure=10 ** rng.uniform(-3, 0), case=case)
    return Load(region, force=tuple((10 ** rng.uniform(-1, 3) * rng.normal(size=3)).tolist()), case=case)


def verdict(job):
    """("sound", ""), ("refused", why) or ("unsound", faults). A refusal's cure is tried, and must work."""
    try:
        result = vfoam.run(job)
    except vfoam.JobError as refusal:
        if not refusal.cure:
            return "refused", str(refusal)
        job = replace(job, foam=replace(job.foam, **refusal.cure))
        try:
            result = vfoam.run(job)
        except vfoam.JobError as again:
            return "unsound", f"the cure {refusal.cure} is refused too: {again}"
    json.dumps(result.report, allow_nan=False)
    faults = soundness.faults(result.part, prepare(job))
    return ("unsound", "; ".join(faults)) if faults else ("sound", "")
