"""Saved fits: a ZIP archive of `fit.json` and .npy arrays. Nothing in it is pickled or run."""

import json
import logging
import math
import os
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.interpolate import Fit
from proc.io.atomic import replacing

FORMAT, VERSION = "proc-fit", 1

_INDEX = "fit.json"
_PROBES = 16
_SAME = 1e-6  # of the values' range: a loaded fit that differs more at a probe is reported
_MAX_INDEX_BYTES = 1 << 26


def save_fit(fit: Fit, path: str | os.PathLike[str]) -> None:
    """Write a fit of any method to a file, which by custom ends in ``.fit``."""
    if not isinstance(fit, Fit):
        raise InputError(f"save_fit takes what proc.fit returns and then a path, not a {type(fit).__name__}.")
    write(fit, Path(path), {})


def load_fit(path: str | os.PathLike[str]) -> Fit:
    """Open a file that `save_fit` wrote. The fit is solved again, with no search for parameters."""
    return read(Path(path))[0]


def write(fit: Fit, path: Path, notes: Mapping[str, Any]) -> None:
    """Save with `notes`, such as the coordinate system: anything that JSON holds, and arrays."""
    from proc.interpolate.recipes import recipe_of  # late: it needs numba

    positions = fit._data.positions
    some = positions[np.linspace(0, len(positions) - 1, _PROBES).astype(int)]
    probes = 0.618 * some + 0.382 * some[::-1]  # between the data, where methods differ
    content = {"format": FORMAT, "version": VERSION, "notes": dict(notes), "fit": recipe_of(fit)}
    content["check"] = {"positions": probes, "values": fit(probes)}
    arrays: list[np.ndarray] = []

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise InputError(f"This fit cannot be saved: it holds a {type(value).__name__}.")
        arrays.append(value)
        return {"npy": f"{len(arrays) - 1}.npy"}

    index = json.dumps(content, default=set_aside, indent=1, allow_nan=False)
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_INDEX), index)  # ZipInfo has a fixed date: same fit, same bytes
        for number, array in enumerate(arrays):
            with archive.open(zipfile.ZipInfo(f"{number}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array, "<f8", order="C"), (1, 0), False)


def read(path: Path) -> tuple[Fit, dict[str, Any]]:
    """Return a saved fit and its notes."""
    from proc.interpolate.recipes import fit_from  # late: it needs numba

    try:
        content = _content(path)
        fit = fit_from(content["fit"])
        check, notes = content["check"], dict(content["notes"])
        change = np.nan_to_num(np.abs(fit(check["positions"]) - check["values"])).max()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror or error}).") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
        *(ValueError, TypeError, LookupError, AttributeError),
    ) as error:
        raise InputError(f"{path}: this is not a saved fit, or it is damaged ({error}).") from None
    if change > _SAME * np.ptp(fit._data.values) + 1e-12 * np.abs(fit._data.values).max():
        notice = "%s: the fit differs by up to %.3g from what it was when it was saved."
        logging.getLogger("proc").warning(notice, path, change)
    return fit, notes


def _content(path: Path) -> dict[str, Any]:
    with zipfile.ZipFile(path) as archive:
        if archive.getinfo(_INDEX).file_size > _MAX_INDEX_BYTES:
            raise ValueError(f"{_INDEX} is too large")
        text = archive.read(_INDEX)
        header = json.loads(text)
        if header["format"] != FORMAT:
            raise ValueError(f"its format is {header['format']!r}")
        if header["version"] != VERSION:
            raise InputError(
                f"this fit is in version {header['version']} of the format; upgrade proc to open it."
            )
        return json.loads(
            text, object_hook=lambda item: _array(archive, item["npy"]) if "npy" in item else item
        )


def _array(archive: zipfile.ZipFile, name: str) -> Floats:
    """Read an array, trusting its header only as far as the bytes that are really there."""
    with archive.open(name) as member:
        np.lib.format.read_magic(member)
        shape, by_column, kind = np.lib.format.read_array_header_1_0(member)
        if kind != "<f8" or 8 * math.prod(shape) != archive.getinfo(name).file_size - member.tell():
            raise ValueError(f"{name} does not hold the float64 numbers that it should")
        return np.frombuffer(member.read(), kind).reshape(shape, order="F" if by_column else "C")
