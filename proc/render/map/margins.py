"""What surrounds a map: coordinates, the title, the key, the scale bar and north."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from proc.io import Points
from proc.render.map.face import BROWN, RED, Face
from proc.render.map.pen import FAINT, INK, PAPER, Pen
from proc.render.map.rounding import multiples, round_steps, written

COLUMN = 170.0  # points across the legend when it stands beside the map

_SMALL = 10.5


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float


def coordinates(pen: Pen, face: Face, frame: Box) -> None:
    """Tick the frame in the terrain's metres or, for a raster that came in degrees, in those."""
    point, bounds, points = pen.point, np.reshape(face.plan.bounds, (2, 2)), face.plan.points
    if points is not None and (degrees := _in_degrees(points)) is not None:
        metres = np.reshape(points.bounds, (2, 2))
        bounds = degrees[0] + (bounds - metres[0]) * np.ptp(degrees, axis=0) / np.ptp(metres, axis=0)
    else:
        degrees = None
    pen.outline(frame.left, frame.top, frame.right, frame.bottom)
    for axis, (low, high) in enumerate(bounds.T):
        length, thin = face.plan.size[axis], 0.4 * point
        step = next(round_steps((high - low) * 85 * point / length))
        for value in multiples(step, low, high):
            text, along = written(value, step), length * (value - low) / (high - low)
            if degrees is not None:
                value = value if axis else 180 - (180 - value) % 360
                text = f"{written(abs(value), step)}°{('EW', 'NS')[axis][int(value < 0)]}"
            if axis == 0:
                x = frame.left + along
                pen.box(x - thin, frame.bottom, x + thin, frame.bottom + 5 * point)
                pen.box(x - thin, frame.top - 5 * point, x + thin, frame.top)
                pen.text(text, (x, frame.bottom + 14 * point), _SMALL, FAINT, align=0.5)
            else:
                y = frame.bottom - along
                pen.box(frame.left - 5 * point, y - thin, frame.left, y + thin)
                pen.box(frame.right, y - thin, frame.right + 5 * point, y + thin)
                if pen.width(text, _SMALL) / 2 - 6 * point < min(along, length - along):
                    pen.text(text, (frame.left - 14 * point, y), _SMALL, FAINT, align=0.5, angle=90)


def beside(pen: Pen, face: Face, title: str, box: Box) -> None:
    point = pen.point
    top = _heading(pen, face, title, box) + 26 * point
    keys_top = box.bottom - (66 + 20 * len(_keys(face))) * point
    pen.text("Height (m)", (box.left, top), 12)
    bottom = min(keys_top - 22 * point, top + 330 * point)
    _ramp(pen, face, Box(box.left, top + 18 * point, box.left + 18 * point, bottom))
    _key(pen, face, box.left, bottom + 28 * point)
    _scale(pen, face, Box(box.left, box.top, box.right, box.bottom - 4 * point))


def below(pen: Pen, face: Face, title: str, box: Box) -> None:
    point = pen.point
    _heading(pen, face, title, Box(box.left, box.top, box.left + 0.3 * (box.right - box.left), box.bottom))
    left, right = box.left + 0.34 * (box.right - box.left), box.right - (COLUMN + 30) * point
    pen.text("Height (m)", (left, box.top + 8 * point), 12)
    _ramp(pen, face, Box(left, box.top + 22 * point, right, box.top + 36 * point))
    _key(pen, face, left, box.top + 70 * point)
    _scale(pen, face, Box(box.right - COLUMN * point, box.top, box.right, box.top + 36 * point))


def _heading(pen: Pen, face: Face, title: str, box: Box) -> float:
    """Return the row at which it ends."""
    y, width, points = box.top, box.right - box.left, face.plan.points
    system = "Coordinates in metres"
    if points is not None and points.crs is not None:
        from proc.io import systems  # late: pyproj is slow to load

        crs = points.crs if _in_degrees(points) is None else points.summary()["source_crs"]
        name = systems.parsed(crs).name
        system = system if name == "unknown" else name
    for text, size, colour in (title, 21, INK), (system, _SMALL, FAINT):
        for line in pen.wrapped(text, size, width, 2):
            pen.text(line, (box.left, y + 0.45 * size * pen.point), size, colour)
            y += 1.3 * size * pen.point
    return y


