"""The method `layered`: its options, and the fit."""

import logging
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from proc import progress
from proc.checks import Floats
from proc.field.twin import Place, Term, TwinBuilder
from proc.interpolate.base import Fit
from proc.interpolate.layered.growth import grow
from proc.interpolate.layered.lattice import MAX_LAYERS, Frame
from proc.interpolate.layered.stack import Stack
from proc.interpolate.layered.sweep import Sweep
from proc.interpolate.layered.tuning import Choice, choose
from proc.interpolate.options import Limits, Options, PerPoint, Positive
from proc.interpolate.samples import Repeats, Samples

# Tolerances, as shares of the range of the values.
_EXACT = 1e-10
_CLOSE = 1e-4  # the default for clean data
_CLOSE_FOR_MANY, _MANY = 1e-3, 200_000  # closing layers cost up to 28 bytes x 4 nodes a point each
_SWING = 0.25  # how far beyond the values a fit with a chosen bias may go inside the hull


class LayeredOptions(Options):
    basis: Literal["quadratic", "linear"] = "quadratic"
    lattice: Literal["square", "simplex"] = "square"
    bias: Positive | Literal["fractal"] | None = None
    layers: Annotated[int, Limits(ge=1, le=MAX_LAYERS)] | None = None
    tolerance: Positive | None = None
    exact: bool = False
    weights: PerPoint = None

    @field_validator("weights")
    @classmethod
    def _positive(cls, weights: Floats | None) -> Floats | None:
        if weights is not None and (weights.ndim != 1 or (weights <= 0).any()):
            raise ValueError("give one number above zero for each point.")
        return weights

    @model_validator(mode="after")
    def _one_tolerance(self) -> Self:
        if self.exact and self.tolerance is not None:
            raise ValueError("give exact or tolerance, not both.")
        return self

    def merged(self, repeats: Repeats, values: Floats) -> tuple[Self, Floats]:
        weights = None if self.weights is None else repeats.sum(self.weights)
        return self.resolved(weights=weights), repeats.mean(values, self.weights)


class Layered(Fit):
    """Each layer is a lattice of weighted least-squares polynomials, fitted to what is left so far.

    Time is O(n log n), and memory follows the points, not the finest lattice.
    """

    Options = LayeredOptions

    def __init__(self, data: Samples, options: LayeredOptions) -> None:
        frame, degree = Frame.around(data, options.lattice), 2 if options.basis == "quadratic" else 1
        spread = float(np.ptp(data.values))
        level, scale = float(data.values.mean() if spread else data.values[0]), spread or 1.0
        values = (data.values - level) / scale
        weights = None if options.weights is None else options.weights / options.weights.mean()

        free = options.layers is None and options.tolerance is None and not options.exact
        tolerance = _EXACT * scale if options.exact else options.tolerance
        if free:
            tolerance = scale * (_CLOSE if len(data) < _MANY else _CLOSE_FOR_MANY)
        if options.bias is None or options.layers is None:
            within = tolerance and max(tolerance / scale, _CLOSE_FOR_MANY)  # closer changes nothing held out
            given = (degree, options.bias, options.layers, within, free)
            choices, probes = choose(Samples(data.positions, values), weights, frame, *given)
        else:
            choices, probes = [Choice(options.bias, options.layers)], data.positions[:0]

        for choice in choices:
            tolerance, layers = None if choice.noisy else tolerance, []
            sweep = Sweep(frame, data.positions, values, weights)
            with progress.task("Fitting layers", choice.layers) as advance:
                for layer in grow(sweep, degree, choice.bias, choice.layers, tolerance and tolerance / scale):
                    layers.append(layer)
                    advance(len(layers) <= choice.layers)
            del sweep
            self._stack = Stack(frame, layers, level, scale)
            if choice is choices[-1] or _beyond(self._stack._values(probes), data.values) <= _SWING * scale:
                break
        chosen = {
            "bias": choice.bias,
            "layers": choice.layers,
            "tolerance": None if options.exact else tolerance,
        }
        super().__init__(data, options.resolved(**chosen))
        self.exact = options.exact
        if tolerance and len(layers) == MAX_LAYERS and self.residual.max > 2 * tolerance:
            self.exact = False
            notice = "Some points are too close together to tell apart; the fit misses them by up to %.3g."
            logging.getLogger("proc").warning(notice, self.residual.max)

    def _values(self, positions: Floats) -> Floats:
        return self._stack._values(positions)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._stack._slopes(positions)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return self._stack._grid(axes)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return self._stack._twin(glsl, at)


def _beyond(found: Floats, values: Floats) -> float:
    return max(found.max() - values.max(), values.min() - found.min())
