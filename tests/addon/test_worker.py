"""The worker while Blender stays responsive, and every way in which a run can end."""

import json
import os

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


def test_an_impossible_fill_is_said_with_a_cure_and_the_cure_gives_a_preview(addon, live):
    shape = scenes.cube()
    shape.vfoam.fill = 2
    scenes.tick_until(live, lambda: live.watch(shape))
    drawn = scenes.panel(addon)
    assert "Set Fill to" in drawn.text and not drawn.can_press("Make Foam")
    bpy.ops.vfoam.cure(key="fill", value=live.watch(shape)["cure"]["fill"])
    scenes.tick_until(live, lambda: live.watch(shape))
    assert scenes.panel(addon).can_press("Make Foam")
    assert abs(live.state.verdict.work.task.foam["points"]).max() == pytest.approx(10, abs=1)


def test_stop_and_keep_gives_a_part_as_one_undo_step_even_after_a_rename(addon, live):
    shape, _ = start(addon, iterations=5000)
    scenes.tick_until(live, lambda: live.state.run.gain)
    assert "as stiff as an even foam" in scenes.panel(addon).text and live.state.run.task.foam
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