def _ramp(pen: Pen, face: Face, box: Box) -> None:
    """The colours of the heights, upright or lying as the box is."""
    left, top, right, bottom = map(round, (box.left, box.top, box.right, box.bottom))
    point, low, high, upright = pen.point, face.relief.low, face.relief.high, bottom - top > right - left
    length = max(bottom - top, right - left)
    colours = np.rint(255 * face.relief.colours(low + (high - low) * (np.arange(length) + 0.5) / length))
    strip = Image.fromarray((colours[::-1, None] if upright else colours[None]).astype(np.uint8))
    pen.page.paste(strip.resize((right - left, bottom - top), Image.Resampling.NEAREST), (left, top))
    pen.outline(left, top, right, bottom)
    step = next(round_steps((high - low) * (24 if upright else 38) * point / length))
    for value in multiples(step, low, high):
        along, thin = length * (value - low) / (high - low), 0.4 * point
        if upright:
            pen.box(right, bottom - along - thin, right + 5 * point, bottom - along + thin)
            pen.text(written(value, step), (right + 9 * point, bottom - along), _SMALL)
        else:
            pen.box(left + along - thin, bottom, left + along + thin, bottom + 5 * point)
            pen.text(written(value, step), (left + along, bottom + 14 * point), _SMALL, align=0.5)


def _keys(face: Face) -> dict[str, str]:
    keys = {}
    if face.contours:
        keys["line"] = f"Contours every {written(face.contours.interval, face.contours.interval)} m"
    if len(face.marks):
        keys["dot"] = f"{written(len(face.marks), 1)} sample point{'s' * (len(face.marks) > 1)}"
    if not face.has_voids and (face.plan.known < 0.5).mean() > 0.01:
        keys["pale"] = "Far from any point"
    return keys


def _key(pen: Pen, face: Face, x: float, y: float) -> None:
    point, turns = pen.point, np.linspace(0, 2 * np.pi, 24)
    wave = np.column_stack([turns * 9 / np.pi, -2 * np.sin(turns)])
    for symbol, text in _keys(face).items():
        if symbol == "line":
            pen.polygon((x, y), np.vstack([wave, wave[::-1] + np.array([0, 0.8])]).tolist(), BROWN)
        elif symbol == "pale":
            pen.box(x, y - 5 * point, x + 18 * point, y + 5 * point, (232, 236, 226))
            pen.outline(x, y - 5 * point, x + 18 * point, y + 5 * point)
        else:
            pen.polygon(
                (x + 9 * point, y), (2.4 * np.column_stack([np.cos(turns), np.sin(turns)])).tolist(), RED
            )
        pen.text(text, (x + 27 * point, y), _SMALL)
        y += 17 * point


def _scale(pen: Pen, face: Face, box: Box) -> None:
    """The scale bar along the bottom of the box, and north at its right."""
    point, pixel = pen.point, face.plan.pixel[0]
    metres = next(round_steps((box.right - box.left - 44 * point) * pixel / 2.5))
    length, parts = metres / pixel, 4 if f"{metres:e}"[0] == "2" else 5
    top = box.bottom - 5 * point
    for part in range(0, parts, 2):
        pen.box(box.left + length * part / parts, top, box.left + length * (part + 1) / parts, box.bottom)
    pen.outline(box.left, top, box.left + length, box.bottom)
    number, unit = (metres / 1000, "km") if metres >= 1000 else (metres, "m")
    pen.text("0", (box.left, top - 10 * point), _SMALL, align=0.5)
    pen.text(f"{written(number, number)} {unit}", (box.left + length, top - 10 * point), _SMALL, align=0.5)
    foot = box.right - 9 * point, box.bottom
    pen.polygon(foot, [(0, -25), (7.5, 1), (0, -5), (-7.5, 1)])
    pen.polygon(foot, [(0, -21.5), (0, -6.2), (-5.7, -1.7)], PAPER)
    pen.text("N", (foot[0], foot[1] - 33 * point), 12, align=0.5)


def _in_degrees(points: Points) -> np.ndarray | None:
    """The corners of a raster whose rows and columns are parallels and meridians."""
    own = points._provenance
    return (
        np.reshape(own.bounds, (2, 2))
        if own.conversion.spherical and np.ptp(np.reshape(own.bounds, (2, 2)), axis=0).all()
        else None
    )
