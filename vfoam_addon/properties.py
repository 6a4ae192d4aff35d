"""What a .blend stores: a set-up on each shape, and a result on each part.

Blender stores a choice by its position in the list, so new choices go at the end.
"""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from vfoam.job.values import SECTIONS

from . import colors, dials, fields

KINDS = [
    ("FIXTURE", "Fixture", "Where the part stands or is fastened, and cannot move", "PINNED", 0),
    ("LOAD", "Load", "Where a weight or a push acts on the part", "SORT_ASC", 1),
    ("SOLID", "Keep Solid", "A surface that stays closed and solid, such as a bolt seat or a face", "SHADING_SOLID", 2),
    ("DRAIN", "Drain Hole", "A hole through the skin, at the middle of each selected spot", "MESH_CIRCLE", 3),
]
UNITS = [
    ("KG", "kg", "The weight of so many kilograms, in all"),
    ("N", "N", "A force in newtons, in all. A kilogram weighs about 10 N"),
    ("KPA", "kPa", "A pressure against the surface, in kilopascals. A standing foot presses with about 50"),
]
DIRECTIONS = [
    ("DOWN", "Down", "As a weight does"),
    ("UP", "Up", "Against gravity"),
    ("X", "+X", "Along the scene's red axis"),
    ("-X", "-X", "Against the scene's red axis"),
    ("Y", "+Y", "Along the scene's green axis"),
    ("-Y", "-Y", "Against the scene's green axis"),
    ("CUSTOM", "Custom", "Any direction, by its X, Y and Z"),
]
COLORS = [
    ("PLAIN", "Plain", "No colors"),
    ("STRESS", "Stress", "How hard the material works; red places break first"),
    ("DEFLECTION", "Bend", "How far each place moves under the load"),
]
SETTINGS = {name: fields.property_group(settings) for name, settings in SECTIONS.items()}


def group(name: str, **properties: object) -> type:
    return type(f"VFOAM_PG_{name}", (bpy.types.PropertyGroup,), {"__annotations__": properties})


def _regroup(region: Any, context: Any) -> None:
    region.skipped, region.owns_group = "", False


Region = group(
    "Region",
    kind=EnumProperty(name="Kind", description="What happens at this surface", items=KINDS, options=set()),
    group=StringProperty(
        name="Group", description="The vertex group that marks it. Painted weights shape a load",
        update=_regroup,
    ),
    owns_group=BoolProperty(description="Marking made the vertex group, so it goes with the mark"),
    skipped=StringProperty(description="A face attribute: the faces between the selected ones"),
    amount=FloatProperty(
        name="Amount", description="How strong the load is", default=5, soft_min=0, step=100, precision=1, options=set()
    ),
    unit=EnumProperty(name="Unit", description="A weight, a force or a pressure", items=UNITS, options=set()),
    direction=EnumProperty(name="Direction", description="Which way the load pushes", items=DIRECTIONS, options=set()),
    vector=FloatVectorProperty(
        name="Along", description="The direction; its length does not count", default=(0, 0, -1), subtype="XYZ",
        options=set(),
    ),
    case=StringProperty(
        name="Case", description="Loads with the same case act together. The part bears each case on its own"
    ),
    depth=FloatProperty(
        name="Depth (mm)", description="How deep the solid goes; 0 is as deep as a pad", min=0, step=10, options=set()
    ),
)  # fmt: skip

Setup = group(
    "Setup",
    version=IntProperty(description="The format of this set-up; 0 if the object has none"),
    unit=FloatProperty(description="Printed millimetres per Blender unit; 0 follows the scene's units", min=0),
    size_guess=StringProperty(description="How the size was guessed; empty once it is stated"),
    regions=CollectionProperty(type=Region),
    active=IntProperty(name="Region", description="Click to show its settings", min=0, options=set()),
    material_name=StringProperty(),
    **{name: PointerProperty(type=settings) for name, settings in SETTINGS.items()},
    **dials.DIALS,
)

Result = group(
    "Result",
    version=IntProperty(description="The format of this result; 0 if the object is no part"),
    shape=PointerProperty(type=bpy.types.Object),
    shape_digest=StringProperty(description="Tells whether the shape is still the one that the part was made from"),
    unit=FloatProperty(description="Printed millimetres per Blender unit"),
    report=StringProperty(description="The report, as JSON"),
    checked=StringProperty(description="Measures of the mesh that the report describes, as JSON"),
    before=PointerProperty(type=bpy.types.Object, description="The part that this one went on from"),
    earlier=StringProperty(description="That part's report, with the gains of all its steps, as JSON"),
    arrays=StringProperty(description="The design, the skeleton and the print check's findings, as base64 of an NPZ"),
    color=EnumProperty(
        name="Color", description="What the part's colors show", items=COLORS, options=set(),
        update=lambda result, context: colors.paint(result.id_data),
    ),
    highlight=BoolProperty(
        name="Show in Viewport", description="Mark overhangs, lowest points in mid-air and trapped voids", options=set()
    ),
)  # fmt: skip

CLASSES = (*SETTINGS.values(), Region, Setup, Result)


def register() -> None:
    bpy.types.Object.vfoam = PointerProperty(type=Setup)
    bpy.types.Object.vfoam_result = PointerProperty(type=Result)


def unregister() -> None:
    del bpy.types.Object.vfoam, bpy.types.Object.vfoam_result
