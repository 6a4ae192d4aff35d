"""A part's struts as a mesh of edges, with a Geometry Nodes modifier that skins them."""

from typing import Any

import bpy
import numpy as np

from . import parts

GROUP = "vfoam Skin"
COLUMN, ROW = 200, -190  # between two nodes, in the editor


def add(part: Any) -> Any:
    """An edge for each strut, with `radius` on edges and `point_radius` on joints."""
    arrays = parts.arrays(part)
    points, edges, radii = (arrays[name] for name in ("points", "edges", "radii"))
    mesh = bpy.data.meshes.new(f"{part.name} Skeleton")
    mesh.from_pydata(points.tolist(), edges.tolist(), [])
    thickest = np.zeros(len(points), np.float32)
    np.maximum.at(thickest, edges, radii[:, None])
    mesh.attributes.new("radius", "FLOAT", "EDGE").data.foreach_set("value", radii.astype(np.float32))
    mesh.attributes.new("point_radius", "FLOAT", "POINT").data.foreach_set("value", thickest)
    skeleton = parts.new_object(mesh, beside=part)
    skeleton.matrix_world = part.matrix_world
    skeleton.modifiers.new("Skin", "NODES").node_group = bpy.data.node_groups.get(GROUP) or _skin()
    return skeleton


def _skin() -> Any:
    """A tube on each edge, and a ball on each joint."""
    tree = bpy.data.node_groups.new(GROUP, "GeometryNodeTree")
    tree.is_modifier = True
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    for name, kind, default, least, about in (
        ("Thickness", "Float", 1.0, 0.0, "How many times as thick as the part's the struts are"),
        ("Joints", "Float", 1.05, 0.0, "How many times as thick as its thickest strut a joint is"),
        ("Sides", "Int", 12, 3, "How many sides a strut has"),
    ):
        socket = tree.interface.new_socket(name, description=about, socket_type=f"NodeSocket{kind}")
        socket.default_value, socket.min_value = default, least
    tree.interface.new_socket("Material", description="What it is made of", socket_type="NodeSocketMaterial")

    def node(kind: str, column: int, row: int, inputs: dict, **settings: Any) -> Any:
        """Its inputs are outputs of other nodes or values, by name or by place."""
        made = tree.nodes.new(kind if "Node" in kind else f"GeometryNode{kind}")
        made.location = (COLUMN * column, ROW * row)
        for key, value in settings.items():
            setattr(made, key, value)
        for key, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, made.inputs[key])
            else:
                made.inputs[key].default_value = value
        return made

    def put(*arguments: Any, **settings: Any) -> Any:
        return node(*arguments, **settings).outputs[0]

    def times(column: int, row: int, one: Any, other: Any) -> Any:
        return put("ShaderNodeMath", column, row, {0: one, 1: other}, operation="MULTIPLY")

    given = node("NodeGroupInput", 0, 1, {}).outputs
    radius = times(2, 1, put("InputNamedAttribute", 1, 1, {"Name": "radius"}), given["Thickness"])
    curves = put("MeshToCurve", 2, 0, {0: put("SplitEdges", 1, 0, {0: given["Geometry"]})})
    circle = put("CurvePrimitiveCircle", 3, 1, {"Resolution": given["Sides"]})
    tubes = node("CurveToMesh", 4, 0, {0: put("SetCurveRadius", 3, 0, {0: curves, "Radius": radius}), 1: circle})
    if "Scale" in tubes.inputs:  # later Blenders do not read the curve's radius by themselves
        tree.links.new(put("InputRadius", 3, -1, {}), tubes.inputs["Scale"])

    joint = times(2, 3, put("InputNamedAttribute", 1, 3, {"Name": "point_radius"}), given["Thickness"])
    ball, size = put("MeshIcoSphere", 3, 2, {"Subdivisions": 2}), times(3, 3, joint, given["Joints"])
    balls = put("InstanceOnPoints", 4, 2, {"Points": given["Geometry"], "Instance": ball, "Scale": size})

    joined = node("JoinGeometry", 6, 1, {0: put("RealizeInstances", 5, 2, {0: balls})})
    tree.links.new(tubes.outputs[0], joined.inputs[0])
    smooth = put("SetShadeSmooth", 7, 1, {0: joined.outputs[0]})
    node("NodeGroupOutput", 9, 1, {0: put("SetMaterial", 8, 1, {0: smooth, "Material": given["Material"]})})
    return tree
