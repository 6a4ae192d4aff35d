"""Setting up a shape."""

# Blender declares properties as annotations that are no types.
# mypy: disable-error-code="valid-type"

from typing import Any

import bmesh
import bpy
from bpy.props import EnumProperty, FloatProperty, StringProperty

from vfoam.job.errors import JobError
from vfoam.job.values import SECTIONS

from .. import dials, fields, guess, jobs, survey
from ..properties import KINDS
from .base import Action, Export


class VFOAM_OT_set_up(Action):
    """Get this mesh ready to become a foam. The mesh itself stays as it is"""

    bl_idname = "vfoam.set_up"
    bl_label = "Set Up Foam"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = context.object
        return obj is not None and obj.type == "MESH" and not obj.library and not jobs.is_shape(obj)

    def act(self, context: Any) -> None:
        obj, setup = context.object, context.object.vfoam
        setup.version = jobs.VERSION
        setup.unit = guess.millimetres_per_unit(survey.read(obj).size.max(), jobs.scene_millimetres(obj))
        for group in SECTIONS:  # stored outright, so that other defaults in a later version leave this file as it is
            fields.write(setup, group, fields.read(setup, group))
        setup.printer = setup.print.process
        setup.material_preset = dials.USUAL_MATERIAL[setup.print.process]


class VFOAM_OT_remove_setup(Action):
    """Forget this object's foam settings. Its vertex groups and finished parts stay"""

    bl_idname = "vfoam.remove_setup"
    bl_label = "Remove Set-Up"
    bl_options = {"UNDO", "INTERNAL"}

    def act(self, context: Any) -> None:
        context.object.property_unset("vfoam")


class VFOAM_OT_select_faces(Action):
    """Go to Edit Mode, to select where the part is held or loaded"""

    bl_idname = "vfoam.select_faces"
    bl_label = "Select Faces to Mark"
    bl_options = {"UNDO", "INTERNAL"}

    def act(self, context: Any) -> None:
        if not bpy.ops.object.mode_set.poll():
            raise JobError("This object is hidden or linked, so it cannot be edited.")
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_mode(type="FACE")
        bpy.ops.mesh.select_all(action="DESELECT")


class VFOAM_OT_add_region(Action):
    """Mark the Edit Mode selection, or else a vertex group"""

    bl_idname = "vfoam.add_region"
    bl_label = "Mark Region"
    bl_options = {"UNDO"}

    kind: EnumProperty(name="Kind", items=KINDS)
    group: StringProperty(name="Group", description="A vertex group; empty takes the selection", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        what = "the selection" if context.mode == "EDIT_MESH" else "the active vertex group"
        return next(f"{about}.\nMarks {what}" for kind, _, about, *_ in KINDS if kind == properties.kind)

    def act(self, context: Any) -> None:
        obj = context.object
        group, skipped = obj.vertex_groups.get(self.group) if self.group else obj.vertex_groups.active, ""
        if obj.mode == "EDIT" and not self.group:
            group, skipped = self.from_selection(obj)
        if group is None:
            raise JobError("There is no such vertex group. Select faces in Edit Mode, and mark those.")
        region = obj.vfoam.regions.add()
        region.kind, region.group, region.skipped = self.kind, group.name, skipped
        obj.vfoam.active = len(obj.vfoam.regions) - 1

    def from_selection(self, obj: Any) -> tuple[Any, str]:
        """A new vertex group; and, if its vertices span faces that are not selected, an attribute that says which."""
        mesh = bmesh.from_edit_mesh(obj.data)
        if not obj.data.total_vert_sel:
            raise JobError("Nothing is selected. Select faces, edges or vertices first.")
        group = obj.vertex_groups.new(name=next(label for kind, label, *_ in KINDS if kind == self.kind))
        weights = mesh.verts.layers.deform.verify()
        for vertex in mesh.verts:
            if vertex.select:
                vertex[weights][group.index] = 1.0
        spanned = [not face.select and all(vertex.select for vertex in face.verts) for face in mesh.faces]
        skipped = ""
        if any(spanned):
            layer = mesh.faces.layers.int.new(f"vfoam skipped {group.name}")
            for face, flag in zip(mesh.faces, spanned, strict=True):
                face[layer] = flag
            skipped = layer.name
        bmesh.update_edit_mesh(obj.data)
        bpy.ops.mesh.select_all(action="DESELECT")
        obj.update_from_editmode()
        return group, skipped


class VFOAM_OT_remove_region(Action):
    """Take this off the list. Its vertex group stays"""

    bl_idname = "vfoam.remove_region"
    bl_label = "Remove"
    bl_options = {"UNDO", "INTERNAL"}

    index: bpy.props.IntProperty()

    def act(self, context: Any) -> None:
        setup = context.object.vfoam
        setup.regions.remove(self.index)
        setup.active = min(setup.active, len(setup.regions) - 1)


class VFOAM_OT_cure(Action):
    """Change the setting to a value that works"""

    bl_idname = "vfoam.cure"
    bl_label = "Use This Value"
    bl_options = {"UNDO", "INTERNAL"}

    key: StringProperty()
    value: FloatProperty()

    def act(self, context: Any) -> None:
        foam = context.object.vfoam.foam
        setattr(foam, self.key, type(getattr(foam, self.key))(self.value))


class VFOAM_OT_export_job(Export):
    """Write this set-up and its mesh as a job file, from which `vfoam run` makes the same part without Blender"""

    bl_idname = "vfoam.export_job"
    bl_label = "Write Job File"

    def suffixes(self) -> tuple[str, ...]:
        return (".toml",)

    def act(self, context: Any) -> None:
        from vfoam.job.file import write_job

        write_job(jobs.job_of(context.object, survey.read(context.object)), self.path())
        self.report({"INFO"}, f"Wrote {self.path()}")


CLASSES = (
    VFOAM_OT_set_up,
    VFOAM_OT_remove_setup,
    VFOAM_OT_select_faces,
    VFOAM_OT_add_region,
    VFOAM_OT_remove_region,
    VFOAM_OT_cure,
    VFOAM_OT_export_job,
)
