"""The work of `proc compare`: cross-validation of several methods on a file, as a table or a plot."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from proc import progress
from proc.checks import whole_number
from proc.errors import InputError
from proc.interpolate import METHODS, fit, notices
from proc.interpolate.fitting import prepared
from proc.interpolate.kriging.sample_variogram import matplotlib_module, variogram
from proc.interpolate.registry import method_class
from proc.interpolate.samples import Samples
from proc.interpolate.validation import Validation, usual_splits, validate
from proc.io import read_points
from proc.io.atomic import check_writable, replacing

_PICTURES = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Comparison:
    sample: Samples  # the points of the folds
    count: int  # of all the points
    results: dict[str, Validation]  # the best first
    refusals: dict[str, str]

    @classmethod
    def run(
        cls,
        path: Path,
        reading: Mapping[str, Any],
        methods: Sequence[str] | None,
        folds: int,
        plot: Path | None,
    ) -> Self:
        whole_number("--folds", folds, 2, 10**6)
        for name in methods or ():
            method_class(name)
        if plot is not None:
            if plot.suffix.lower() not in _PICTURES:
                raise InputError(f"{plot}: a plot is a {', '.join(_PICTURES[:-1])} or {_PICTURES[-1]} file.")
            matplotlib_module("figure")
            check_writable(plot, [path])
        points = read_points(path, **reading)
        data = prepared(Samples.checked(points.positions, points.values), "auto", {})[0]
        if data.values.ndim > 1:
            raise InputError(f"{path}: compare one column of values at a time.")
        if len(data) < 3:
            raise InputError(f"{path}: comparing methods needs at least three different positions.")

        splits = usual_splits(data, folds)
        names = methods or [
            name for name in METHODS if name != "auto" and data.dim in method_class(name).dims
        ]
        results, refusals = {}, {}
        with progress.task("Comparing methods", len(names)) as advance:
            for name in dict.fromkeys(names):
                try:
                    options = prepared(data.subset(splits[0].train), name, {})[1]
                    results[name] = validate(name, data, options, splits)
                except InputError as error:
                    refusals[name] = str(error)
                advance(1)
        if not results:
            raise InputError(next(iter(refusals.values())))
        ranked = dict(sorted(results.items(), key=lambda item: item[1].rms))
        return cls(data.subset(np.append(splits[0].train, splits[0].test)), len(data), ranked, refusals)

    @property
    def _tested(self) -> int:
        return len(next(iter(self.results.values())).errors)

    def table(self) -> list[str]:
        lines = [f"Errors at {self._tested:,} held-out points of {self.count:,}; seconds for one fold.", ""]
        lines.append(f"{'method':<16}{'rms':>11}{'mean abs':>11}{'max':>11}{'seconds':>10}")
        for name, each in self.results.items():
            lines.append(
                f"{name:<16}{each.rms:>11.4g}{each.mean_absolute:>11.4g}{each.max:>11.4g}{each.seconds:>10.3f}"
            )
        return lines + [f"{name:<16}{why}" for name, why in self.refusals.items()]

    def json(self) -> str:
        keys = ("rms", "mean_absolute", "max", "seconds")
        rows = [
            {"method": name} | {key: getattr(each, key) for key in keys}
            for name, each in self.results.items()
        ]
        return json.dumps(
            {"count": self.count, "held_out": self._tested, "methods": rows, "refused": self.refusals}
        )

    def draw(self, path: Path) -> None:
        figure = matplotlib_module("figure").Figure(figsize=(11, 4.2), layout="constrained")
        left, right = figure.subplots(1, 2)
        bars = left.barh(list(self.results), [each.rms for each in self.results.values()])
        left.bar_label(
            bars, [f"{each.rms:.4g} ({each.seconds:.3f} s)" for each in self.results.values()], padding=3
        )
        left.invert_yaxis()
        left.margins(x=0.35)
        left.set(xlabel=f"RMS error at {self._tested:,} held-out points")
        with notices.held():
            kriged = fit(self.sample.positions, self.sample.values, "kriging")
        variogram(self.sample.positions, self.sample.values).plot(kriged, right)
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=110)
