"""The panel of a finished part: its report in plain words, its colors and its export."""

from typing import Any

from .. import jobs, parts
from . import plot
from .text import figure, in_panel_terms, pair, paragraph, section

LEAST_SAFE = 2.0  # prints vary from their data sheets by about this much


def draw(layout: Any, part: Any) -> None:
    if part.vfoam_result.version > jobs.VERSION:
        paragraph(layout, "A newer vfoam made this part. Update the add-on to see its report.", "INFO")
        return
    report = parts.report(part)
    column = layout.column(align=True)
    for name, value in figures(report):
        pair(column, name, value)
    if report["safety_factor"] is not None:
        paragraph(layout, *verdict(report["safety_factor"]))
        if len(report["history"]) > 1:
            _history(layout, report)
        layout.row().prop(part.vfoam_result, "color", expand=True)
    row = layout.row(align=True)
    row.scale_y = 1.5
    for suffix in ("STL", "3MF"):
        row.operator("vfoam.export_part", text=f"Export {suffix}").format = suffix
    column = layout.column()
    column.operator("vfoam.show_shape", icon="BACK")
    if report["safety_factor"] is not None:
        column.operator("vfoam.run", text="Optimize Further", icon="PLAY")
    if report["warnings"] and (body := section(layout, "Warnings", icon="ERROR")):
        for warning in report["warnings"]:
            paragraph(body, in_panel_terms(warning), "DOT")
    if body := section(layout, "Print Check", closed=True):
        _print_check(body, part, report["print_check"])
    if report["repairs"] and (body := section(layout, "Repairs to the Shape", closed=True)):
        for repair in report["repairs"]:
            paragraph(body, in_panel_terms(repair), "DOT")
    if body := section(layout, "Details", closed=True):
        _details(body, report)


def figures(report: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [
        ("Size", " × ".join(figure(side) for side in report["size_mm"]) + " mm"),
        ("Weighs", f"{figure(report['mass_g'])} g, {report['fill']:.0%} fill"),
    ]
    if report["safety_factor"] is not None:
        rows.append(("Bends", f"{figure(report['max_deflection_mm'])} mm"))
        rows.append(("Gives way at", _limit(report)))
    return rows


def _limit(report: dict[str, Any]) -> str:
    """In kilograms where one figure can say it."""
    forces = [case["force_N"] for case in report["cases"].values()]
    if len(forces) == 1 and forces[0] > 0:
        return f"about {figure(forces[0] * report['safety_factor'] / jobs.GRAVITY)} kg"
    return f"{figure(report['safety_factor'])}× the load"


def verdict(safety: float) -> tuple[str, str]:
    """A sentence and its icon."""
    if safety < 1:
        return "Too weak for its load. Raise Fill or Size, or pick a stronger material.", "CANCEL"
    if safety < LEAST_SAFE:
        return f"Takes only {figure(safety)}× its load, and prints vary. Raise Fill to be safe.", "ERROR"
    return f"Takes {figure(safety)}× its load.", "CHECKMARK"


def _history(layout: Any, report: dict[str, Any]) -> None:
    row = layout.box().row()
    row.template_icon(plot.icon(tuple(step["gain"] for step in report["history"])), scale=4.5)
    column = row.column(align=True)
    column.scale_y = 0.9
    column.separator(factor=1.2)
    gain, steps = report["gain"], report["iterations"]
    for line in (f"{gain:.1f}× as stiff as", "an even foam of", "the same weight,", f"after {steps} steps"):
        column.label(text=line)


def _print_check(layout: Any, part: Any, check: dict[str, Any]) -> None:
    column = layout.column(align=True)
    pair(column, "For", f"{check['process'].title()}, {check['up'].upper()} up")
    pair(column, "Pieces", str(check["pieces"]))
    pair(column, "Thinnest", f"{figure(check['thinnest_mm'])} mm")
    pair(column, "Trapped", f"{figure(check['trapped_mm3'])} mm³" if check["sealed_voids"] else "nothing")
    pair(column, "In mid-air", f"{check['low_points']} low points")
    pair(column, "Overhangs", f"{check['overhang_share']:.0%} by length")
    layout.prop(part.vfoam_result, "highlight")


def _details(layout: Any, report: dict[str, Any]) -> None:
    column = layout.column(align=True)
    for name, key in (("Cells", "cells"), ("Struts", "struts"), ("Triangles", "triangles")):
        pair(column, name, f"{report[key]:,}")
    pair(column, "Took", f"{figure(report['seconds'])} s")
    if report["safety_factor"] is not None:
        pair(column, "Stress", f"{figure(report['stress_MPa'])} MPa")
        for name, key in (("Breaks at", "breaking_factor"), ("Buckles at", "buckling_factor")):
            if report[key] is not None:
                pair(column, name, f"{figure(report[key])}× the load")
        for name, case in report["cases"].items() if len(report["cases"]) > 1 else ():
            pair(column, name, f"bends {figure(case['max_deflection_mm'])} mm")
        if push := report["handling"]:
            paragraph(
                layout,
                f"A push of {figure(push['force_N'])} N from another side bends it {figure(push['max_deflection_mm'])} "
                f"mm; it takes {figure(push['safety_factor'])}× that.",
            )
        paragraph(layout, report["note"], dim=True)
    layout.operator("vfoam.add_skeleton", icon="MOD_SKIN")
