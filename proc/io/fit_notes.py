"""What `proc grid` keeps beside a saved fit, so that it grids later as its points would have."""

from pathlib import Path
from typing import Any

from proc.checks import finite_array, positive_number
from proc.errors import InputError
from proc.interpolate import Fit
from proc.io import fits
from proc.io.conversion import Conversion
from proc.io.points import Points, Provenance


def save(path: Path, fit: Fit, points: Points) -> None:
    own = points._provenance
    conversion = {name: value for name, value in vars(own.conversion).items() if name != "project"}
    notes = {"names": own.names, "bounds": own.bounds, "degrees": bool(own.conversion.project), **conversion}
    fits.write(fit, path, {"source": notes})


def load(path: Path, crs: str | None = None) -> tuple[Points, Fit]:
    """Return a saved fit and its points. `crs` stands in for the system of one that has none."""
    fit, notes = fits.read(path)
    data = fit._data
    try:
        own = _provenance(notes["source"], fit) if "source" in notes else _bare(fit)
    except (TypeError, LookupError, ValueError) as error:
        raise InputError(f"{path}: its notes on the source are damaged ({error}).") from None
    system = own.conversion.crs
    if crs not in (None, "none"):
        from proc.io import systems  # late: pyproj is slow to load

        if system is not None or systems.units(systems.parsed(str(crs)))[0] != 1:
            raise InputError(f"{path}: --crs can only give a system in metres to a fit that has none.")
        system = systems.identifier(systems.parsed(str(crs)))
    return Points(data.positions, data.values, system, own), fit


def _bare(fit: Fit) -> Provenance:
    values = fit._data.values
    names = ["value"] if values.ndim == 1 else [f"value {k + 1}" for k in range(values.shape[1])]
    return Provenance("saved fit", (*"xyz"[: fit.dim], *names), bounds=fit.bounds)


def _provenance(notes: dict[str, Any], fit: Fit) -> Provenance:
    names, bounds = tuple(map(str, notes["names"])), tuple(finite_array("bounds", notes["bounds"]).tolist())
    if (len(names), len(bounds)) != (len(_bare(fit).names), len(fit.bounds)):
        raise ValueError("they are of other points")
    source, target = (notes[key] and str(notes[key]) for key in ("source_crs", "crs"))
    units = [positive_number(key, notes[key]) for key in ("position_unit", "height_unit")]
    project, spherical = None, bool(notes["spherical"])
    if notes["degrees"]:
        from proc.io import systems

        geographic = systems.horizontal(systems.parsed(source))
        if not geographic.is_geographic:
            raise ValueError("its system is not in degrees")
        if spherical:
            project = systems.for_raster(geographic, bounds)[1]
        else:
            project = systems.mapping(geographic, systems.parsed(target))
    conversion = Conversion(source, target, units[0], units[1], project, spherical)
    return Provenance("saved fit", names, conversion=conversion, bounds=bounds)
