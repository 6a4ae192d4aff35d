"""Any pattern, made symmetric. Its seeds have images, and every foam that it gives is folded about the planes."""

from dataclasses import replace

import numpy as np

from vfoam.foam.foam import Builder, Design, Foam, Gradient, Pullback
from vfoam.foam.fold import Fold, fold_of
from vfoam.foam.pattern import Pattern
from vfoam.foam.symmetry import Images


def mirrored(kind: type[Pattern]) -> type[Pattern]:
    """A subclass, so that all else that the pattern offers stays as it is."""

    class Mirrored(kind):  # type: ignore[valid-type, misc]
        def build(self, design: Design) -> tuple[Foam, Pullback]:
            images = Images.of(design.seeds, self.sizing.mirror)
            foam, pull_seeds = super().build(Design(images.points(design.seeds), images.numbers(design.radii)))
            foam, folds = _folded(self, foam)

            def pullback(gradient: Gradient) -> Gradient:
                gradient = pull_seeds(_pulled(folds, gradient))
                return Gradient(images.vectors(gradient.points), images.numbers(gradient.radii))

            return foam, pullback

        def loosen(self, foam: Foam) -> Builder:
            """Only the positive side's joints and radii count. Sinking may bend the images, so they are made twice."""
            symmetric, before = _folded(self, foam)
            loosened, after = super().loosen(symmetric), _folded(self, symmetric)[1]

            def build(points: np.ndarray, radii: np.ndarray) -> tuple[Foam, Pullback]:
                given = _through(before, replace(foam, points=points, radii=radii))
                moved, pullback = loosened(given.points, given.radii)
                return _through(after, moved), lambda gradient: _pulled(before, pullback(_pulled(after, gradient)))

            return build

        def complete(self, foam: Foam) -> Foam:
            completed = super().complete(foam)
            return completed if len(completed.edges) == len(foam.edges) else _folded(self, completed)[0]

    return Mirrored


def _folded(pattern: Pattern, foam: Foam) -> tuple[Foam, list[Fold]]:
    folds = []
    for plane in pattern.sizing.mirror:
        if len(foam.edges):
            folds.append(fold_of(foam, plane, pattern.problem.shape, pattern.problem.job.foam.min_strut / 2))
            foam = folds[-1](foam)
    return foam, folds


def _through(folds: list[Fold], foam: Foam) -> Foam:
    for fold in folds:
        foam = fold(foam)
    return foam


def _pulled(folds: list[Fold], gradient: Gradient) -> Gradient:
    for fold in reversed(folds):
        gradient = fold.pull(gradient)
    return gradient
