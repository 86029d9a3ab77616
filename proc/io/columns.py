"""Which columns of a table are the coordinates and which the values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from proc.checks import Floats
from proc.errors import InputError, suggestion
from proc.io.contents import Scatter, log, quoted
from proc.io.headings import Heading, heading
from proc.io.options import Name, ReadOptions
from proc.io.units import is_foot

_SURVEY_ORDER = re.compile(r"P?(NE|EN)ZD?", re.IGNORECASE)

_WIDEST_UNNAMED = 15  # columns; any wider, and the first three are hardly x, y and a value


@dataclass(frozen=True)
class Choice:
    """The columns to read: `dim` coordinates, then the values."""

    indices: list[int]
    dim: int
    headings: list[Heading]  # of the chosen columns
    headed: bool
    extra: int  # how many of the last columns are neither

    def scatter(self, format: str, table: Floats) -> Scatter:
        """Describe the numbers that were read from these columns."""
        x, y, *rest = self.headings[: len(self.headings) - self.extra]
        third = rest[0] if rest else None
        are_heights = self.dim == 2 and len(rest) == 1 and (rest[0].role == "height" or not self.headed)
        # A value in millimetres or kilometres is seldom a height, and stays as it is.
        unit = third.unit if third and (self.dim == 3 or third.unit == 1 or is_foot(third.unit)) else None
        named = x.unit or y.unit or (x.role == "x" and len(x.name) > 3 and "x" not in x.name)
        for axis, column in zip(table.T, (x, y), strict=False):
            if column.reversed and not (axis < 0).any():
                axis *= -1
        return Scatter(
            format=format,
            names=[column.text for column in self.headings],
            table=table,
            dim=self.dim,
            headed=self.headed,
            degrees=True if (x.role, y.role) == ("lon", "lat") or x.in_degrees else False if named else None,
            position_unit=x.unit or y.unit,
            height_unit=unit if len(rest) == 1 or self.dim == 3 else None,
            are_heights=are_heights or (self.dim == 2 and len(rest) == 1 and is_foot(unit)),
        )


def choose(
    source: str, names: Sequence[str] | None, numeric: Sequence[bool], sample: Floats, options: ReadOptions
) -> Choice:
    """Choose among columns, given their names if any, which hold numbers, and their first rows."""
    table = _Table(source, names, numeric, sample)
    positions, values = table.requested(options)
    extra = [table.find(name) for name in options.extra]
    table.numeric = [k for k in table.numeric if k not in extra]
    if not positions:
        positions = table.positions(values, options)
    if options.only_positions:
        positions = [*positions, *values][: options.only_positions]
        values = [table.value(positions)] if len(positions) < options.only_positions else []
        positions, values = positions + values, []
    elif not values:
        values = [table.value(positions)]
    indices = positions + values + extra
    if len(set(positions)) < len(positions):
        raise InputError(f"{source}: --columns names the same column for two coordinates.")
    chosen = [table.headings[index] for index in indices]
    if (chosen[0].role, chosen[1].role) == ("lat", "lon"):
        raise InputError(f"{source}: --columns takes longitude before latitude, as x before y.")
    if None not in (chosen[0].unit, chosen[1].unit) and chosen[0].unit != chosen[1].unit:
        raise InputError(f"{source}: {quoted(chosen[0].text)} and {quoted(chosen[1].text)} differ in unit.")
    return Choice(indices, len(positions), chosen, names is not None, len(extra))


class _Table:
    def __init__(
        self, source: str, names: Sequence[str] | None, numeric: Sequence[bool], sample: Floats
    ) -> None:
        self.source, self.headed, self.sample = source, names is not None, sample
        self.numeric = [index for index, holds in enumerate(numeric) if holds]
        self.headings = [
            heading(names[k]) if names and names[k].strip() else self._unnamed(k) for k in range(len(numeric))
        ]

    def _unnamed(self, index: int) -> Heading:
        return Heading(f"column {index + 1}", "", "label" if self.headed else None, 0, None)

    def requested(self, options: ReadOptions) -> tuple[list[int], list[int]]:
        """Return the columns that the user named as positions and as values."""
        wanted = options.columns
        if len(wanted) == 1 and _SURVEY_ORDER.fullmatch(order := str(wanted[0]).upper()):
            columns = [self._numbered(order.index(letter) + 1) for letter in "ENZ"]
        else:
            columns = [self.find(name) for name in wanted]
        values = [self.find(name) for name in options.values]
        if columns and not 2 <= len(columns) <= (3 if values else 4):
            forms = "X,Y or X,Y,Z beside --values" if values else "X,Y,VALUE or, in 3D, X,Y,Z,VALUE"
            raise InputError(f"{self.source}: --columns takes {forms}; name several values with --values.")
        return (columns, values) if values or len(columns) < 3 else (columns[:-1], columns[-1:])

    def find(self, name: Name) -> int:
        if isinstance(name, int):
            return self._numbered(name)
        for found in (
            [k for k, column in enumerate(self.headings) if column.text == name],
            [k for k, c in enumerate(self.headings) if name.casefold() in (c.name, c.text.casefold())],
        ):
            if len(found) > 1:
                raise InputError(f"{self.source}: several columns are named {quoted(name)}; give its number.")
            if found:
                return found[0]
        if re.fullmatch(r"-?\d{1,9}", name):
            return self._numbered(int(name))
        if not self.headed:
            raise InputError(f"{self.source}: it has no header, so give columns by number, as in 1,2,3.")
        hint = suggestion(name, [column.text for column in self.headings])
        raise InputError(f"{self.source}: it has no column {quoted(name)}. {hint}")

    def _numbered(self, number: int) -> int:
        if not 1 <= number <= len(self.headings):
            raise InputError(f"{self.source}: no column {number}; they count from 1 to {len(self.headings)}.")
        return number - 1

    def _with_role(self, role: str) -> list[int]:
        found = [k for k, column in enumerate(self.headings) if column.role == role]
        return sorted(found, key=lambda k: (k not in self.numeric, self.headings[k].rank))

    def _listed(self, indices: Sequence[int]) -> str:
        return ", ".join(quoted(self.headings[k].text) for k in indices[:8]) + ", ..." * (len(indices) > 8)

    def positions(self, taken: list[int], options: ReadOptions) -> list[int]:
        named = [(self._with_role(a), self._with_role(b)) for a, b in (("x", "y"), ("lon", "lat"))]
        pairs = [[xs[0], ys[0]] for xs, ys in named if xs and ys]
        if pairs:
            if len(pairs) > 1 and _in_degrees(options.crs):
                pairs.reverse()
            pair = next((pair for pair in pairs if set(pair) <= set(self.numeric)), pairs[0])
            rivals = [k for found in named for side in found for k in side if k in self.numeric]
            if rivals := [k for k in rivals if k not in pair]:
                log.info(
                    "%s: --columns can take positions from %s instead.", self.source, self._listed(rivals)
                )
            return pair
        free = [k for k in self.numeric if k not in taken]
        needed = options.only_positions or (2 if taken else 3)
        labels = [k for k in free if self.headings[k].role == "label"]
        if not self.headed and free[:1] == [0] and len(free) > needed and self._counts_rows(0):
            labels = [0]
        free = [k for k in free if k not in labels]
        if len(free) < needed:
            raise InputError(
                f"{self.source}: it has too few columns of numbers ({self._listed(free) or 'none'}); "
                f"it needs x{' and y' if needed == 2 else ', y and a value'}."
            )
        if any(self.headings[k].role for k in free[:2]):
            raise InputError(
                f"{self.source}: cannot tell x and y among {self._listed(free)}. Name them with --columns."
            )
        return self._by_order(free, needed)

    def _by_order(self, free: list[int], needed: int) -> list[int]:
        if len(free) > _WIDEST_UNNAMED:
            raise InputError(
                f"{self.source}: none of its {len(free)} columns of numbers is named x or y. Give --columns; "
                "or, if it is a matrix of heights, save it as .npy or an ESRI ASCII grid."
            )
        coded = free == [1, 2, 3, 4] and self._is_whole(4) and not any(map(self._is_whole, free[:3]))
        if not self.headed and (coded or (free == [1, 2, 3] and len(self.headings) > 4)):
            log.warning(
                "%s: it has no header and looks like a survey, so it is read as PNEZD, northing first. "
                "If the easting is first, give --columns PENZD.",
                self.source,
            )
            return [2, 1]
        if self.headed or free[0] > 0 or len(free) > needed:
            log.warning(
                "%s: nothing names x and y, so they are taken to be %s. --columns sets others%s.",
                self.source,
                self._listed(free[:2]),
                ", or PNEZD for a survey with the northing first" * (not self.headed and free[0] == 1),
            )
        return free[:2]

    def _counts_rows(self, index: int) -> bool:
        """Tell whether a column looks like point numbers: whole, nearly all different, and unlike x."""
        column = self.sample[:, index]
        column = column[~np.isnan(column)]
        distinct = np.unique(column)
        if (
            not len(column)
            or not self._is_whole(index)
            or distinct[0] < 0
            or len(distinct) < 0.95 * len(column)
        ):
            return False
        unlike_the_next = not self._is_whole(index + 1) and not self._is_whole(index + 2)
        return unlike_the_next or len(distinct) < 2 or bool(np.median(np.diff(distinct)) <= 2)

    def _is_whole(self, index: int) -> bool:
        return not np.nansum(self.sample[:, index] % 1)

    def value(self, positions: list[int]) -> int:
        roles = ("height", "value")
        named = [k for role in roles for k in self._with_role(role) if k not in positions]
        free = [k for k in self.numeric if k not in positions and self.headings[k].role in (None, *roles)]
        if not self.headed:
            free = [k for k in free if k > max(positions)] or free
        else:  # a column that only numbers the rows comes last
            free.sort(key=lambda k: bool((np.diff(self.sample[:, k]) == 1).all()))
        if not named and not free:
            raise InputError(
                f"{self.source}: it has no column of values beside {self._listed(positions)}. "
                "If it does, name it with --values."
            )
        best = next((k for k in named if k in self.numeric), (named or free)[0])
        if others := [k for k in free if k != best]:
            say = log.info if named else log.warning
            say(
                "%s: the value is taken from %s; --values can name %s instead.",
                self.source,
                self._listed([best]),
                self._listed(others),
            )
        return best


def _in_degrees(crs: str | None) -> bool:
    if crs in (None, "none"):
        return False
    from proc.io.systems import parsed  # late: pyproj is slow to load

    return bool(parsed(str(crs)).is_geographic)
