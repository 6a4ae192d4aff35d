"""Small pictures of foams and of convergence."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from PIL import Image

from benchmarks.paper.runs import Run
from vfoam.foam.foam import Foam
from vfoam.patterns.walls.solid import capsules
from vfoam.shape.outline import shadow
from vfoam.shape.shape import Shape


def panels(rows: int, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    figure = Figure((9, height), dpi=100, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def draw_foam(axes: Axes, foam: Foam, shape: Shape, title: str, view: int = 2) -> None:
    """The foam to scale, seen along an axis, without pads or skin. Thicker struts are darker and lie in front."""
    plane, order = np.arange(3) != view, np.argsort(foam.radii)
    polygons = capsules(foam.points[:, plane][foam.edges[order]], foam.radii[order])
    shades = 0.3 + 0.7 * foam.radii[order] / foam.radii.max() if foam.axis is None else 0.9
    axes.add_collection(PolyCollection(polygons, facecolors=colormaps["Blues"](shades), linewidths=0))
    for loop in shadow(shape, view).to_polygons():
        axes.fill(*(loop[:, ::-1] if view == 1 else loop).T, fill=False, linewidth=0.5)
    axes.set(aspect=1)
    axes.set_title(title, fontsize=10)
    axes.set_axis_off()


def draw_curves(axes: Axes, runs: dict[str, Run]) -> None:
    for name, run in runs.items():
        axes.plot(run.compliances, label=name, linewidth=1.2)
    axes.set(xlabel="iteration", ylabel="C, N·mm", ylim=(0, None))
    if len(runs) > 1:
        axes.legend(fontsize=8, frameon=False)


def save(figure: Figure, path: Path) -> None:
    """With a small palette, which makes the file a third of the size."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
    image.quantize(64, Image.Quantize.FASTOCTREE).save(path, optimize=True)
