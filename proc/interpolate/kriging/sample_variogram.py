"""The sample variogram (Matheron's estimator), and its plot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import cKDTree

from proc.checks import Floats, finite_number, positive_number, whole_number
from proc.errors import InputError
from proc.field.twin import padded
from proc.interpolate.base import Fit
from proc.interpolate.holdout import shuffled
from proc.interpolate.kriging import curves
from proc.interpolate.kriging.covariance import metric, shape_of
from proc.interpolate.kriging.options import KrigingOptions
from proc.interpolate.samples import Samples

_MOST_PAIRS = 5_000_000
_PILOT = 2000  # points from which the number of pairs is estimated


@dataclass(frozen=True, eq=False)
class Variogram:
    """Half the mean squared difference of the values, for each bin of distance that has a pair."""

    distance: Floats  # the mean of the bin's pairs
    gamma: Floats
    pairs: NDArray[np.int64]
    azimuth: float | None = None

    def plot(self, fit: Fit | None = None, axes: Any = None) -> Any:
        """Draw on Matplotlib axes, new ones by default, with the model of a Kriging `fit`; return them."""
        if fit is not None and not (
            isinstance(getattr(fit, "_options", None), KrigingOptions) and fit._data.values.ndim == 1
        ):
            raise InputError('Only a fit of one value by the method "kriging" has a variogram model to draw.')
        if axes is None:
            axes = matplotlib_module("pyplot").subplots()[1]
        sizes = 12 + 60 * self.pairs / self.pairs.max(initial=1)
        axes.scatter(
            self.distance, self.gamma, sizes, color="0.2", label="sample (area shows pairs)", zorder=3
        )
        if fit is not None and isinstance(options := fit._options, KrigingOptions):
            lags = np.linspace(1e-6, 1.05, 200) * self.distance.max(initial=0)
            first = options.parts[0]
            turns = (0, 90) if first.ratio not in (None, 1) else (0,)
            for azimuth in (
                [(first.azimuth or 0) + turn for turn in turns] if self.azimuth is None else [self.azimuth]
            ):
                name = " + ".join(part.model for part in options.parts)
                label = f"{name}, towards {azimuth % 180:.0f}°" if len(turns) > 1 else name
                axes.plot(lags, _model(options, lags, azimuth), label=label)
        axes.set(xlabel="distance", ylabel="semivariance", xlim=(0, None), ylim=(0, None))
        axes.legend(frameon=False)
        return axes


def variogram(
    positions: ArrayLike,
    values: ArrayLike,
    *,
    bins: int = 15,
    cutoff: float | None = None,
    azimuth: float | None = None,
    tolerance: float = 22.5,
) -> Variogram:
    """Return the sample variogram in equal bins up to `cutoff`: by default a third of the bounds' diagonal.

    With `azimuth` (degrees clockwise from north) only pairs within `tolerance` degrees of that
    level direction count. Past five million pairs the points are thinned.
    """
    data, bins = Samples.checked(positions, values), whole_number("bins", bins, 1, 10_000)
    if data.values.ndim > 1:
        raise InputError("A variogram takes one value at each position.")
    if (data.low == data.high).all():
        raise InputError("A variogram needs at least two different positions.")
    reach = (
        float(np.linalg.norm(data.high - data.low)) / 3
        if cutoff is None
        else positive_number("cutoff", cutoff)
    )
    order = data.order[shuffled(len(data))]
    points, heights = data.positions[order] - data.centre, data.values[order]
    pilot = cKDTree(points[:_PILOT])
    near = (pilot.count_neighbors(pilot, reach) - pilot.n + 1) / 2
    kept = int(pilot.n * np.sqrt(_MOST_PAIRS / near))
    first, second = cKDTree(points[:kept]).query_pairs(reach, output_type="ndarray").T
    offsets = points[first] - points[second]
    lengths, halves = np.linalg.norm(offsets, axis=1), 0.5 * (heights[first] - heights[second]) ** 2
    if azimuth is not None:
        azimuth = finite_number("azimuth", azimuth)
        least = np.cos(np.radians(min(positive_number("tolerance", tolerance), 90.0))) - 1e-12
        aligned = np.abs(offsets @ _direction(azimuth)[: data.dim]) >= least * lengths
        lengths, halves = lengths[aligned], halves[aligned]
    where = np.clip(np.ceil(lengths / reach * bins).astype(np.intp) - 1, 0, bins - 1)
    pairs = np.bincount(where)
    distance, gamma = (np.bincount(where, each)[pairs > 0] / pairs[pairs > 0] for each in (lengths, halves))
    return Variogram(distance, gamma, pairs[pairs > 0], azimuth)


def matplotlib_module(name: str) -> Any:
    from importlib import import_module

    try:
        return import_module(f"matplotlib.{name}")
    except ImportError:
        raise InputError("A plot needs Matplotlib: pip install 'proc-graphics[plot]'.") from None


def _direction(azimuth: float) -> Floats:
    return padded([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])


def _model(options: KrigingOptions, lags: Floats, azimuth: float) -> Floats:
    total = np.full(len(lags), np.ravel(options.nugget or 0.0)[0])
    for part in options.parts:
        ranges = lags * np.linalg.norm(metric(part) @ _direction(azimuth))
        total += np.ravel(part.sill or 0.0)[0] * curves.curve(part.model, shape_of(part), ranges)
    return total
