"""Field values from the fragment shader."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from proc.checks import Floats, finite_number
from proc.errors import InputError
from proc.field import Field
from proc.field.twin import describe
from proc.gl.context import Context
from proc.gl.field import UploadedField
from proc.gl.textures import Target, texture

_SIDE = 512  # positions go up in squares of this many a side
_GRAINS_PER_ORIGIN = 256  # within that, float32 places a position to 1e-5 of the field's grain
_WIDEST = 1e20  # a footprint that hides everything, and that float32 can still scale


def evaluate(field: Field, positions: ArrayLike, *, gradient: bool = False, footprint: float = 0.0) -> Floats:
    """Return ``field(positions)``, or ``field.gradient(positions)``, as its GLSL twin computes it.

    Needs no display. A field without an exact twin is sampled to a raster over its bounds first.
    `footprint` is the width of a pixel: noise that is too fine for it fades to its mean.
    """
    if not isinstance(field, Field):
        raise InputError(f"evaluate takes a Field, not {type(field).__name__}.")
    if finite_number("footprint", footprint) < 0:
        raise InputError(f"footprint must be zero or more, not {footprint!r}.")
    array = field._position_array(positions)
    flat = array.reshape(-1, field.dim)
    results = _results(field, flat, min(footprint, _WIDEST)) if len(flat) else np.empty((0, 1 + field.dim))
    if gradient:
        return results[:, 1:].reshape(np.shape(positions))
    return results[:, 0].reshape(array.shape[:-1])


@cache
def shared_context(process: int) -> Context:
    return Context.headless()


def _results(field: Field, positions: Floats, footprint: float) -> Floats:
    results = np.empty((len(positions), 1 + field.dim))
    twin = describe(field, positions[0])
    if not twin.exact and field.bounds is not None:
        low, high = np.reshape(field.bounds, (2, -1))
        if ((positions < low) | (positions > high)).any():
            notice = (
                "This field has no exact twin, and its raster is level beyond %s, where some positions lie."
            )
            logging.getLogger("proc").warning(notice, field.bounds)
    with shared_context(os.getpid()) as context, ExitStack() as owned:
        uploaded = owned.enter_context(UploadedField(context, twin))
        target = owned.enter_context(Target(context.gl, (_SIDE, _SIDE), (4, 1) if field.dim == 4 else (4,)))
        local = texture(context.gl, (_SIDE, _SIDE), 4)
        owned.callback(local.release)
        program = uploaded.program("passes/evaluate.frag")
        for batch in _batches(positions, twin.grain * _GRAINS_PER_ORIGIN):
            chosen = positions[batch]
            origin = (chosen.min(axis=0) + chosen.max(axis=0)) / 2
            twin = describe(field, origin)
            uploaded.move(twin)
            area = (0, 0, min(len(batch), _SIDE), -(-len(batch) // _SIDE))
            texels = np.zeros((area[2] * area[3], 4), np.float32)
            texels[: len(batch), : field.dim] = chosen - origin
            local.write(texels, viewport=area)
            inputs = {**uploaded.inputs, "positions": local, "footprint": footprint}
            program.draw(target.framebuffer, inputs, area)
            target.framebuffer.read_into(texels, viewport=area, components=4, dtype="f4")
            results[batch, :4] = texels[: len(batch), : 1 + field.dim]
            results[batch, 0] += twin.level
            if field.dim == 4:
                rates = target.framebuffer.read(area, components=1, attachment=1, dtype="f4")
                results[batch, 4] = np.frombuffer(rates, np.float32, len(batch))
    return results


def _batches(positions: Floats, reach: float) -> Iterator[NDArray[np.intp]]:
    """Split positions into groups that fit one draw and lie close enough to share an origin."""
    tiles = np.floor((positions - positions.min(axis=0)) / reach)
    order = np.lexsort(tiles.T)
    for group in np.split(order, np.flatnonzero(np.diff(tiles[order], axis=0).any(axis=1)) + 1):
        for start in range(0, len(group), _SIDE**2):
            yield group[start : start + _SIDE**2]
