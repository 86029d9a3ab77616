"""The bias of each layer: the regular ones, then those that close the last gap to the data."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from proc.interpolate.layered.lattice import MAX_LAYERS, Layer
from proc.interpolate.layered.sweep import Sweep, packed

Bias = float | Literal["fractal"]

_FRACTAL_START = 0.1
_FRACTAL_LIMITS = (1e-4, 1.0)
_FRACTAL_SHARE = (
    0.1  # most of a layer's misfit is relief for later layers, not noise; above 0.2 it feeds back
)
_POINTS_TO_TRUST = 4  # for each node; with fewer, a layer's terms reflect the bias more than the data
_CLOSING_RATE = 0.3


def grow(sweep: Sweep, degree: int, bias: Bias, count: int, tolerance: float | None) -> Iterator[Layer]:
    """Yield `count` layers, then as many closing layers as it takes to come within `tolerance`."""
    biases = (_FRACTAL_START if bias == "fractal" else float(bias),) * 3
    for _ in range(count):
        layer = sweep.layer(degree, biases)
        assert layer is not None
        if bias == "fractal" and len(sweep.errors) >= _POINTS_TO_TRUST * np.diff(layer.spans).sum():
            biases = _fractal(packed(layer), sweep)
        yield layer
    if tolerance is None:
        return
    for step in range(1, MAX_LAYERS - count + 1):
        # Freeing the constant term fits a lone point exactly. Slopes keep their bias, so two close
        # points that differ cause no overshoot: they wait for a layer that tells them apart.
        level = max(biases[0] * _CLOSING_RATE ** (step * step), 1e-13)
        layer = sweep.layer(degree, (level, *biases[1:]), tolerance)
        if layer is None:
            return
        yield layer


def _fractal(layer: Layer, sweep: Sweep) -> tuple[float, float, float]:
    """Thiesen's fractal bias (ch. 6), as empirical Bayes.

    The best ridge for a term is the variance of the misfit over the variance of that term. On
    self-similar ground both shrink alike from layer to layer, so this layer's ratio serves the next.
    """
    squares = np.mean(np.square(layer.terms[1:], dtype=np.float64), axis=0)
    misfit = _FRACTAL_SHARE * np.mean(sweep.errors**2)
    level, slope, bend = (
        float(np.clip(misfit / (part.mean() + 1e-300), *_FRACTAL_LIMITS)) if len(part) else 0.0
        for part in np.split(squares, [1, 1 + sweep.dim])
    )
    growth = 1 + len(sweep.errors) / (len(layer.terms) << sweep.dim)  # which `solve` will put back
    return level, slope / growth, bend / growth
