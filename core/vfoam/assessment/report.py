"""The report: its figures as plain data, and as a few plain lines."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from vfoam.assessment.assess import Assessment
    from vfoam.foam.foam import Design
    from vfoam.models.model import Behaviour
    from vfoam.part.build import Part
    from vfoam.printing.check import PrintCheck
    from vfoam.study import Study

VERSION = 1
NOTE = "These are linear-elastic predictions for a flawless print. Layers, creep and large bends are not modelled."
HOT_SPOT = 1.5  # the peak stress is taken as at least this many times the 99th percentile, for notches at joints
SAFEST = 1e6  # stands for a factor without limit, which JSON cannot hold
LARGE_BEND = 0.05  # of the part's size: past this a linear prediction is no longer to be trusted
NEEDS_LOADS = (
    "analysis", "compliance_Nmm", "max_deflection_mm", "stress_MPa", "breaking_factor", "buckling_factor",
    "safety_factor", "gain", "even_compliance_Nmm", "cases", "handling",
)  # fmt: skip


def figures(
    study: "Study",
    design: "Design",
    part: "Part",
    print_check: "PrintCheck",
    assessment: "Assessment | None",
    history: list[dict],
    seconds: float,
) -> dict:
    problem, shape = study.problem, study.problem.shape
    found = {
        "version": VERSION,
        "mass_g": part.volume * problem.job.material.density / 1000,
        "volume_mm3": part.volume,
        "fill": part.volume / shape.volume,
        "size_mm": np.ptp(shape.bounds, axis=0).tolist(),
        "cells": study.cells_in_use(design),
        "struts": len(part.foam.edges),
        "triangles": len(part.faces),
        "model": study.model_name,
        "iterations": len(history[1:]),
        "seconds": seconds,
    }
    found |= _under_load(study, assessment) if assessment else dict.fromkeys(NEEDS_LOADS)
    warnings = [*problem.warnings, *part.warnings, *print_check.warnings]
    if assessment:
        warnings += [*assessment.behaviour.warnings, *study.model_warnings(part.foam), *_cautions(found, shape.size)]
    return found | {
        "history": history,
        "print_check": print_check.summary(),
        "repairs": list(problem.repairs),
        "warnings": warnings,
        "note": NOTE,
    }


def _under_load(study: "Study", assessment: "Assessment") -> dict:
    problem, behaviour, strength = study.problem, assessment.behaviour, study.problem.job.material.strength
    compliance = float(behaviour.compliance.sum())
    (stress, peak), deflection = _stresses(behaviour), _deflection(behaviour)
    breaking, buckling = strength / max(peak, strength / SAFEST), min(assessment.buckling, SAFEST)
    forces = np.zeros(len(problem.cases))
    for load in problem.loads:
        forces[load.case] += np.linalg.norm(load.traction, axis=1) @ load.patch.areas
    keys = ("force_N", "compliance_Nmm", "max_deflection_mm", "stress_MPa")
    rows = np.column_stack([forces, behaviour.compliance, deflection, stress]).tolist()
    return {
        "analysis": assessment.method,
        "compliance_Nmm": compliance,
        "max_deflection_mm": float(deflection.max()),
        "stress_MPa": float(stress.max()),
        "breaking_factor": breaking,
        "buckling_factor": buckling,
        "safety_factor": min(breaking, buckling),
        "gain": assessment.even_compliance / compliance,
        "even_compliance_Nmm": assessment.even_compliance,
        "cases": {name: dict(zip(keys, row, strict=True)) for name, row in zip(problem.cases, rows, strict=True)},
        "handling": {
            "force_N": assessment.push,
            "max_deflection_mm": float(_deflection(assessment.handling).max()),
            "safety_factor": strength / max(_stresses(assessment.handling)[1], strength / SAFEST),
        },
    }


def _stresses(behaviour: "Behaviour") -> tuple[np.ndarray, float]:
    """Per case, the stress that 99% of the material stays below; and the peak stress of all cases."""
    found, shares = [], np.array([0.99, 0.9995]) * behaviour.volumes.sum()
    for stress in behaviour.stress:
        order = np.argsort(stress)
        found.append(stress[order[np.searchsorted(behaviour.volumes[order].cumsum(), shares)]])
    usual, rare = np.transpose(found)
    return usual, float(max(HOT_SPOT * usual.max(), rare.max()))


def _deflection(behaviour: "Behaviour") -> np.ndarray:
    return np.linalg.norm(behaviour.displacement, axis=2).max(axis=1)


def _cautions(found: dict, size: float) -> list[str]:
    cure = "Raise the fill, lower the load, or choose a stronger material."
    cautions = {
        f"The part may break under its load. {cure}": found["breaking_factor"] < 1,
        "The foam may buckle under its load. Raise the fill or the thinnest strut.": found["buckling_factor"] < 1,
        "A light push from the side may break the part. Raise the thinnest strut.": found["handling"]["safety_factor"]
        < 1,
        "The part bends so far that these figures are only rough.": found["max_deflection_mm"] > LARGE_BEND * size,
    }
    return [caution for caution, applies in cautions.items() if applies]


def summary(report: dict) -> list[str]:
    """The report in a few plain lines."""
    lines = [f"Weighs {report['mass_g']:.1f} g, {100 * report['fill']:.1f}% of the solid shape."]
    if report["compliance_Nmm"] is not None:
        limit = "break" if report["breaking_factor"] <= report["buckling_factor"] else "buckle"
        push, give = report["handling"]["force_N"], report["handling"]["max_deflection_mm"]
        lines += [f"{report['gain']:.1f} times as stiff as an even foam of the same weight."] * (report["gain"] != 1)
        lines += [
            f"Bends {report['max_deflection_mm']:.3g} mm under its load.",
            f"Takes {report['safety_factor']:.1f} times its load before it may {limit}.",
            f"A push of {push:g} N on its softest side bends it {give:.2g} mm.",
            report["note"],
        ]
    return (
        lines
        + [f"Repaired: {each}" for each in report["repairs"]]
        + [f"Warning: {each}" for each in report["warnings"]]
    )
