"""What a report says, in the panel's words."""

from typing import Any

from .. import jobs
from .text import figure

LEAST_SAFE = 2.0  # prints vary from their data sheets by about this much
ALIKE = 0.02  # two parts whose figures are this close would measure the same
CHANGES = {
    "scaled": "This part was scaled after it was checked.",
    "edited": "This part was edited after it was checked.",
    "turned": "This part was laid on another side after it was checked.",
}
OPEN = "Its surface is open, so a slicer may print it wrong. Close the holes, or undo."


def figures(report: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [("Weighs", f"{figure(report['mass_g'])} g, {report['fill']:.0%} fill")]
    if report["safety_factor"] is not None:
        rows.append(("Bends", f"{figure(report['max_deflection_mm'])} mm"))
        rows.append(("Gives way at", _limit(report)))
    return rows


def _kilograms(report: dict[str, Any]) -> float:
    """The load, where one figure can say it; else 0."""
    forces = [case["force_N"] for case in report["cases"].values()]
    return forces[0] / jobs.GRAVITY if len(forces) == 1 else 0


def _limit(report: dict[str, Any]) -> str:
    if load := _kilograms(report):
        return f"{figure(load * report['safety_factor'])} kg"
    return f"{figure(report['safety_factor'])}× the load"


def verdict(report: dict[str, Any]) -> tuple[str, str]:
    """One sentence to act on, and its icon. The tick is for a part that no warning puts in doubt."""
    safety, kilograms = report["safety_factor"], _kilograms(report)
    load = f"its load of {figure(kilograms)} kg" if kilograms else "its load"
    if safety < 1:
        return f"Too weak for {load}. Raise Fill or Size, or pick a stronger material.", "CANCEL"
    if safety < LEAST_SAFE:
        return f"Takes only {figure(safety)}× {load}, and prints vary. Raise Fill to be safe.", "ERROR"
    if doubts := report.get("doubts"):
        return f"May take {figure(safety)}× {load}. {doubts[0]}", "ERROR"
    return f"Takes {figure(safety)}× {load}.", "CHECKMARK"


def comparison(report: dict[str, Any], earlier: dict[str, Any]) -> list[tuple[str, bool]]:
    """What got better (True) and what got worse since the part that this one went on from."""
    rows = [("mass_g", "Lighter", "Heavier", lambda each: f"{figure(each['mass_g'])} g")]
    if report["safety_factor"] is not None and earlier["safety_factor"] is not None:
        rows.append(
            ("max_deflection_mm", "Bends less", "Bends more", lambda each: f"{figure(each['max_deflection_mm'])} mm")
        )
        rows.append(("safety_factor", "Weaker", "Stronger", _limit))
    return [
        (
            f"{less if report[key] < earlier[key] else more}: {words(report)}, was {words(earlier)}",
            (report[key] > earlier[key]) == (key == "safety_factor"),
        )
        for key, less, more, words in rows
        if abs(report[key] - earlier[key]) > ALIKE * earlier[key] and words(report) != words(earlier)
    ]
