"""`proc.fit`: checks the input, applies what all methods share, and calls one of them."""

import logging
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from proc.checks import seed_number
from proc.errors import InputError, suggestion
from proc.field import Field
from proc.interpolate.base import Fit
from proc.interpolate.composite import Clipped, Columns, Detailed, Kind
from proc.interpolate.options import Options
from proc.interpolate.registry import method_class
from proc.interpolate.samples import Repeats, Samples

_OUTSIDE = ("extrapolate", "nodata")


def fit(
    positions: ArrayLike,
    values: ArrayLike,
    method: str = "auto",
    *,
    detail: Field | Literal["auto", "eroded"] | None = None,
    seed: int = 0,
    outside: Literal["extrapolate", "nodata"] = "extrapolate",
    **options: Any,
) -> Fit:
    """Fit a field to values (n,) or (n, k) at positions (n, 2) or (n, 3).

    `method` is one of `proc.METHODS`, and `options` are that method's own. Points at exactly the
    same position become one point with their mean value.

    `detail` is a field to add between the points: the method is fitted to the values less the
    detail, so the sum honours the data as well as the method does. ``detail="auto"`` makes fractal
    relief as rough as the data from `seed`, and ``"eroded"`` cuts gullies down the fitted slopes.

    With ``outside="nodata"`` the result is NaN outside the convex hull of the positions.
    """
    seed = seed_number(seed)
    if not isinstance(outside, str) or outside not in _OUTSIDE:
        raise InputError(f'outside cannot be "{outside}". {suggestion(str(outside), _OUTSIDE)}')
    data, checked = prepared(Samples.checked(positions, values), method, options)
    if detail is None:
        result = fitted(method, data, checked)
    elif isinstance(detail, str) and detail in ("auto", "eroded"):
        if data.values.ndim > 1:
            raise InputError(f'detail="{detail}" needs one value at each point, not several.')
        if detail == "eroded" and data.dim == 3:
            raise InputError('detail="eroded" needs 2D positions, on which the values are heights.')
        result = with_auto_detail(fitted(method, data, checked), seed, kind=detail)
    elif isinstance(detail, Field):
        result = Detailed(data, fitted(method, less_detail(data, detail), checked), detail, None)
    else:
        raise InputError(f'detail must be a Field, "auto", "eroded" or None, not {detail!r}.')
    return Clipped(result) if outside == "nodata" else result


def prepared(data: Samples, method: str, given: Mapping[str, Any]) -> tuple[Samples, Options]:
    """Check a method's options, and merge repeated positions."""
    kind = method_class(method)
    options = kind.Options.checked(method, given, len(data))
    if data.dim not in kind.dims:
        raise InputError(f'The method "{method}" is {kind.dims[0]}D only; these positions are {data.dim}D.')
    repeats = Repeats.among(data.positions)
    if repeats is None:
        return data, options
    options, values = options.merged(repeats, data.values)
    count = len(data) - len(values)
    notice = "1 point repeats" if count == 1 else f"{count:,} points repeat"
    logging.getLogger("proc").info("%s an earlier position; each position takes its mean value.", notice)
    return Samples(data.positions[repeats.kept], values), options


def fitted(method: str, data: Samples, options: Options) -> Fit:
    """Run a method on prepared data."""
    kind = method_class(method)
    if data.values.ndim > 1 and not kind.takes_vectors:
        columns = [Samples(data.positions, np.ascontiguousarray(column)) for column in data.values.T]
        return Columns(data, options, [fitted(method, column, options) for column in columns])
    result = kind(data, options)
    result.method = result.method or method
    return result


def less_detail(data: Samples, detail: Field) -> Samples:
    if detail.dim != data.dim:
        raise InputError(f"The detail is a {detail.dim}D field, but the positions are {data.dim}D.")
    relief = detail._values(data.positions)
    if relief.ndim > 1 and relief.shape != data.values.shape:
        raise InputError(f"The detail gives shape {relief.shape} at the points, not {data.values.shape}.")
    if not np.isfinite(relief).all():
        raise InputError("The detail has no value at some of the points.")
    return Samples(data.positions, np.ascontiguousarray((data.values.T - relief.T).T))


def with_auto_detail(smooth: Fit, seed: int, strength: float = 1.0, *, kind: Kind = "auto") -> Detailed:
    """Add detail made from the data. What the method chose for the smooth fit is kept."""
    from proc.interpolate.detail import auto_detail  # late: it needs numba

    data = smooth._data
    detail = auto_detail(smooth, seed, kind) * strength
    if smooth.method == "layered":  # one fit can meet both the data and the detail
        inner = fitted(smooth.method, less_detail(data, detail), smooth._options)
        inner.reason = smooth.reason
        return Detailed(data, inner, detail, (kind, seed))
    # A model that suits smooth values may be singular for rough ones, so the detail is levelled alone.
    level = fit(data.positions, detail._values(data.positions), "layered", exact=True)
    return Detailed(data, smooth, detail - level, (kind, seed))
