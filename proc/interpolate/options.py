"""A method's options: one typed description, which checks them wherever they come from.

Numbers and truth values may arrive as text, as they do from the command line.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Self, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo
from pydantic import Field as Limits

from proc.checks import Floats, finite_array
from proc.errors import InputError, suggestion
from proc.interpolate.samples import Repeats

__all__ = ["Limits", "NonNegative", "Options", "PerPoint", "Positive", "Table"]

_COMMON = ("detail", "seed", "outside")  # taken by `fit` itself, but worth suggesting


def _array(given: Any, info: ValidationInfo) -> Floats | None:
    return None if given is None else finite_array(str(info.field_name), given).copy()


_PER_POINT = BeforeValidator(_array)

Positive = Annotated[float, Limits(gt=0)]
NonNegative = Annotated[float, Limits(ge=0)]
#: None, one number for all points, or an array with a row for each. It follows the points when
#: repeats are merged and when cross-validation holds some out.
PerPoint = Annotated[np.ndarray | None, _PER_POINT]


class Table(BaseModel):
    """Named settings. Use it for an option that has parts of its own."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, arbitrary_types_allowed=True, defer_build=True
    )

    def resolved(self, **chosen: Any) -> Self:
        """Return a copy with what was chosen from the data filled in."""
        plain = {
            key: value.item() if isinstance(value, np.generic) else value for key, value in chosen.items()
        }
        return self.model_copy(update=plain)

    def plain(self) -> dict[str, Any]:
        """Return the settings as `fit` takes them, without those that are None."""
        return {name: _plain(value) for name, value in self if value is not None}


class Options(Table):
    """The options of a method. Give every one a default."""

    @classmethod
    def checked(cls, method: str, given: Mapping[str, Any], count: int) -> Self:
        """Check what a user gave for `count` points."""
        try:
            options = cls.model_validate({name: _plain(value) for name, value in given.items()})
        except ValidationError as error:
            raise InputError(_explain(cls, method, error)) from None
        for name, array in options.per_point().items():
            if len(array) != count:
                raise InputError(f"{name} has {len(array):,} entries, but there are {count:,} points.")
        return options

    def per_point(self) -> dict[str, Floats]:
        """Return the options that hold a row for each point."""
        names = [name for name, field in type(self).model_fields.items() if _PER_POINT in field.metadata]
        return {name: getattr(self, name) for name in names if np.ndim(getattr(self, name))}

    def subset(self, chosen: np.ndarray) -> Self:
        """Return the options for some of the points."""
        return self.resolved(**{name: array[chosen] for name, array in self.per_point().items()})

    def merged(self, repeats: Repeats, values: Floats) -> tuple[Self, Floats]:
        """Return the options and the values once repeated positions are one point each."""
        means = {name: repeats.mean(array) for name, array in self.per_point().items()}
        return self.resolved(**means), repeats.mean(values)


def _plain(value: Any) -> Any:
    if isinstance(value, Table):
        return value.plain()
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        return value.item()
    if isinstance(value, list | tuple) and value and isinstance(value[0], Table):
        return [_plain(item) for item in value]
    return value


def _tables(annotation: Any) -> list[type[Table]]:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return [annotation]
    return [table for part in get_args(annotation) for table in _tables(part)]


def _explain(options: type[Options], method: str, error: ValidationError) -> str:
    problems = error.errors()
    problem = next((each for each in problems if each["type"] == "extra_forbidden"), problems[0])
    # pydantic's path also holds the names of a union's members; keep only what the user wrote.
    table: type[Table] | None = options
    known, path = [*options.model_fields, *_COMMON], []
    for step in problem["loc"]:
        if table is not None and step in table.model_fields:
            path.append(str(step))
            table = next(iter(_tables(table.model_fields[str(step)].annotation)), None)
            known = list(table.model_fields) if table else known
    if problem["type"] == "extra_forbidden":
        name = str(problem["loc"][-1])
        return f'{method} has no option "{".".join([*path, name])}". {suggestion(name, known)}'
    place = f'{method}, option "{".".join(path)}"' if path else method
    if problem["type"] == "value_error":
        return f"{place}: {problem['ctx']['error']}"
    if problem["type"] == "missing":
        return f"{place}: this must be given."
    # For a union there is a complaint from each member.
    depth = len(path) + sum(isinstance(step, int) for step in problem["loc"])
    rules = [each["msg"] for each in problems if each["loc"][:depth] == problem["loc"][:depth]]
    rules = [rule.removeprefix("Input should be ").split(", unable")[0] for rule in rules]
    given = repr(problem["input"])
    given = given if len(given) <= 60 else f"{given[:57]}..."
    if not problem["msg"].startswith("Input should be "):
        return f"{place}: {problem['msg']}."
    return f"{place}: it must be {' or '.join(dict.fromkeys(rules[:3]))}, not {given}."
