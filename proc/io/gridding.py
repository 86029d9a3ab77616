"""The work of `proc grid`: read, fit, evaluate, write."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from proc import cluster, progress
from proc.checks import finite_array, positive_number, whole_number
from proc.errors import InputError, suggestion
from proc.field import Field
from proc.field.lattice import longest_side
from proc.interpolate import Fit, fit
from proc.interpolate.registry import method_class
from proc.io import fit_notes, placement, references, writing
from proc.io.atomic import check_writable, together
from proc.io.contents import counted, log
from proc.io.csv_table import write_rows
from proc.io.formats import looks_like_a_fit
from proc.io.frames import Frame, frame
from proc.io.grid import Grid
from proc.io.npy import write_array
from proc.io.options import ReadOptions
from proc.io.places import Places, read_places
from proc.io.points import Points
from proc.io.reading import read_checked
from proc.io.sidecars import beside
from proc.io.surface import Layers, RasterSurface

_OUTSIDE = ("extrapolate", "nodata")
_PLACES_AT_A_TIME = 1 << 16

_VAST = 50  # times as wide as the data: bounds beyond that are probably a slip


@dataclass(frozen=True)
class Job:
    """The arguments of `proc grid`, by the names of its flags."""

    source: Path
    output: Path | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    method: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    outside: str | None = None
    size: Sequence[int] | None = None
    spacing: float | None = None
    bounds: Sequence[float] | None = None
    out_crs: str | None = None
    interval: float | None = None
    at: Path | None = None
    at_columns: str | None = None
    variance: bool = False
    simulate: int | None = None
    save_fit: Path | None = None

    @property
    def needs_kriging(self) -> bool:
        return self.variance or self.simulate is not None

    @property
    def inputs(self) -> list[Path]:
        return [path for path in (self.source, self.at, *references.files(self.settings)) if path]


def run(job: Job) -> list[str]:
    """Do the job, and return lines that tell what was fitted and written."""
    _check(job)
    options = replace(ReadOptions.checked(**job.reading), extra=references.columns(job.settings))
    points, saved = _read(job, options)
    view = frame(points, job.out_crs)
    places = read_places(job.at, job.at_columns, points, options) if job.at else None
    own, dim = points._provenance, len(points.bounds) // 2
    names = list(own.names[dim:])
    names = ["value"] if len(names) == 1 and names[0].startswith("column ") else names
    nodes = _placed(job, points, view) if job.output and not places else None

    surface = saved or _surface(job, points)
    report = [surface.summary, surface.reason] if isinstance(surface, Fit) else []
    variance = surface.variance if job.variance and isinstance(surface, Fit) else None
    if job.save_fit and isinstance(surface, Fit):
        fit_notes.save(job.save_fit, surface, points)
        report.append(f"Wrote {job.save_fit}: the fit")
    if job.simulate is not None and isinstance(surface, Fit):
        surface = surface.simulate(job.simulate)
        report.append(f"Simulated with seed {job.simulate}")
    layers = Layers(surface, variance, names, view, own.conversion.height_unit)
    if job.output and places:
        report.append(_write_places(job.output, places, layers))
    elif job.output and nodes:
        grid = Grid(*nodes, view.crs, ("x", "y", "z")[:dim], layers.names, layers.on)
        has_prj = beside(job.source, ".prj") is not None and points.raster is not None
        report.append(_write_grid(job, job.output, grid, has_prj))
    return [line for line in report if line]


def _read(job: Job, options: ReadOptions) -> tuple[Points, Fit | None]:
    if not looks_like_a_fit(job.source):
        return read_checked(job.source, options), None
    fitting = {"method": job.method, "set": job.settings, "outside": job.outside}
    for name in [*(name for name, value in fitting.items() if value), *sorted(options.given - {"crs"})]:
        raise InputError(f"{job.source}: it is already fitted, so --{name} does not apply.")
    return fit_notes.load(job.source, options.crs)


def _check(job: Job) -> None:
    """Refuse what can be refused before any long work."""
    if job.output is None and job.save_fit is None:
        raise InputError("Name the output with -o, as in -o ground.tif.")
    suffix = writing.checked_suffix(job.output) if job.output else ""
    for path in filter(None, [job.output, job.save_fit]):
        check_writable(path, job.inputs)
    gridding = {"size": job.size, "spacing": job.spacing, "bounds": job.bounds}
    given = [name for name, value in gridding.items() if value is not None]
    conflicts = {
        "Give --size or --spacing, not both.": job.size is not None and job.spacing is not None,
        f"--at takes the place of a grid, so --{''.join(given[:1])} does not apply.": job.at and given,
        "With --at the output is a .csv or .npy file.": job.at and suffix not in writing.TABULAR,
        "The output and the saved fit need different names.": (
            job.output and job.save_fit and job.output.resolve() == job.save_fit.resolve()
        ),
        "--at-columns applies only with --at.": job.at_columns and not job.at,
        "With --at the places keep their own system; --out-crs can only be input, for its unit of height.": (
            job.at and (job.out_crs or "input").lower() != "input"
        ),
        "--interval applies to contours, which are a .geojson output.": (
            job.interval is not None and suffix not in writing.CONTOURS
        ),
    }
    for message, found in conflicts.items():
        if found:
            raise InputError(message)
    for name in sorted({"method", "outside", "positions", "values"} & set(job.settings)):
        raise InputError(f"--set takes a method's options, and {name} is not one.")
    if job.interval is not None:
        positive_number("--interval", job.interval)
    if job.outside not in (None, *_OUTSIDE):
        raise InputError(f'--outside cannot be "{job.outside}". {suggestion(str(job.outside), _OUTSIDE)}')
    if job.method is not None:
        method_class(job.method)
    if job.variance and job.method not in (None, "kriging"):
        raise InputError(f'The method "{job.method}" gives no variance; use --method kriging.')
    if job.simulate is not None:
        whole_number("--simulate", job.simulate, 0, 2**32 - 1)
        if job.method not in (None, "kriging"):
            raise InputError(f'The method "{job.method}" cannot simulate; use --method kriging.')


def _surface(job: Job, points: Points) -> Field:
    if points.raster is not None and not (job.method or job.settings or job.needs_kriging or job.save_fit):
        if voids := points.raster.size - len(points):
            log.info("Filling %s from the cells around.", counted(voids, "void"))
        return RasterSurface(points, job.outside)
    settings = {name: references.resolved(value, points) for name, value in job.settings.items()}
    settings["outside"] = job.outside or "extrapolate"
    method = job.method or ("kriging" if job.needs_kriging else "auto")
    return fit(points.positions, points.values, method, **settings)


def _placed(job: Job, points: Points, view: Frame) -> placement.Placement:
    assert job.output is not None
    dim, suffix = len(view.bounds) // 2, job.output.suffix.lower()
    if dim == 3 and suffix not in writing.TABULAR:
        raise InputError(f"{job.output}: a 3D grid goes to a .npy or .csv file.")
    bounds = placement.widened(view.bounds) if job.bounds is None else _checked_bounds(job.bounds, view)
    if job.spacing is not None:
        if longest_side(view.bounds) and job.spacing > longest_side(bounds):
            raise InputError(
                f"--spacing {job.spacing:g} is wider than the whole grid, which covers {_listed(bounds)}."
            )
        nodes = placement.by_spacing(job.spacing, bounds, snap=job.bounds is None and points.raster is None)
    elif job.size is not None or points.raster is None:
        nodes = placement.by_size(job.size or [placement.usual_size(len(points), dim)], bounds)
    else:  # a raster keeps the size of its cells
        shares = np.ptp(np.reshape(bounds, (2, 2)), axis=0) / np.ptp(np.reshape(view.bounds, (2, 2)), axis=0)
        cells = np.clip(shares * (np.array(points.raster.shape[::-1]) - 1), 1, 2**29)
        nodes = placement.by_size([round(count) + 1 for count in cells], bounds)
        if suffix == ".asc" or (job.out_crs or "input").lower() != "input":
            steps = np.ptp(np.reshape(bounds, (2, 2)), axis=0) / (np.array(nodes[0][::-1]) - 1)
            step = float(steps.min())  # half a step less keeps the last nodes on the raster's last cells
            nodes = placement.by_spacing(
                step, (*bounds[:2], bounds[2] - step / 2, bounds[3] - step / 2), False
            )
    return placement.with_square_cells(*nodes) if suffix == ".asc" else nodes


def _checked_bounds(given: Sequence[float], view: Frame) -> tuple[float, ...]:
    bounds, dim = finite_array("--bounds", given), len(view.bounds) // 2
    if bounds.shape != (2 * dim,) or (bounds[:dim] >= bounds[dim:]).any():
        form = "WEST,SOUTH,EAST,NORTH" if dim == 2 else "WEST,SOUTH,BOTTOM,EAST,NORTH,TOP"
        raise InputError(f"--bounds must be {form}, with the lower end of each axis first.")
    if (bounds[:dim] > view.bounds[dim:]).any() or (bounds[dim:] < view.bounds[:dim]).any():
        hint = " For bounds in the input's own coordinates, add --out-crs input." * (view.to_metres is None)
        log.warning("--bounds lies wholly outside the data, which covers %s.%s", _listed(view.bounds), hint)
    elif longest_side(bounds.tolist()) > _VAST * (longest_side(view.bounds) or np.inf):
        log.warning(
            "--bounds is far wider than the data, which covers %s. Is it in that order?", _listed(view.bounds)
        )
    return tuple(bounds.tolist())


def _write_grid(job: Job, output: Path, grid: Grid, shares_prj: bool) -> str:
    paths = writing.layer_paths(output, grid.names)
    if output.suffix.lower() == ".asc" and grid.crs is not None:
        paths += [path.with_suffix(".prj") for path in paths]
        if shares_prj and output.with_suffix(".prj").resolve() == job.source.with_suffix(".prj").resolve():
            raise InputError(f"{output}: its .prj would replace that of the input; choose another name.")
    for path in paths:
        check_writable(path, job.inputs)
    if (
        output.suffix.lower() == ".npy"
        and 8 * np.prod(grid.shape) > shutil.disk_usage(output.resolve().parent).free
    ):
        raise InputError(
            f"{output}: there is not enough room on the disk for {np.prod(grid.shape):,} numbers."
        )
    with together():
        written = writing.write_grid(output, grid, job.interval, standard=job.out_crs is None)
    sides, steps = " x ".join(map(str, grid.shape[::-1])), " x ".join(f"{step:.6g}" for step in grid.steps)
    files = ", ".join(map(str, written))
    line = f"Wrote {files}: {sides} nodes, {steps} apart, on bounds {_listed(grid.bounds)}"
    if grid.crs is not None:
        from proc.io.systems import title  # late: pyproj is slow to load

        line += f" in {title(grid.crs)}"
    return line + (f"; values: {', '.join(grid.names)}" if len(grid.names) > 1 else "")


def _write_places(output: Path, places: Places, layers: Layers) -> str:
    values = np.empty((len(places.positions), len(layers.names)))
    with progress.task("Evaluating", len(values)) as advance:
        starts = range(0, len(values), _PLACES_AT_A_TIME)
        parts = (places.positions[start : start + _PLACES_AT_A_TIME] for start in starts)
        for start, part in zip(starts, cluster.mapped(layers.at, parts), strict=True):
            values[start : start + len(part)] = part
            advance(len(part))
    if output.suffix.lower() == ".npy":
        write_array(output, values.shape, [values])
    else:
        write_rows(output, places.joined(layers.names, values))
    return f"Wrote {output}: {', '.join(layers.names)} at {counted(len(values), 'place')}"


def _listed(numbers: Sequence[float]) -> str:
    return ",".join(f"{number:.12g}" for number in numbers)
