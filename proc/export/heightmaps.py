"""The terrain as a heightmap."""

from typing import Any

import numpy as np

from proc.export import engines, maps
from proc.export.delivery import Delivery
from proc.export.job import Job
from proc.export.relief import Relief, plain_nodes
from proc.export.subject import Subject
from proc.io.exr import write_exr
from proc.io.geotiff import write_geotiff
from proc.io.grid import Grid
from proc.io.png import write_shades
from proc.io.raw import write_raw


def export_heightmap(job: Job, subject: Subject, delivery: Delivery) -> None:
    engine = engines.chosen(job)
    maps.claim(job.wanted_maps, engine, delivery)
    shape, bounds = engine.nodes(job.size, plain_nodes(job, subject))
    relief = Relief.sampled(subject, (shape, bounds))
    coding = engine.coding(relief, subject.origin, job.suffix)
    _write(job, relief, coding, engine, subject.crs)

    relief.tell(delivery)
    subject.tell_truth(delivery, bounds)
    delivery.facts |= {"first_row": engine.first_row, "offset": coding.offset, "scale": coding.scale}
    if (coding.offset, coding.scale) != (0, 1):
        delivery.lines.append(
            f"A height is {coding.offset:.10g} + {coding.scale:.10g} x the stored number, in metres. "
            f"The first row is in the {engine.first_row}."
        )
    if coding.settings:
        delivery.facts |= {"engine": engine.title.lower(), "settings": coding.settings}
        subject.tell_origin(delivery)
        delivery.lines.append(f"In {engine.title}, for {engine.place}:")
        delivery.lines += [f"  {label}: {_shown(value)}" for label, value in coding.settings.items()]
    if job.wanted_maps:
        if engine.map_shape(shape) != shape:
            relief = Relief.sampled(subject, (engine.map_shape(shape), bounds))
        maps.write(job.wanted_maps, engine, maps.Maps(subject, relief), delivery)


def _write(job: Job, relief: Relief, coding: engines.Coding, engine: engines.Engine, crs: str | None) -> None:
    heights = relief.heights
    if job.suffix in (".tif", ".tiff"):

        def rows(axes: list[Any]) -> Any:
            return heights[np.rint((relief.bounds[3] - axes[1]) / relief.steps[1]).astype(int), :, None]

        write_geotiff(job.output, Grid(heights.shape, relief.bounds, crs, ("x", "y"), ("height",), rows))
        return
    stored = heights[:: 1 if engine.first_row == "north" else -1] - coding.offset
    stored /= coding.scale
    if job.suffix == ".exr":
        write_exr(job.output, stored)
        return
    shades = np.rint(stored, out=stored).clip(0, engines.WHITE, out=stored).astype(np.uint16)
    if job.suffix == ".png":
        ends = coding.offset, coding.offset + engines.WHITE * coding.scale
        write_shades(job.output, shades, ends, relief.bounds, crs)
    else:
        write_raw(job.output, shades)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.13g}" if isinstance(value, float) else str(value)
