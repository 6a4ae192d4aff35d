"""The list of fixtures, loads, regions kept solid and drain holes."""

from typing import Any

import bpy

from ..properties import KINDS, UNITS
from .text import labelled, paragraph

ICONS = {kind: icon for kind, _, _, icon, _ in KINDS}
UNIT_NAMES = {unit: name for unit, name, _ in UNITS}


def amount(region: Any) -> str:
    return f"{region.amount:.4g} {UNIT_NAMES[region.unit]}"


class VFOAM_UL_regions(bpy.types.UIList):
    def draw_item(
        self, context: Any, layout: Any, setup: Any, region: Any, icon: int, data: Any, key: str, index: int
    ) -> None:
        row = layout.row(align=True)
        row.alert = region.group not in setup.id_data.vertex_groups
        row.label(text=region.group or "No group", icon=ICONS[region.kind], translate=False)
        end = row.row(align=True)
        end.alignment = "RIGHT"
        if region.kind == "LOAD":
            end.label(text=amount(region))
        end.operator("vfoam.remove_region", text="", icon="X", emboss=False).index = index

    def draw_filter(self, context: Any, layout: Any) -> None:
        pass


class VFOAM_MT_add_region(bpy.types.Menu):
    bl_label = "Mark"
    bl_description = "Mark a region to keep solid or a drain hole, or use a vertex group that you have painted"

    def draw(self, context: Any) -> None:
        group = context.object.vertex_groups.active
        if context.mode != "EDIT_MESH":
            self.layout.label(text=f'Use the Group "{group.name}" as' if group else "No Vertex Group to Use")
            self.layout.separator()
            self.layout.enabled = group is not None
        for kind, label, _, icon, _ in KINDS:
            self.layout.operator("vfoam.add_region", text=label, icon=icon).kind = kind


def draw(layout: Any, context: Any) -> None:
    obj, setup = context.object, context.object.vfoam
    row = layout.row(align=True)
    if context.mode == "EDIT_MESH":
        row.enabled = obj.data.total_vert_sel > 0
        for kind, label, _, icon, _ in KINDS[:2]:
            row.operator("vfoam.add_region", text=label, icon=icon).kind = kind
    else:
        row.operator("vfoam.select_faces", icon="FACESEL")
    row.menu("VFOAM_MT_add_region", text="", icon="DOWNARROW_HLT")
    if not setup.regions:
        if context.mode == "EDIT_MESH":
            paragraph(layout, "Select where the part stands or is fastened, and press Fixture. Alt Z selects through.")
        else:
            paragraph(layout, "Show where it is held and pushed, and the foam grows stiff for that.")
        return
    layout.template_list("VFOAM_UL_regions", "", setup, "regions", setup, "active", rows=2, maxrows=5)
    if setup.active < len(setup.regions):
        _details(layout.column(), obj, setup.regions[setup.active])


def _details(layout: Any, obj: Any, region: Any) -> None:
    labelled(layout, "Group").prop_search(region, "group", obj, "vertex_groups", text="")
    if region.kind == "SOLID":
        labelled(layout, "Depth (mm)").prop(region, "depth", text="")
    if region.kind != "LOAD":
        return
    row = labelled(layout, {"KG": "Weight", "N": "Force", "KPA": "Pressure"}[region.unit])
    row.prop(region, "amount", text="")
    row.prop(region, "unit", text="")
    if region.unit != "KPA":
        labelled(layout, "Direction").prop(region, "direction", text="")
        if region.direction == "CUSTOM":
            layout.row(align=True).prop(region, "vector", text="")
    if sum(each.kind == "LOAD" for each in obj.vfoam.regions) > 1:
        labelled(layout, "Case").prop(region, "case", text="", placeholder="default")


CLASSES = (VFOAM_UL_regions, VFOAM_MT_add_region)
