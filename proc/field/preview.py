"""A small picture of any field, for notebooks: a curve, a map, or maps of slices."""

import io
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from proc.checks import Floats
from proc.field import Field, lattice

_CURVE = (560, 200)  # pixels
_SIDE = {2: 360, 3: 168, 4: 168}  # pixels along the longer side of a map
_LEVELS, _TIMES = 4, 2
_GAP, _LINE, _LEAST_WIDTH = 6, 18, 360  # pixels
_INK, _PAPER = (40, 40, 40), (255, 255, 255)
_RAMP = np.array(
    [(24, 28, 66), (38, 92, 132), (72, 158, 140), (196, 200, 120), (253, 246, 226)]
)  # ever lighter
_LAGS = 2.0 ** np.arange(-30, 31)
_PAIRS = 48  # of points at each lag
_LAGS_ACROSS = 16  # a window this many times the lag at which values part holds about six features


def preview(field: Field) -> bytes:
    """Return a PNG. Of several values at each position, it shows the first."""
    low, high = lattice.corners(field.dim, field.bounds) if field.bounds else _window(field)
    with np.errstate(all="ignore"):
        picture, values = _curve(field, low, high) if field.dim == 1 else _maps(field, low, high)
    known = values[np.isfinite(values)]
    lines = [
        ",  ".join(f"{name} {a:.7g} to {b:.7g}" for name, a, b in zip("xy", low, high, strict=False)),
        f"values {known.min():.5g} to {known.max():.5g}" if known.size else "no values",
    ]
    size = max(picture.width, _LEAST_WIDTH) + 2 * _GAP, picture.height + len(lines) * _LINE + 2 * _GAP
    sheet = Image.new("RGB", size, _PAPER)
    sheet.paste(picture, (_GAP, _GAP))
    for number, line in enumerate(lines):
        _write(sheet, _GAP, picture.height + _GAP + 3 + number * _LINE, line)
    file = io.BytesIO()
    sheet.save(file, "PNG")
    return file.getvalue()


def _write(picture: Any, x: int, y: int, text: str) -> None:
    ImageDraw.Draw(picture).text((x, y), text, _INK, ImageFont.load_default(13))


def _window(field: Field) -> tuple[Floats, Floats]:
    """Choose bounds that show a few of the largest features, from where the variogram levels off."""
    random = np.random.default_rng(0)
    starts, steps = random.normal(size=(2, len(_LAGS), _PAIRS, field.dim)) * _LAGS[:, None, None]
    with np.errstate(all="ignore"):
        first, second = (
            field(at).reshape(len(_LAGS), _PAIRS, -1)[..., 0] for at in (8 * starts, 8 * starts + steps)
        )
        changes = np.nan_to_num(np.abs(second - first), posinf=0).mean(axis=1)
    sill = changes[-10:].mean()
    levels_off = 0 < sill < 2 * changes[-20:-10].mean()
    side = _LAGS_ACROSS * _LAGS[np.argmax(changes > 0.6 * sill)] if levels_off else 1.0
    return np.zeros(field.dim), np.full(field.dim, side)


def _sampled(field: Field, axes: list[Floats]) -> Floats:
    values = field._grid(axes)
    return values[..., 0] if values.ndim > field.dim else values


def _shares(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    if not known.size or known.min() == known.max():
        return values * 0 + 0.5
    return (values - known.min()) / np.ptp(known)


def _curve(field: Field, low: Floats, high: Floats) -> tuple[Any, Floats]:
    width, height = (2 * side for side in _CURVE)  # drawn large and shrunk, which smooths the line
    values = _sampled(field, [np.linspace(low[0], high[0], width)])
    rows = 4 + (height - 8) * (1 - _shares(values))
    picture = Image.new("RGB", (width, height), _PAPER)
    draw = ImageDraw.Draw(picture)
    draw.rectangle((0, 0, width - 1, height - 1), outline=(200, 200, 200), width=2)
    for x in np.flatnonzero(np.isfinite(np.diff(rows))).tolist():
        draw.line((x, rows[x], x + 1, rows[x + 1]), tuple(_RAMP[1].tolist()), 3)
    return picture.reduce(2), values


def _maps(field: Field, low: Floats, high: Floats) -> tuple[Any, Floats]:
    span = (high - low)[:2]
    shares = np.maximum(span / span.max(), 0.1) if span.max() > 0 else np.ones(2)
    width, height = np.rint(_SIDE[field.dim] * shares).astype(int).tolist()
    axes = [np.linspace(low[0], high[0], width), np.linspace(high[1], low[1], height)]
    for axis, count in zip(range(2, field.dim), (_LEVELS, _TIMES), strict=False):
        axes.append(low[axis] + (high[axis] - low[axis]) * np.arange(1, count + 1) / (count + 1))
    values = _sampled(field, axes)
    shades = _shares(values).reshape(_TIMES if field.dim == 4 else 1, -1, height, width)
    knots = np.linspace(0, 1, len(_RAMP))
    colours = np.stack([np.interp(shades, knots, channel) for channel in _RAMP.T], axis=-1)
    colours[~np.isfinite(shades)] = _PAPER

    label = _LINE * (field.dim > 2)
    step_x, step_y = max(width, _SIDE[3] * 3 // 4) + _GAP, height + label + _GAP
    picture = Image.new("RGB", (shades.shape[1] * step_x - _GAP, len(shades) * step_y - _GAP), _PAPER)
    for time, level in np.ndindex(shades.shape[:2]):
        x, y = level * step_x, time * step_y
        picture.paste(Image.fromarray(colours[time, level].astype(np.uint8)), (x, y + label))
        held = zip("zt", axes[2:], (level, time), strict=False)
        _write(picture, x, y, ",  ".join(f"{name} = {axis[k]:.5g}" for name, axis, k in held))
    return picture, values
