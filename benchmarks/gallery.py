"""Pictures of parts with the settings of a new set-up: unloaded and loaded, whole and close up.

    python -m benchmarks.gallery FOLDER [cube lamp-unloaded ...] [--bpy PYTHON] [--pixels 700]

Shapes from ../shared/meshes are skipped without it, and Suzanne and the word without a Python that has bpy.
"""

import argparse
import subprocess
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import vfoam
from benchmarks.render import camera, render, save_png
from vfoam.job.job import Ball, Box, Job, Load, Mesh
from vfoam.job.presets import LINING
from vfoam.job.settings import FoamSettings, GoalSettings, PrintSettings, SolverSettings
from vfoam.part.export import write_part
from vfoam.suggest import roomiest, suggest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "meshes"
STATES = ("unloaded", "loaded")
HERO = ("lamp-unloaded", "bracket-loaded")  # the picture that opens the README, of the project's own shapes


@dataclass(frozen=True)
class Piece:
    """It is held at its bottom and pressed on its top, unless `held` and `pressed` say where."""

    shape: Path | Mesh
    scale: float = 1.0
    up: str = "z"
    turn: float = -60.0
    aim: tuple[float, float] = (0.5, 0.6)
    held: Box | None = None
    pressed: Box | Ball | None = None
    net_only: bool = False


def lamp() -> Mesh:
    """A twisted, fluted shade, open at both ends."""
    rise, turn = np.meshgrid(np.linspace(0, 1, 70), np.linspace(0, 2 * np.pi, 144, endpoint=False), indexing="ij")
    radius = (23 + 27 * np.sin(np.pi * (0.1 + 0.9 * rise) ** 0.75) ** 2) * (1 + 0.07 * np.cos(5 * (turn - 1.3 * rise)))
    vertices = np.stack([radius * np.cos(turn), radius * np.sin(turn), 125 * rise], axis=2).reshape(-1, 3)
    index = np.arange(len(vertices)).reshape(rise.shape)
    beside = np.roll(index, -1, axis=1)
    faces = np.stack([index[:-1], beside[:-1], beside[1:], index[:-1], beside[1:], index[1:]], axis=2)
    return Mesh(vertices, faces.reshape(-1, 3))


def pieces(folder: Path) -> dict[str, Piece]:
    wall, shelf = Box((-1, -16, -1), (0.1, 16, 81)), Box((60, -16, 79.9), (101, 16, 81))
    return {
        "spot": Piece(SHARED / "spot_quads.obj", 50, "y", 115, (0.7, 0.7), pressed=Ball((0, 12, 22), 10)),
        "cat": Piece(SHARED / "cat.obj", 38, "y", -15, (0.25, 0.3), pressed=Ball((28, 68, -4), 11)),
        "hand": Piece(SHARED / "hand_open_wrist.obj", 140, "y", 10, (0.5, 0.7)),
        "boot": Piece(SHARED / "boot.obj", 400, "y", 25, (0.5, 0.4)),
        "suzanne": Piece(folder / "suzanne.stl", turn=-70),
        "bracket": Piece(ROOT / "sample_scenes" / "bracket.stl", aim=(0.6, 0.8), held=wall, pressed=shelf),
        "idler": Piece(SHARED / "prusa_y_belt_idler.stl", turn=-35),
        "cube": Piece(ROOT / "benchmarks" / "meshes" / "cube.stl", aim=(0.6, 0.7)),
        "lamp": Piece(lamp(), aim=(0.5, 0.85), net_only=True),
        "word": Piece(folder / "word.stl", turn=-78, aim=(0.4, 0.4)),
    }


def job_of(piece: Piece, loaded: bool) -> Job:
    """As the panel sets it up: the lightest that bears 5 kg; or with no load sturdy, and a lamp even."""
    foam = FoamSettings(style="organic", lining=LINING, net_only=piece.net_only)
    up = np.eye(3)["xyz".index(piece.up)]
    job = Job(
        shape=piece.shape,
        scale=piece.scale,
        gravity=Job.gravity if loaded else tuple(0 - up),
        goal=GoalSettings(aim="sturdy", spread=15.0),
        foam=foam,
        print=PrintSettings(up=piece.up, self_supporting=True),
    )
    if loaded:
        low, high = roomiest(job).shape.bounds
        rest = up * (1 + 0.97 * (high - low))
        held, pressed = Box(tuple(low - 1), tuple(high + 1 - rest)), Box(tuple(low - 1 + rest), tuple(high + 1))
        load = Load(piece.pressed or pressed, tuple(-50 * up))
        job = replace(job, fixtures=(piece.held or held,), loads=(load,), goal=replace(job.goal, aim="lightest"))
    elif piece.net_only:
        job = replace(job, gravity=Job.gravity, goal=GoalSettings(), solver=SolverSettings(iterations=0))
    chosen = suggest(job, choose_surface=True)
    return replace(job, foam=replace(foam, fill=chosen.fill, cells=chosen.cells, surface_cells=chosen.surface_cells))


def pictures(piece: Piece, loaded: bool, stem: Path, pixels: int, lights: int) -> np.ndarray:
    """The whole beside a close-up. The part and its job are saved, for the referee."""
    began, job = time.process_time(), job_of(piece, loaded)
    result = vfoam.run(job)
    part, foam, seconds = result.part, job.foam, time.process_time() - began
    print(
        f"{stem.name}: fill {foam.fill}, {foam.cells} cells under {foam.surface_cells}, {len(part.faces):,} triangles, "
        f"compliance {result.report['compliance_Nmm']}, {seconds:.0f} s of CPU",
        flush=True,
    )
    write_part(part.vertices, part.faces, stem.with_suffix(".stl"))
    vfoam.write_job(job, stem.with_suffix(".toml"))
    scene = part.vertices, part.faces, result.shading.normals, camera(piece.up, piece.turn, 18), pixels
    return np.hstack([render(*scene, lights=lights), render(*scene, 3, piece.aim, lights)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--bpy", default=next(ROOT.glob(".venv-bpy-*/bin/python"), None))
    parser.add_argument("--pixels", type=int, default=700)
    parser.add_argument("--lights", type=int, default=32)
    asked = parser.parse_args()
    asked.folder.mkdir(parents=True, exist_ok=True)
    if asked.bpy and not (asked.folder / "word.stl").exists():
        subprocess.run([asked.bpy, Path(__file__).with_name("gallery_shapes.py"), asked.folder], check=True)
    wholes = {}
    for name, piece in pieces(asked.folder).items():
        states = [state for state in STATES if not asked.names or {name, f"{name}-{state}"} & set(asked.names)]
        if not states:
            continue
        if isinstance(piece.shape, Path) and not piece.shape.exists():
            print(f"{name}: skipped, as there is no {piece.shape}")
            continue
        for state in states:
            stem = asked.folder / f"{name}-{state}"
            picture = pictures(piece, state == "loaded", stem, asked.pixels, asked.lights)
            save_png(picture, stem.with_suffix(".png"))
            wholes[stem.name] = picture[:, : asked.pixels]
    if set(HERO) <= set(wholes):
        save_png(np.hstack([wholes[name] for name in HERO]), asked.folder / "hero.png", colours=64)


if __name__ == "__main__":
    main()
