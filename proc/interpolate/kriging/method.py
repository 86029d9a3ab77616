"""The method `kriging`."""

import logging
from contextlib import nullcontext
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from proc.checks import Floats, finite_array, seed_number
from proc.errors import InputError
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder, padded
from proc.interpolate.base import Fit
from proc.interpolate.blas_threads import one_blas_thread
from proc.interpolate.kriging.covariance import Covariance
from proc.interpolate.kriging.options import KrigingOptions
from proc.interpolate.kriging.parameters import is_complete
from proc.interpolate.kriging.sites import Sites
from proc.interpolate.kriging.system import System
from proc.interpolate.kriging.twin import Sums
from proc.interpolate.kriging.variance import variance
from proc.interpolate.samples import LARGEST, Samples

if TYPE_CHECKING:
    from proc.interpolate.kriging.simulation import Simulator

GLOBAL_UP_TO = 2500  # points; beyond, the local form is faster and as accurate
MAX_GLOBAL = 16_000  # a matrix of 2 GB
MAX_POINTS = 5_000_000

_NEIGHBOURS = 200
_THREADS_FROM = 3000  # points in one system
_DEGREES = {"constant": 0, "linear": 1, "quadratic": 2}
_NOTICEABLE = 1e-4  # of the values' range


class Kriging(Fit):
    """The best linear unbiased prediction under a variogram, and its variance."""

    Options = KrigingOptions

    def __init__(self, data: Samples, options: KrigingOptions) -> None:
        count = len(data) + sum(len(other.values) for other in options.secondary or ())
        neighbours = options.neighbours or ("all" if count <= GLOBAL_UP_TO else _NEIGHBOURS)
        _check(data, options, count, neighbours)
        self._centre, self._external = padded(data.centre), options.external or []
        self._spread = float(np.ptp(data.values))
        self._level = float(data.values.mean() if self._spread else data.values[0])
        if options.mean is not None:
            self._level = options.mean
            self._spread = max(self._spread, abs(float(data.values[0]) - options.mean))
        self._positions, sites = self._gathered(data, options)

        parts, nugget = options.parts, options.nugget
        if nugget is None or not is_complete(parts, nugget, data.dim):
            from proc.interpolate.kriging.likelihood import fit_variogram  # late: SciPy's trees

            parts, nugget = fit_variogram(sites, parts, nugget)
        super().__init__(data, options.with_variogram(parts, nugget).resolved(neighbours=neighbours))
        self._parts, model = parts, Covariance.of(parts, nugget, simple=options.mean is not None)
        self.exact = not sites.noise.any() and (options.exact or not model.nugget.any())

        def solve(some: Sites, keep: bool = False) -> System:
            return System(model, some, options.exact or self.exact, self._spread or 1.0, keep)

        self._model, self._sites, self._jumps = model, sites, options.exact
        self._patches = None
        if neighbours == "all" or count <= neighbours:
            with one_blas_thread() if count < _THREADS_FROM else nullcontext():
                self._systems = [solve(sites, keep=True)]
        else:
            from proc.interpolate.kriging.patches import Patches  # late: SciPy's trees

            self._patches = Patches(sites, model.metrics[0], neighbours, solve)
            self._systems = self._patches.systems
        self._warn(sites)

    def _gathered(self, data: Samples, options: KrigingOptions) -> tuple[Floats, Sites]:
        order, others = data.order, [Samples(each.positions, each.values) for each in options.secondary or ()]
        positions = [data.positions[order], *(other.positions[other.order] for other in others)]
        values = [data.values[order] - self._level]
        values += [other.values[other.order] - other.values.mean() for other in others]
        edges = np.cumsum([0, *map(len, values)])
        noise, external = np.zeros(edges[-1]), np.zeros((len(self._external), edges[-1]))
        if options.error is not None:
            noise[: len(data)] = np.broadcast_to(options.error, len(data))[order] ** 2
        self._external_level, self._external_spread = np.zeros(len(external)), np.ones(len(external))
        raw = self._external_at(positions[0], at_data=True)
        self._external_level = raw.mean(axis=1)
        self._external_spread = np.where(np.ptp(raw, axis=1) > 0, np.ptp(raw, axis=1), 1.0)
        external[:, : len(data)] = ((raw.T - self._external_level) / self._external_spread).T
        degree = -1 if options.mean is not None else _DEGREES[options.drift]
        given = np.concatenate(positions)
        return given, Sites(
            self._local(given), np.concatenate(values), noise, external, edges, data.dim, degree
        )

    def _local(self, positions: Floats) -> Floats:
        points = np.zeros((3, len(positions)))
        points[: positions.shape[1]] = np.clip(positions, -LARGEST, LARGEST).T
        return points - self._centre[:, None]

    def _external_at(self, positions: Floats, at_data: bool = False) -> Floats:
        """Where an external drift has no value, neither has the fit; at the data it must have one."""
        rows = np.empty((len(self._external), len(positions)))
        for number, function in enumerate(self._external):
            row = function(positions)
            if np.shape(row) != (len(positions),):
                raise InputError(
                    f"An external drift must give one value a position, not shape {np.shape(row)}."
                )
            rows[number] = finite_array("The external drift at the points", row) if at_data else row
        return ((rows.T - self._external_level) / self._external_spread).T

    def _warn(self, sites: Sites) -> None:
        log = logging.getLogger("proc")
        if (jump := max(system.jump for system in self._systems)) > _NOTICEABLE * self._spread:
            log.warning(
                "The Kriging system is nearly singular, so a small nugget was added; beside a point the"
                " surface is up to %.3g off its value. Give a nugget, or a less smooth model.",
                jump,
            )
        if self._patches is None and not sites.drift.complete:
            log.warning(
                "These points cannot determine every term of the drift; the others are taken as zero."
            )

    def _values(self, positions: Floats) -> Floats:
        targets, external = self._local(positions), self._external_at(positions)
        if self._patches is None:
            return self._level + self._systems[0].predict(targets, external)
        return self._level + self._patches.blend(System.predict, targets, external)

    def _variances(self, positions: Floats) -> Floats:
        targets, external = self._local(positions), self._external_at(positions)
        if not len(positions):
            return np.empty(0)
        if self._patches is None:
            return variance(self._systems[0], targets, external)
        return self._patches.blend(variance, targets, external)

    @property
    def variance(self) -> Field:
        """The variance of the difference between the fit and a new, error-free measurement."""
        return _Variance(self)

    def simulate(self, seed: int = 0) -> Field:
        field, measured = self._simulator.drawn(seed_number(seed), self._centre)
        rest = copy(self)
        for cache in ("_sums", "_as_raster", "residual"):
            vars(rest).pop(cache, None)
        rest._spread = self._spread or float(np.ptp(measured))
        if self._patches is None:
            rest._systems = [self._systems[0].less(measured)]
        else:
            rest._patches = self._patches.less(measured)
            rest._systems = rest._patches.systems
        return rest + field

    @cached_property
    def _simulator(self) -> "Simulator":
        from proc.interpolate.kriging.simulation import Simulator  # late: SciPy's special functions

        return Simulator(self._parts, self._model, self._sites, self._positions, self._jumps)

    @cached_property
    def _sums(self) -> Sums | None:
        if self._patches is not None or self._external:
            return None
        sums = Sums(self._systems[0], self._parts, self._centre)
        return sums if sums.fit_float32(self._spread) else None

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return super()._twin(glsl, at) if self._sums is None else self._sums.term(glsl, at, self._level)

    def _settings(self) -> str:
        shown = super()._settings()
        return shown if "model=" in shown or "structures=" in shown else f"model=matern, {shown}"


class _Variance(Field):
    def __init__(self, fit: Kriging) -> None:
        self._fit, self.dim, self.bounds = fit, fit.dim, fit.bounds

    def _values(self, positions: Floats) -> Floats:
        return self._fit._variances(positions)


def _check(data: Samples, options: KrigingOptions, count: int, neighbours: int | str) -> None:
    if neighbours == "all" and count > MAX_GLOBAL:
        raise InputError(
            f"One Kriging system for {count:,} points needs {8e-9 * count**2:,.0f} GB; the limit is"
            f" {MAX_GLOBAL:,} points. Leave out neighbours to use the local form."
        )
    if count > MAX_POINTS:
        raise InputError(
            f'Kriging takes up to {MAX_POINTS:,} points, not {count:,}. Use the method "layered".'
        )
    if any(other.positions.shape[1] != data.dim for other in options.secondary or ()):
        raise InputError(f"The secondary positions must be {data.dim}D, as the first variable's are.")
    if data.dim == 2 and any(part.vertical_ratio or part.dip or part.roll for part in options.parts):
        raise InputError("vertical_ratio, dip and roll need 3D positions.")
