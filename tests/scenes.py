"""Small Blender scenes and a stand-in for the panel's layout, for the add-on's tests."""

import time
from types import SimpleNamespace

import bpy
import numpy as np


def mark(obj, kind, where, name=None, weight=lambda co: 1.0, **settings):
    """A region of the vertices for whose local coordinates `where` holds."""
    group = obj.vertex_groups.new(name=name or kind.title())
    for vertex in obj.data.vertices:
        if where(vertex.co):
            group.add([vertex.index], weight(vertex.co), "REPLACE")
    bpy.ops.vfoam.add_region(kind=kind, group=group.name)
    region = obj.vfoam.regions[-1]
    for key, value in settings.items():
        setattr(region, key, value)
    return region


def cube(loaded=True, iterations=3, name="Cube", **placement):
    """Blender's own 2 m cube as a job of a few seconds: 20 mm, held below and sheared above by 10 N."""
    bpy.ops.mesh.primitive_cube_add(**placement)
    obj = bpy.context.object
    obj.name = name
    bpy.ops.vfoam.set_up()
    setup = obj.vfoam
    setup.size, setup.fill, setup.foam.cells, setup.foam.pad = 20, 30, 8, 1.0
    setup.solver.iterations = iterations
    if loaded:
        mark(obj, "FIXTURE", lambda co: co.z < 0)
        mark(obj, "LOAD", lambda co: co.z > 0, unit="N", amount=10, direction="X")
    return obj


def world_bounds(obj):
    points = np.array([obj.matrix_world @ vertex.co for vertex in obj.data.vertices])
    return np.array([points.min(axis=0), points.max(axis=0)])


def stl_triangles(path):
    facet = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    return np.frombuffer(path.read_bytes(), facet, offset=84)["corners"].astype(float)


def volume(triangles):
    return np.linalg.det(triangles).sum() / 6


def tick_until(live, done, seconds=240):
    """Stands in for Blender's timers, which never fire in the bpy wheel."""
    deadline = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < deadline
        live.tick()
        time.sleep(0.05)


class Layout:
    """Records what a panel says, with every section open, and fails on a field, icon or operator that is not there."""

    def __init__(self, parent=None):
        self.parent, self.enabled = parent, True
        self.items = parent.items if parent else []

    def _nested(self, **_):
        return Layout(self)

    row = column = split = box = _nested

    def panel(self, key, default_closed):
        return Layout(self), Layout(self)

    def label(self, text="", icon="NONE", **_):
        assert icon in bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items
        self.items.append((text, self))

    def prop(self, data, key, *_, text=None, **__):
        about = data.bl_rna.properties[key]
        assert about.description, f"{key} has no tooltip"
        getattr(data, key)
        self.label(about.name if text is None else text)

    prop_search = prop

    def operator(self, name, text=None, icon="NONE", **_):
        family, key = name.split(".")
        self.label(text or getattr(getattr(bpy.ops, family), key).get_rna_type().name, icon)
        return SimpleNamespace()

    def progress(self, factor, text):
        self.label(text)

    def _ignored(self, *_, **__):
        pass

    separator = menu = template_list = template_icon = _ignored

    @property
    def text(self):
        return " ".join(text for text, _ in self.items)

    def can_press(self, text):
        layout = next(layout for each, layout in self.items if each == text)
        while layout and layout.enabled:
            layout = layout.parent
        return layout is None


def panel(addon):
    layout = Layout()
    addon.panel.draw(layout, bpy.context)
    return layout
