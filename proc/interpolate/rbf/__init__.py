"""Radial basis functions (Amidror 4, Dressler 1.2.6): a polynomial plus one kernel at each point.

Lengths inside are in spacings, the median distance from a point to the next nearest, so that
`smoothing` means the same in any unit. Many points are fitted as overlapping patches.
"""

import logging
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator
from scipy.spatial import KDTree

from proc.checks import Floats, finite_array
from proc.errors import InputError
from proc.field.twin import Place, Term, TwinBuilder, padded
from proc.interpolate.base import Fit
from proc.interpolate.options import Limits, NonNegative, Options
from proc.interpolate.rbf import expansion, patches
from proc.interpolate.rbf.blend import blend
from proc.interpolate.rbf.cover import cover
from proc.interpolate.rbf.kernels import KERNELS
from proc.interpolate.rbf.system import Problem
from proc.interpolate.samples import Samples
from proc.interpolate.search import Search
from proc.jit import in_parallel

MAX_GLOBAL = 15_000  # points in one system, which then takes 3.6 GB
MAX_ZERO_SLOPES = 1000

_LOCAL_ABOVE = 2000  # points; one system is slower than patches from about here
_REACH = 16.2193  # spans from the centre, beyond which the fit is level; odd, so no edge meets a lattice
_PAIR = 1e-3  # spacings from a place of zero slope to the two positions whose values must agree
_MISS = 1e-5  # of the values' range: a fit that comes this close passes through the data


def _kernel_name(given: Any) -> Any:
    if isinstance(given, str) and given == "paraboloid":
        raise ValueError(
            "any sum of paraboloids is one paraboloid, so it cannot pass through more than four points. "
            'Use the method "regression" with degree=2 and neighbours="all".'
        )
    return given


def _places(given: Any) -> Any:
    array = finite_array("zero_slope", [] if given is None else given)
    if array.size and (array.ndim > 2 or len(array) > MAX_ZERO_SLOPES):
        raise ValueError(
            f"it must be a list of up to {MAX_ZERO_SLOPES:,} positions, not shape {array.shape}."
        )
    return np.atleast_2d(array).tolist() if array.size else None


KernelName = Literal[
    "thin-plate", "cubic", "linear", "multiquadric", "multilog", "inverse-multiquadric", "gaussian"
]


class RbfOptions(Options):
    kernel: Annotated[KernelName | None, BeforeValidator(_kernel_name)] = None
    shape: NonNegative | None = None  # the papers' c, in the positions' unit
    smoothing: Annotated[float, Limits(ge=0, le=1e12)] = 0.0
    degree: Annotated[int, Limits(ge=0, le=2)] | None = None
    zero_slope: Annotated[list[list[float]] | None, BeforeValidator(_places)] = None
    local: bool | None = None


