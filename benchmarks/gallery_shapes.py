"""The gallery's shapes that Blender makes. Run it with a Python that has bpy: python gallery_shapes.py FOLDER"""

import sys

import bpy


def suzanne():
    bpy.ops.mesh.primitive_monkey_add(size=70)
    bpy.context.object.modifiers.new("Subdivision", "SUBSURF").levels = 2


def word():
    bpy.ops.object.text_add(rotation=(1.5708, 0, 0))
    text = bpy.context.object.data
    text.body, text.size, text.extrude, text.offset, text.space_character = "lace", 80, 9, 2.2, 0.86
    bpy.ops.object.convert(target="MESH")


for shape in (suzanne, word):
    bpy.ops.wm.read_homefile(use_empty=True)
    shape()
    bpy.ops.wm.stl_export(filepath=f"{sys.argv[1]}/{shape.__name__}.stl")
