"""What `blender --command vfoam` calls."""

import json

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")
scenes = pytest.importorskip("scenes")


def save(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return str(path)


def test_every_shape_gets_a_part_inside_the_folder_whatever_fails(addon, tmp_path, capfd):
    scenes.cube(name="!Unheld").vfoam.regions.remove(0)
    scenes.cube(name="../up", loaded=False)
    hidden = scenes.cube(name="..\\UP", loaded=False)
    hidden.modifiers.new("Array", "ARRAY").relative_offset_displace = (0.5, 0, 0)
    hidden.hide_viewport = True
    (tmp_path / "broken.blend").write_text("not a scene")
    files = [str(tmp_path / "broken.blend"), save(tmp_path / "a.blend")]
    assert addon.command.main([*files, "--out", str(tmp_path / "out")]) == 2
    said = capfd.readouterr().out
    assert "2 of 4 jobs done" in said and "Nothing holds the part" in said
    parts = list(tmp_path.rglob("*.stl"))
    assert {path.parent for path in parts} == {tmp_path / "out"} and len({path.name.lower() for path in parts}) == 2
    lengths = [json.loads(path.with_suffix(".json").read_text())["size_mm"][0] for path in parts]
    assert sorted(lengths) == pytest.approx([20, 30], rel=1e-4)


def test_flags_pick_objects_and_override_settings(addon, tmp_path):
    scenes.cube(name="Other")
    scenes.cube(name="Wanted")
    flags = [
        "--object",
        "Wanted",
        "--size",
        "25",
        "--set",
        "pattern=walls",
        "--set",
        "fill=45%",
        "--set",
        "iterations=1",
    ]
    assert addon.command.main([save(tmp_path / "a.blend"), "--out", str(tmp_path), *flags]) == 0
    assert [path.name for path in tmp_path.glob("*.stl")] == ["a-Wanted.stl"]
    triangles = scenes.stl_triangles(tmp_path / "a-Wanted.stl")
    assert np.ptp(triangles.reshape(-1, 3), axis=0) == pytest.approx([25] * 3, rel=1e-4)
    assert scenes.volume(triangles) == pytest.approx(0.45 * 25**3, rel=0.02)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--set", "fil=0.2"], "fill"),
        (["--set", "fill=7"], "at most"),
        (["--size", "nan"], "NaN"),
        (["--object", "Nobody"], "No object of this name"),
        (["--colour"], "unrecognized"),
    ],
)
def test_a_mistake_in_the_flags_is_named(addon, tmp_path, capfd, flags, said):
    scenes.cube()
    assert addon.command.main([save(tmp_path / "a.blend"), "--out", str(tmp_path), *flags]) == 2
    assert said in "".join(capfd.readouterr())


def test_a_worker_that_cannot_start_is_a_fault_with_its_cause(addon, tmp_path, capfd, monkeypatch):
    addon.live.cancel()
    monkeypatch.setattr(addon.worker, "START", "import a_missing_library")
    scenes.cube()
    assert addon.command.main([save(tmp_path / "a.blend"), "--out", str(tmp_path)]) == 1
    said = capfd.readouterr().out
    assert "No module named 'a_missing_library'" in said and ".log" in said
