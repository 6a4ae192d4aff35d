"""What the optimizer is told of printing: a smooth estimate of the volume of webs and props.

Keels are left out, as they carry load for their weight.
"""

import numpy as np

from vfoam.foam.foam import Foam, Gradient
from vfoam.foam.voronoi import scatter
from vfoam.printing.printer import Printer

PROP = 0.4  # in cells: the length of prop that each bridge needs; measured on even and on optimized foams


def scaffold_price(foam: Foam, counted: np.ndarray, printer: Printer, cell: float) -> tuple[float, Gradient]:
    """For the `counted` struts. Each must bridge the `gap` by which it gets further sideways than the overhang lets it.

    That takes props in proportion, and a triangular web as high as the strut rises over one span.
    """
    span, radius = np.diff(foam.points[foam.edges], axis=1)[:, 0], printer.radius
    level, upward = printer.level(span), span @ printer.up
    run, rise = np.sqrt((level**2).sum(axis=1) + (radius / 4) ** 2), np.hypot(upward, radius / 4)
    excess = (run - printer.run * rise) / radius
    gap, spans = radius * np.logaddexp(0, excess), 1 + radius * np.logaddexp(0, excess) / printer.bridge
    per_gap = np.pi * radius**2 * PROP * cell / printer.bridge
    volumes = per_gap * gap + radius * gap * rise / spans

    by_run = (per_gap + radius * rise / spans**2) * (1 + np.tanh(excess / 2)) / 2
    by_rise = radius * gap / spans - printer.run * by_run
    by_span = (by_run / run)[:, None] * level + (by_rise * upward / rise)[:, None] * printer.up
    on_ends = counted[:, None, None] * by_span[:, None] * [[-1], [1]]
    on_points = scatter(foam.edges.ravel(), on_ends.reshape(-1, 3), len(foam.points))
    return float(volumes @ counted), Gradient(on_points, np.zeros(len(foam.radii)))
