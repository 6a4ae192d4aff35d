"""Any pattern, made to need no support inside."""

from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np
from manifold3d import Manifold

from vfoam.foam.foam import Foam, Gradient
from vfoam.foam.pattern import Pattern
from vfoam.job.settings import PrintSettings
from vfoam.printing.frame import with_props
from vfoam.printing.gauge import Gauge
from vfoam.printing.hulls import scaffold_solid
from vfoam.printing.mending import mended, without_islands
from vfoam.printing.price import scaffold_price
from vfoam.printing.printer import Printer
from vfoam.printing.scaffold import scaffold_of
from vfoam.printing.site import Site

FILLETS = 0.6  # times the blend: the share that they add to a scaffold's volume, measured on the benchmark shapes


@runtime_checkable
class Filleting(Protocol):
    def filleted(self, foam: Foam, props: np.ndarray) -> Manifold:
        """The pattern's solid, with fillets to thinnest struts (p, 2, 3) that are yet to be joined to it."""


class OnResin(Pattern):
    """Nearly every joint has a strut that leads down, so the few islands are left to the last pass."""

    @cached_property
    def site(self) -> Site:
        return Site(self.problem, Printer.of(self.problem.job))

    def solid(self, foam: Foam) -> Manifold:
        return without_islands(super().solid(foam), foam, self.site)  # type: ignore[safe-super]


class OnFilament(Pattern):
    """The foam stands on a scaffold, which counts in its volume and has its price in the optimization."""

    fill_tolerance = 0.015  # the last pass is hard to foresee, and a second build is slow
    _gauge: Gauge | None = None

    @cached_property
    def site(self) -> Site:
        return Site(self.problem, Printer.of(self.problem.job))

    def added_volume(self, foam: Foam) -> tuple[float, Gradient]:
        if foam.axis is not None:
            return super().added_volume(foam)
        free = ~self.site.held(foam.points[foam.edges].mean(axis=1))
        return scaffold_price(foam, free, self.site.printer, self.cell)

    def as_built(self, foam: Foam) -> Foam:
        if foam.axis is not None:
            return foam
        return with_props(foam, scaffold_of(foam, self.site).braces, self.site.printer.radius)

    def volume(self, foam: Foam) -> float:
        return super().volume(foam) + self._scaffold_volume(foam)  # type: ignore[safe-super]

    def close_volume(self, foam: Foam) -> float:
        return super().close_volume(foam) + self._scaffold_volume(foam)  # type: ignore[safe-super]

    def solid(self, foam: Foam) -> Manifold:
        scaffold = scaffold_of(foam, self.site)
        solid = self.filleted(foam, scaffold.lines) if isinstance(self, Filleting) else super().solid(foam)  # type: ignore[safe-super]
        return mended(solid + scaffold_solid(scaffold, self.site.printer), scaffold.footholds, self.site)

    def _scaffold_volume(self, foam: Foam) -> float:
        if self._gauge is None or not self._gauge.suits(foam):
            self._gauge = Gauge.of(foam, self.site)
        return self._gauge.volume(foam) * (1 + FILLETS * self.problem.job.foam.blend * isinstance(self, Filleting))


def for_printer(kind: type[Pattern], settings: PrintSettings) -> type[Pattern]:
    """The kind of pattern, with what the printer needs if the job asks for that. Powder holds anything."""
    if not settings.self_supporting or settings.process == "powder":
        return kind
    return type(kind.__name__, (OnFilament if settings.process == "filament" else OnResin, kind), {})