class Rbf(Fit):
    Options = RbfOptions
    takes_vectors = True

    def __init__(self, data: Samples, options: RbfOptions) -> None:
        if options.local is False and len(data) > MAX_GLOBAL:
            raise InputError(
                f"rbf with local=False takes up to {MAX_GLOBAL:,} points, not {len(data):,}. Use local=True."
            )
        search = Search(data)
        self._spacing = search.spacing
        options = _completed(options, data, self._spacing)
        super().__init__(data, options)
        self._kernel, self._shape = KERNELS[str(options.kernel)], (options.shape or 0.0) / self._spacing
        self._level, self._range = search.values.mean(axis=0), np.ptp(search.values, axis=0)
        self._range[self._range == 0] = 1.0
        flats = search.local(np.unique(np.reshape(options.zero_slope or [], (-1, self.dim)), axis=0))
        points = KDTree(search.points / self._spacing)
        self._cover = cover(points, _REACH * data.span / self._spacing, bool(options.local))
        problem = self._problem(search, flats, options)
        if options.local and self._kernel.fades:  # in a gap, patches with trends of their own would differ
            problem, origin, trend = problem.detrended()
            self._sums, miss = patches.solved(problem, self._cover, points)
            self._sums.origin[:], self._sums.trend[:] = origin, trend
        else:
            self._sums, miss = patches.solved(problem, self._cover, points)
        self._widest = int(np.diff(self._sums.starts).max())
        self.exact = options.smoothing == 0 and miss <= _MISS
        if miss > _MISS:
            logging.getLogger("proc").warning(
                "Some points are too close together for the %s kernel, so the fit is smoothed, and misses "
                "them by up to %.2g%% of the values' range. Give some smoothing%s.",
                *(options.kernel, 100 * miss, " or a smaller shape" if options.shape else ""),
            )

    def _problem(self, search: Search, flats: Floats, options: RbfOptions) -> Problem:
        steps = _PAIR * np.kron(np.eye(self.dim), [[1], [-1]])
        pairs = (flats[:, None] / self._spacing + steps).reshape(-1, self.dim)
        sources = np.pad(np.concatenate([search.points / self._spacing, pairs]), ((0, 0), (0, 3 - self.dim)))
        values = np.pad((search.values - self._level) / self._range, ((0, len(pairs)), (0, 0)))
        kernel = (self._kernel.code, self._shape, options.degree or 0, options.smoothing)
        return Problem(sources, values, len(search.points), *kernel)

    def _values(self, positions: Floats) -> Floats:
        tree, out = self._cover, np.zeros((len(positions), len(self._level)))
        local = np.clip((positions - self._data.centre) / self._spacing, -tree.half[0], tree.half[0])
        kernels = (self._kernel.code, self._shape, self._sums, self._widest)
        in_parallel(blend, len(local), local, *kernels, *tree, out, least=1 + 200_000 // self._widest)
        return (self._level + self._range * out).reshape(len(positions), *self._data.values.shape[1:])

    @cached_property
    def _texels(self) -> expansion.Texels | None:
        texels = expansion.table(self._kernel, self._shape, self._sums, self._cover, self.dim, self._range[0])
        if texels is None:
            logging.getLogger("proc").warning("This rbf fit is too fine for a shader, which gets a raster.")
        return texels

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        if self._data.values.ndim > 1 or self._texels is None:
            return super()._twin(glsl, at)
        glsl.grain(at, self._spacing)
        steps = expansion.ROOT / self._cover.half[0]  # in a spacing
        origin = (at.origin - padded(self._data.centre)) * steps / self._spacing
        whole = np.clip(np.rint(origin), -expansion.ROOT, expansion.ROOT)
        name = glsl.call(
            "interpolate/rbf.glsl",
            "rbf_field",
            at.name,
            str(self._kernel.code),
            str(self.dim),
            glsl.ints(*whole, glsl.table(self._texels)),
            glsl.floats(*(origin - whole), steps / self._spacing),
            f"{glsl.floats(self._shape * steps)}.x",
        )
        return Term(name, float(self._level[0]))


def _completed(options: RbfOptions, data: Samples, spacing: float) -> RbfOptions:
    """Fill in what was left open, and refuse what cannot be solved."""
    name = options.kernel or ("cubic" if options.zero_slope else "thin-plate")
    kernel, rounded = KERNELS[name], options.zero_slope and name == "thin-plate"
    shape = (1.0 if rounded else kernel.shape) * spacing if options.shape is None else options.shape
    degree = kernel.degree if options.degree is None else options.degree
    if name == "linear" and shape:
        raise InputError('rbf: the linear kernel has no shape. With one, it is the kernel "multiquadric".')
    if kernel.needs_shape and shape < 1e-9 * spacing:
        raise InputError(f"rbf: the {name} kernel needs a shape above zero, such as {spacing:.3g}.")
    if shape > 1e6 * data.span:
        raise InputError(f"rbf: a shape of {shape:g} is far too wide for points that span {data.span:g}.")
    if degree < kernel.degree:
        raise InputError(f"rbf: the {name} kernel needs a degree of {kernel.degree} or more, not {degree}.")
    if options.zero_slope and len(options.zero_slope[0]) != data.dim:
        raise InputError(
            f"rbf: each position in zero_slope must have {data.dim} coordinates, as the data do."
        )
    if options.zero_slope and not shape and name != "cubic":
        raise InputError('rbf: zero_slope needs the kernel "cubic", or another with a shape above zero.')
    local = len(data) > _LOCAL_ABOVE if options.local is None else options.local
    return options.resolved(kernel=name, shape=shape or options.shape, degree=degree, local=local)
