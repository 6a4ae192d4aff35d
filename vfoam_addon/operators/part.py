"""What can be done with a finished part."""

# Blender declares properties as annotations that are no types.
# mypy: disable-error-code="valid-type"

from typing import Any

from bpy.props import EnumProperty, StringProperty

from vfoam.job.errors import JobError

from .. import condition, fields, jobs, live, parts, recheck, survey, worker
from ..ui import findings
from ..ui.layout import paragraph
from .base import Action, Export, object_mode


class OnPart:
    @classmethod
    def poll(cls, context: Any) -> bool:
        return parts.is_part(context.object)


class VFOAM_OT_export_part(OnPart, Export):
    """Write the part for your slicer, in true millimetres"""

    bl_idname = "vfoam.export_part"
    bl_label = "Export Part"

    format: EnumProperty(
        name="Format",
        description="For a name that ends in neither",
        items=[("STL", "STL", "Every slicer reads it"), ("3MF", "3MF", "A smaller file that states its unit")],
        options={"HIDDEN"},
    )

    def suffixes(self) -> tuple[str, ...]:
        return (".3mf", ".stl") if self.format == "3MF" else (".stl", ".3mf")

    def draw(self, context: Any) -> None:
        """Beside the file browser."""
        part = context.view_layer.objects.active
        if parts.is_part(part) and (caution := _caution(part, condition.of(part))):
            paragraph(self.layout, caution, "ERROR")

    def act(self, context: Any) -> None:
        from vfoam.part.export import write_part

        part = context.object
        surveyed = survey.read(part)
        if not len(surveyed.faces):
            raise JobError("The part has no faces left. Undo, or make it anew.")
        write_part(surveyed.vertices * fields.typed(part.vfoam_result.unit), surveyed.faces, self.path(), part.name)
        caution = _caution(part, condition.of(part, fresh=True))
        self.report({"WARNING" if caution else "INFO"}, f"{caution} Wrote {self.path()}".strip())


def _caution(part: Any, now: condition.Condition) -> str:
    change = parts.change(part, now)
    if change == "edited" and now.open_edges:
        return f"{findings.CHANGES[change]} {findings.OPEN}"
    return f"{findings.CHANGES[change]} It may not hold or print as reported." if change else ""


class VFOAM_OT_recheck(Action):
    """Find what the part weighs and bears as it is now, under its shape's loads. The part itself stays as it is"""

    bl_idname = "vfoam.recheck"
    bl_label = "Check Again"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return parts.is_part(context.object) and not live.state.run

    def invoke(self, context: Any, event: Any) -> set[str]:
        object_mode()
        return self.attempt(lambda context: live.start_recheck(context.object), context)

    def act(self, context: Any) -> None:
        object_mode()
        part, now = context.object, condition.of(context.object, fresh=True)
        with worker.blocking("recheck", *recheck.request(part, now)) as task:
            recheck.update(part, now, task.folder, task.wait()["report"])


class VFOAM_OT_add_skeleton(OnPart, Action):
    """Add the struts as a mesh of edges with a radius attribute, for Geometry Nodes"""

    bl_idname = "vfoam.add_skeleton"
    bl_label = "Add Skeleton"
    bl_options = {"UNDO"}

    def act(self, context: Any) -> None:
        self.report({"INFO"}, f'Added "{parts.add_skeleton(context.object).name}"')


class VFOAM_OT_show_shape(Action):
    """Hide this part and show the shape that it was made from, to change the set-up"""

    bl_idname = "vfoam.show_shape"
    bl_label = "Back to Set-Up"
    bl_options = {"UNDO", "INTERNAL"}

    name: StringProperty(description="The shape, if no part is active", options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Any) -> bool:
        return not parts.is_part(context.object) or parts.shape_of(context.object) is not None

    def act(self, context: Any) -> None:
        object_mode()
        part = context.object
        shape = parts.shape_of(part) if parts.is_part(part) else context.view_layer.objects.get(self.name)
        if not jobs.is_shape(shape):
            raise JobError("Select a part first.")
        parts.show(shape, shape)


class VFOAM_OT_show_earlier(Action):
    """Hide this part and show the one that it went on from"""

    bl_idname = "vfoam.show_earlier"
    bl_label = "Use Earlier Part"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        before = context.object.vfoam_result.before if parts.is_part(context.object) else None
        return before is not None and before.name in context.view_layer.objects and bool(parts.shape_of(before))

    def act(self, context: Any) -> None:
        object_mode()
        before = context.object.vfoam_result.before
        parts.show(before, parts.shape_of(before))


CLASSES = (VFOAM_OT_export_part, VFOAM_OT_recheck, VFOAM_OT_add_skeleton, VFOAM_OT_show_shape, VFOAM_OT_show_earlier)
