"""A file of places to evaluate at. Its rows come back in order, whole, with the results added."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.field import lattice
from proc.io.contents import Cell, Cells, Scatter, counted, log
from proc.io.conversion import check_degrees
from proc.io.formats import read_file
from proc.io.frames import frame
from proc.io.options import ReadOptions
from proc.io.points import Points


@dataclass(frozen=True)
class Places:
    #: In the data's metres; NaN for a row that has no position.
    positions: Floats
    names: Sequence[Cell]
    rows: Sequence[Sequence[Cell]] | Floats

    def joined(self, names: Sequence[str], values: Floats) -> Iterator[Sequence[Cell]]:
        """Yield the header and the rows, with new columns after the file's own."""
        taken = {str(name).casefold() for name in self.names}
        yield [*self.names, *(f"{name} (fit)" if name.casefold() in taken else name for name in names)]
        for row, results in zip(self.rows, values, strict=True):
            yield [*row[: len(self.names)], *results.tolist()]


def read_places(path: Path, columns: str | None, data: Points, given: ReadOptions) -> Places:
    """Places that state no system of their own are in that of the data's file, and in its units."""
    dim = len(data.bounds) // 2
    named = ReadOptions.checked(columns=columns)
    options = ReadOptions(named.columns, decimal=given.decimal, given=named.given, only_positions=dim)
    contents = read_file(path, options)
    if isinstance(contents, Cells):
        own = lattice.nodes(lattice.axes(2, contents.array.shape, contents.bounds), 0, contents.array.size)
    else:
        own = contents.table[:, :dim]
    if own.shape[1] != dim:
        raise InputError(f"{path}: its places are 2D, but the data is 3D.")
    known = np.isfinite(own).all(axis=1)
    positions = np.full_like(own, np.nan)
    positions[known] = _in_metres(path, contents, own[known], data, plain=given.crs == "none")
    lacking = f"; {np.count_nonzero(~known):,} have no position and get no value" * (not known.all())
    log.info("%s: %s from %s%s.", path, counted(len(own), "place"), ", ".join(contents.names[:dim]), lacking)
    if isinstance(contents, Scatter) and contents.rows is not None:
        return Places(positions, contents.rows[0], contents.rows[1:])
    return Places(positions, contents.names[:dim], own)


def _in_metres(path: Path, contents: Cells | Scatter, own: Floats, data: Points, plain: bool) -> Floats:
    conversion = data._provenance.conversion
    system = None if plain else contents.crs
    if system is None and contents.degrees and not plain and conversion.project is None:
        system = "EPSG:4326"
    if system is not None and (data.crs is not None or contents.degrees):
        to_metres = frame(data, system).to_metres
        assert to_metres is not None
        return to_metres(own)
    if conversion.project is not None:
        check_degrees(str(path), own, "The places must be in the system of the data, or name their own.")
    elif contents.position_unit and not np.isclose(contents.position_unit, conversion.position_unit, 1e-4):
        return (
            own
            * ([contents.position_unit] * 2 + [contents.height_unit or contents.position_unit])[
                : own.shape[1]
            ]
        )
    return conversion.positions(own)
