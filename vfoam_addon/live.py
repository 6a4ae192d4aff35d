"""What goes on while Blender stays responsive: the run, and the trial of the set-up that the panel shows.

It lives here and not in properties, which undo would restore. Objects are known by their `session_uid`, which lasts
through undo and renaming.
"""

import atexit
import time
from dataclasses import dataclass, field
from typing import Any

import bpy

from vfoam.job.errors import JobError

from . import jobs, parts, survey
from .worker import Task, Worker

TICK = 0.05  # seconds
SETTLE = 0.15  # seconds without a change before a set-up is tried
PATIENCE = 3.0  # seconds that a newer set-up waits for an older trial; about what a new worker takes to start
IDLE = 300.0  # seconds until an unused worker gives back its memory
TRIAL_TRIANGLES = 300_000  # a larger mesh takes too long to send on every change; only Preview tries it


@dataclass
class Work:
    """A task for one shape."""

    uid: int
    surveyed: survey.Survey
    origin: parts.Origin
    task: Task
    fingerprint: tuple
    gain: float | None = None
    marks: list[tuple[float, float]] = field(default_factory=list)  # time and fraction, when that last changed

    @property
    def seconds_left(self) -> float | None:
        """At the pace since the first measured step, which leaves out starting and compiling."""
        if len(self.marks) < 3:
            return None
        (began, first), (last, done) = self.marks[0], self.marks[-1]
        return max((last - began) / (done - first) * (1 - done) - (time.monotonic() - last), 0)


@dataclass
class Verdict:
    """How a set-up's trial ended."""

    fingerprint: tuple
    outcome: dict[str, Any]
    work: Work | None = None


@dataclass
class State:
    worker: Worker | None = None
    run: Work | None = None
    trial: Work | None = None  # the even foam: it finds what the core would refuse, and is the preview
    verdict: Verdict | None = None
    wanted: tuple | None = None  # the fingerprint of the set-up in the panel
    previewing: int | None = None  # the shape whose trial is drawn
    failure: dict[str, Any] | None = None  # how the last run ended, if badly
    changed: float = 0.0


state = State()


def find(uid: int) -> Any:
    return next((obj for obj in bpy.data.objects if obj.session_uid == uid and obj.users_scene), None)


def watch(shape: Any) -> dict[str, Any] | None:
    """For the panel: the outcome of the trial of this set-up, which is started if there is none yet."""
    fingerprint = jobs.fingerprint(shape, survey.recent(shape))
    if state.verdict and state.verdict.fingerprint == fingerprint:
        state.wanted = None
        return state.verdict.outcome
    if fingerprint != state.wanted and not (state.trial and state.trial.fingerprint == fingerprint):
        state.wanted, state.changed = fingerprint, time.monotonic()
        _wake()
    return None


def start(shape: Any, surveyed: survey.Survey, design: bytes | None = None) -> None:
    """Begin a run, perhaps from a design. Raises JobError if the set-up is no job."""
    if state.trial:
        cancel()
    state.run = _begin("run", shape, surveyed, design)
    if state.verdict and state.verdict.work and state.verdict.fingerprint == state.run.fingerprint and not design:
        state.run.task.foam = state.verdict.work.task.foam
    state.failure = state.previewing = state.wanted = None
    _wake()


def preview(shape: Any) -> None:
    state.previewing = None if state.previewing == shape.session_uid else shape.session_uid
    state.wanted = None


def cancel() -> None:
    """End the worker and whatever it does."""
    if state.worker:
        state.worker.close()
    for work in (state.run, state.trial):
        if work:
            work.task.discard()
    state.worker = state.run = state.trial = None


def _begin(kind: str, shape: Any, surveyed: survey.Survey, design: bytes | None = None) -> Work:
    job = jobs.job_of(shape, surveyed)
    if state.worker and not state.worker.alive:
        cancel()
    state.worker = state.worker or Worker()
    task = Task(state.worker, kind, job, design)
    return Work(shape.session_uid, surveyed, parts.Origin.of(shape, surveyed), task, jobs.fingerprint(shape, surveyed))


def _wake() -> None:
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, first_interval=TICK, persistent=True)


def tick() -> float | None:
    """The timer: seconds until it is needed again, or None."""
    now = time.monotonic()
    if state.run:
        _follow_run(state.run)
    elif state.trial:
        _follow_trial(state.trial)
    elif state.wanted and now - state.changed > SETTLE:
        _try(state.wanted)
    elif not state.wanted and (not state.worker or now - state.changed > IDLE):
        cancel()
        return None
    return TICK


def _try(wanted: tuple) -> None:
    shape, state.wanted = find(wanted[0]), None
    if not jobs.is_shape(shape):
        return
    surveyed = survey.recent(shape)
    if len(surveyed.faces) > TRIAL_TRIANGLES and state.previewing != shape.session_uid:
        return
    try:
        state.trial = _begin("preview", shape, surveyed)
    except (JobError, OSError) as error:
        state.verdict = Verdict(wanted, {"status": "refused", "message": str(error)})
    _redraw()


def _follow_trial(trial: Work) -> None:
    if state.wanted and time.monotonic() - state.changed > PATIENCE:
        cancel()
        return
    if trial.task.poll():
        _redraw()
    if trial.task.outcome:
        trial.task.discard()
        state.verdict = Verdict(trial.fingerprint, trial.task.outcome, trial)
        state.trial, state.changed = None, time.monotonic()


def _follow_run(run: Work) -> None:
    shape, task = find(run.uid), run.task
    if shape is None:
        cancel()
        state.failure = {"message": "The shape was deleted, so its run was cancelled."}
        _redraw()
        return
    news = not task.outcome and task.poll()
    fraction, now = task.progress["fraction"], time.monotonic()
    run.gain = task.progress["gain"] or run.gain
    if run.gain and (not run.marks or fraction > run.marks[-1][1]):
        run.marks.append((now, fraction))
    if task.outcome and (task.outcome["status"] != "done" or not _user_is_busy()):
        state.run, state.changed, news = None, now, True
        try:
            _finish(run, shape, task.outcome)
        finally:
            task.discard()
    if news or now - state.changed > 1:
        state.changed = now
        _redraw()


def _finish(run: Work, shape: Any, outcome: dict[str, Any]) -> None:
    if outcome["status"] == "done":
        parts.add_part(shape, run.origin, run.task.folder, outcome["report"])
        return
    state.failure = outcome | {"uid": run.uid, "digest": run.origin.digest}
    if (saved := run.task.folder / "design.npz").exists():
        state.failure["design"] = saved.read_bytes()


def _user_is_busy() -> bool:
    """Whether a new object now would land in the middle of an edit, and of its undo step."""
    moving = (each for window in bpy.context.window_manager.windows for each in window.modal_operators)
    return bpy.context.mode != "OBJECT" or any(each.bl_idname.startswith("TRANSFORM_OT") for each in moving)


def _redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


@bpy.app.handlers.persistent
def _reset(*_: Any) -> None:
    cancel()
    state.verdict = state.wanted = state.previewing = state.failure = None


def register() -> None:
    bpy.app.handlers.load_pre.append(_reset)
    atexit.register(cancel)


def unregister() -> None:
    _reset()
    atexit.unregister(cancel)
    bpy.app.handlers.load_pre.remove(_reset)
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)
