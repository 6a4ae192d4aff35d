"""The zip, and enabling what is in it."""

import re
import runpy
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from archives import unzipped

bpy = pytest.importorskip("bpy")
scenes = pytest.importorskip("scenes")

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_the_zip_passes_blenders_validator_and_is_under_200_mb(built_zip):
    tool = Path(bpy.utils.system_resource("SCRIPTS")) / "addons_core" / "bl_pkg" / "cli" / "blender_ext.py"
    done = subprocess.run([sys.executable, tool, "validate", built_zip], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert built_zip.stat().st_size < 200e6


def test_the_zip_has_the_projects_version_and_a_wheel_for_each_dependency_but_numpy(built_zip):
    with zipfile.ZipFile(built_zip) as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    wheels = {Path(path).name.split("-")[0] for path in manifest["wheels"]}
    needed = {re.match(r"\w+", each)[0] for each in PROJECT["dependencies"]}
    assert needed - wheels == {"numpy"}
    assert manifest["version"] == PROJECT["version"]


def test_no_wheel_holds_shewchuks_triangle(built_zip):
    wheels = [data for name, data in unzipped(built_zip.read_bytes()).items() if name.endswith(".whl")]
    its_words = b"Internal error in segmentintersection()"
    assert wheels and not [name for wheel in wheels for name, data in unzipped(wheel).items() if its_words in data]


def test_the_core_wheel_is_the_same_each_time():
    core_wheel = runpy.run_path(str(ROOT / "scripts" / "build_extension.py"))["core_wheel"]
    assert core_wheel() == core_wheel()


def test_blender_loads_no_heavy_library(addon, tmp_path):
    scenes.cube()
    scenes.panel(addon)
    bpy.ops.vfoam.export_job(filepath=str(tmp_path / "job"))
    assert not {"scipy", "numba", "igl", "manifold3d", "trimesh"} & sys.modules.keys()


@pytest.mark.parametrize(
    ("name", "style", "aim"),
    [
        ("bracket", "organic", "lightest"),
        ("bone", "truss", "stiffest"),
        ("insole", "truss", "cushion"),
        ("dome", "organic", "stiffest"),
        ("shear_cube", "truss", "stiffest"),
        ("suzanne", "organic", "lightest"),
        ("lamp", "organic", "stiffest"),
    ],
)
def test_each_sample_is_ready_to_run(addon, name, style, aim):
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "sample_scenes" / f"{name}.blend"))
    job = scenes.job_of(addon)
    assert (job.foam.style, job.goal.aim) == (style, aim)
    assert scenes.panel(addon).can_press("Make Foam" if job.loads else "Make Even Foam")


def test_the_panel_names_a_library_that_does_not_load(addon, monkeypatch):
    addon.live.cancel()
    monkeypatch.setattr(addon.worker, "START", f"import sys; sys.modules['scipy'] = None; {addon.true_start}")
    shape = scenes.cube()
    scenes.tick_until(addon.live, lambda: addon.live.watch(shape))
    said = scenes.panel(addon).text
    addon.live.cancel()
    assert "library scipy" in said and "install its zip again" in said
