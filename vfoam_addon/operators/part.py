"""What can be done with a finished part."""

# Blender declares properties as annotations that are no types.
# mypy: disable-error-code="valid-type"

from typing import Any

from bpy.props import EnumProperty

from .. import fields, parts, survey
from .base import Action, Export
from .making import object_mode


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

    def act(self, context: Any) -> None:
        from vfoam.part.export import write_part

        part = context.object
        surveyed = survey.read(part, fields.typed(part.vfoam_result.unit))
        write_part(surveyed.vertices, surveyed.faces, self.path(), part.name)
        self.report({"INFO"}, f"Wrote {self.path()}")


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

    @classmethod
    def poll(cls, context: Any) -> bool:
        return parts.is_part(context.object) and parts.shape_of(context.object) is not None

    def act(self, context: Any) -> None:
        object_mode()
        shape = parts.shape_of(context.object)
        parts.show(shape, shape)


CLASSES = (VFOAM_OT_export_part, VFOAM_OT_add_skeleton, VFOAM_OT_show_shape)
