"""The worker while Blender stays responsive, and every way in which a run can end."""

import json
import os
import tomllib

import pytest

bpy = pytest.importorskip("bpy")
scenes = pytest.importorskip("scenes")


@pytest.fixture
def live(addon):
    return addon.live


def start(addon, **settings):
    shape = scenes.cube(**settings)
    addon.live.start(shape, addon.survey.read(shape))
    return shape, addon.live.state.worker.process


@pytest.mark.parametrize(("fill", "cells"), [(2, 8), (2, 600), (2, 0)])
def test_one_press_cures_an_impossible_set_up(addon, live, fill, cells):
    foam = scenes.cube().vfoam.foam
    foam.fill, foam.cells = fill / 100, cells
    drawn = scenes.tried(addon)
    assert drawn.can_press("Use These Values") and not drawn.can_press("Make Foam")
    bpy.ops.vfoam.cure()
    assert scenes.tried(addon).can_press("Make Foam")
    assert (bool(foam.fill), bool(foam.cells)) == (bool(fill), bool(cells))
    assert abs(live.state.verdict.work.task.foam["points"]).max() == pytest.approx(10, abs=1)


def test_auto_leaves_room_beyond_a_skin_and_a_job_file_has_what_it_chose(addon, tmp_path):
    setup = scenes.cube().vfoam
    setup.auto_fill = setup.auto_cells = True
    setup.foam.skin = 2
    assert scenes.tried(addon).can_press("Make Foam")
    assert 1 - (16 / 20) ** 3 + 0.05 < setup.fill / 100 < 0.8
    bpy.ops.vfoam.export_job(filepath=str(tmp_path / "job.toml"))
    assert tomllib.loads((tmp_path / "job.toml").read_text())["foam"]["fill"] == pytest.approx(setup.fill / 100)
    setup.auto_fill = False
    assert setup.foam.fill == pytest.approx(setup.fill / 100)


def test_the_panel_says_when_the_thinnest_strut_drives_the_fill_up(addon):
    setup = scenes.cube(loaded=False).vfoam
    setup.auto_fill = True
    assert "thinnest strut" not in scenes.tried(addon).text
    setup.cell_size = 4
    assert "thinnest strut, 0.8 mm" in scenes.tried(addon).text


def test_a_thin_plate_is_said_to_be_too_thin(addon):
    shape = scenes.cube()
    shape.scale.z, shape.vfoam.auto_fill, shape.vfoam.auto_cells = 0.08, True, True
    drawn = scenes.tried(addon)
    assert "too thin to gain from foam" in drawn.text and not drawn.can_press("Make Foam")


def test_cancel_stays_in_its_row_throughout_a_run(addon, live):
    start(addon, iterations=5000)
    rows = set()

    def optimizing():
        rows.add([text for text, _ in scenes.panel(addon).items].index("Cancel"))
        return live.state.run.steps

    scenes.tick_until(live, optimizing)
    assert len(rows) == 1


def test_stop_and_keep_gives_a_part_as_one_undo_step_even_after_a_rename(addon, live):
    shape, _ = start(addon, iterations=5000)
    scenes.tick_until(live, lambda: live.state.run.steps)
    text = scenes.panel(addon).text
    assert "steps so far" in text and "×" not in text and live.state.run.task.foam
    shape.name = "Renamed"
    bpy.ops.ed.undo_push(message="Rename")
    bpy.ops.vfoam.stop()
    bpy.ops.object.mode_set(mode="EDIT")
    scenes.tick_until(live, lambda: live.state.run.task.outcome)
    assert "back in Object Mode" in scenes.panel(addon).text
    bpy.ops.object.mode_set(mode="OBJECT")
    live.tick()
    assert json.loads(bpy.data.objects["Renamed Foam"].vfoam_result.report)["iterations"] < 50
    bpy.ops.ed.undo()
    assert [(obj.name, obj.visible_get()) for obj in bpy.data.objects] == [("Renamed", True)]


def test_a_worker_that_dies_leaves_a_reason_a_log_and_a_design_to_resume(addon, live):
    _, process = start(addon, iterations=5000)
    scenes.tick_until(live, (live.state.run.task.folder / "design.npz").exists)
    process.terminate()
    scenes.tick_until(live, lambda: not live.state.run)
    assert "The worker stopped" in scenes.panel(addon).text and os.path.exists(live.state.failure["log"])
    bpy.ops.vfoam.resume()
    assert (live.state.run.task.folder / "start.npz").exists() and live.state.worker.alive


def test_the_worker_ends_by_itself_when_blender_is_gone(addon, live):
    _, process = start(addon, iterations=5000)
    scenes.tick_until(live, lambda: live.state.run.task.frames)
    process.stdin.close()
    assert process.wait(60) == 0
    assert '"status"' not in (live.state.run.task.folder / "events").read_text()


def disable_and_enable():
    for call in (bpy.ops.preferences.addon_disable, bpy.ops.preferences.addon_enable):
        call(module="bl_ext.user_default.vfoam")


def undo_past_the_shape():
    bpy.ops.ed.undo_push(message="Add")
    bpy.ops.ed.undo()


@pytest.mark.parametrize(
    "end",
    [
        lambda: bpy.ops.vfoam.cancel(),
        lambda: bpy.ops.object.delete(),
        lambda: bpy.ops.wm.read_homefile(use_empty=True),
        undo_past_the_shape,
        disable_and_enable,
    ],
    ids=["cancel", "delete", "another file", "undo", "disable"],
)
def test_no_process_and_no_file_is_left_behind(addon, live, end):
    bpy.ops.ed.undo_push(message="Empty")
    _, process = start(addon, iterations=5000)
    folder = live.state.run.task.folder
    end()
    live.tick()
    assert process.poll() is not None and not folder.exists() and not live.state.run
    assert scenes.panel(addon).text
