"""A fit as JSON and arrays: its data, and its options with every choice filled in.

Solving again from those involves no search, and keeps the inner workings of every method out of a
format that must open for ever. docs/fitting.md describes it. Never rename a key or a kind.
"""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from proc.checks import finite_array, finite_number, seed_number, whole_number
from proc.errors import InputError
from proc.field import Field, algebra
from proc.field.raster import Raster
from proc.interpolate.base import Fit
from proc.interpolate.composite import Clipped, Columns, Detailed, Kind
from proc.interpolate.fitting import fitted, less_detail, prepared, with_auto_detail
from proc.interpolate.options import Options
from proc.interpolate.samples import Samples
from proc.noise import Fractal
from proc.noise.kinds import NOISES

Recipe = dict[str, Any]  # of what JSON holds, and of arrays

_PAIRS = {"sum": algebra.Sum, "product": algebra.Product}


def recipe_of(fit: Fit) -> Recipe:
    recipe: Recipe = {"positions": fit._data.positions, "values": fit._data.values, "outside": "extrapolate"}
    if isinstance(fit, Clipped):
        recipe["outside"], fit = "nodata", fit._inner
    if isinstance(fit, Detailed):
        if fit._made is None:
            recipe["detail"] = _describe(fit._detail)
        else:
            recipe["detail_kind"], recipe["detail_seed"] = fit._made
        fit = fit._inner
    parts = fit._parts if isinstance(fit, Columns) else [fit]
    return recipe | {"by_column": isinstance(fit, Columns), "parts": [_part(part) for part in parts]}


def fit_from(recipe: Recipe) -> Fit:
    data = Samples.checked(recipe["positions"], recipe["values"])
    detail = _build(recipe["detail"]) if "detail" in recipe else None
    rest = data if detail is None else less_detail(data, detail)
    if recipe["by_column"]:
        columns = [Samples(rest.positions, np.ascontiguousarray(column)) for column in rest.values.T]
        parts = [_solved(part, column) for part, column in zip(recipe["parts"], columns, strict=True)]
        fit: Fit = Columns(rest, Options(), parts)
    else:
        fit = _solved(recipe["parts"][0], rest)
    if detail is not None:
        fit = Detailed(data, fit, detail, None)
    elif "detail_seed" in recipe:
        if (kind := recipe.get("detail_kind", "even")) not in get_args(Kind):
            raise InputError(f'there is no kind of detail "{kind}"')
        fit = with_auto_detail(fit, seed_number(recipe["detail_seed"]), kind=kind)
    return Clipped(fit) if recipe["outside"] == "nodata" else fit


def _part(fit: Fit) -> Recipe:
    options = fit.options
    if "external" in options:
        options["external"] = [_describe(field) for field in options["external"]]
    return {"method": fit.method, "options": options, "reason": fit.reason}


def _solved(part: Recipe, data: Samples) -> Fit:
    options = dict(part["options"])
    if "external" in options:
        options["external"] = [_build(field) for field in options["external"]]
    fit = fitted(part["method"], *prepared(data, part["method"], options))
    fit.reason = str(part["reason"])
    return fit


def _describe(field: Any) -> Recipe:
    kind = type(field)
    if isinstance(field, Fit):
        return {"kind": "fit", **recipe_of(field)}
    if name := _name_in(NOISES, kind):
        return {"kind": name, **field._arguments()}
    if name := _name_in(_PAIRS, kind):
        return {"kind": name, "left": _describe(field.left), "right": _describe(field.right)}
    if kind is Fractal:
        numbers = {
            name: getattr(field, name) for name in ("octaves", "frequency", "persistence", "lacunarity")
        }
        options = {"form": field.form, "warp": field.warp_amount, "period": field.period}
        return {"kind": "fractal", "inner": _describe(field.base), **numbers, **options}
    if kind is algebra.Slice:
        return {"kind": "slice", "inner": _describe(field.inner), "coordinate": field.coordinate}
    if kind is algebra.Constant:
        return {"kind": "constant", "value": field.value, "dim": field.dim}
    if kind is algebra.Affine:
        return {
            "kind": "affine",
            "inner": _describe(field.inner),
            "matrix": field.matrix,
            "offset": field.offset,
        }
    if kind is algebra.Warp:
        moves = [_describe(part) for part in field.displacements]
        return {"kind": "warp", "inner": _describe(field.inner), "displacements": moves}
    if kind is algebra.Remap:
        return {
            "kind": "remap",
            "inner": _describe(field.inner),
            "inputs": field.inputs,
            "outputs": field.outputs,
        }
    if kind is Raster:
        nodes = field._nodes[1:-1] if field.dim == 3 else field._nodes[0]  # without its border
        return {"kind": "raster", "values": nodes[..., -2:0:-1, 1:-1], "bounds": field.bounds}
    raise InputError(
        f"This fit cannot be saved: its detail or external drift holds a {kind.__name__}. Only noise, fits"
        " and their sums, products, slices, warps and remaps can be."
    )


def _name_in(kinds: Mapping[str, type], kind: type) -> str | None:
    return next((name for name, each in kinds.items() if each is kind), None)


def _build(recipe: Recipe) -> Field:
    kind = recipe["kind"]
    if kind == "fit":
        return fit_from(recipe)
    if kind in NOISES:
        return NOISES[kind](
            **{name: recipe[name] for name in ("dim", "seed", "period", *NOISES[kind]._options)}
        )
    if kind in _PAIRS:
        left, right = _build(recipe["left"]), _build(recipe["right"])
        return left + right if kind == "sum" else left * right
    if kind == "constant":
        return algebra.Constant(
            finite_number("value", recipe["value"]), whole_number("dim", recipe["dim"], 1, 4)
        )
    if kind == "raster":
        return Raster(recipe["values"], recipe["bounds"])
    inner = _build(recipe["inner"])
    match kind:
        case "fractal":
            shape = {name: recipe[name] for name in ("persistence", "lacunarity")}
            options = {name: recipe[name] for name in ("form", "warp", "period") if name in recipe}
            return Fractal(inner, recipe["octaves"], recipe["frequency"], **shape, **options)
        case "slice":
            return inner.slice(recipe["coordinate"])
        case "affine":
            matrix = finite_array("matrix", recipe["matrix"]).reshape(inner.dim, inner.dim)
            return algebra.Affine(inner, matrix, finite_array("offset", recipe["offset"]).reshape(inner.dim))
        case "warp":
            return inner.warp(*map(_build, recipe["displacements"]))
        case "remap":
            return inner.remap(recipe["inputs"], recipe["outputs"])
    raise InputError(f'there is no kind of field "{kind}"')
