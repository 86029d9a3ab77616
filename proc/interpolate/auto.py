"""The method `auto`: a contest by cross-validation.

Kriging through the points is the favourite. On a few hundred points the lowest of several errors is
often the luckiest, so a rival must beat it by more than chance would. The effort is set by the
number of points, never by the clock, so the same points give the same choice on any machine.
"""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.errors import InputError
from proc.interpolate import holdout, notices
from proc.interpolate.base import Fit
from proc.interpolate.composite import Wrapped
from proc.interpolate.fitting import fitted
from proc.interpolate.options import Options
from proc.interpolate.registry import method_class
from proc.interpolate.samples import Samples
from proc.interpolate.validation import validate

_FEWEST = 30  # points; with fewer, cross-validation cannot tell methods apart
_MANY = 100_000  # with more, only `layered` is quick enough
_MOST_POINTS, _ENOUGH_TESTS = 10_000, 1_500
_SAME = 1e-9  # of the values' range: errors this small are rounding


@dataclass(frozen=True)
class _Entrant:
    name: str
    method: str
    options: Mapping[str, Any]
    sigmas: float = 2.0  # standard errors by which it must beat the favourite

    def fit(self, data: Samples) -> Fit:
        options = method_class(self.method).Options.checked(self.method, self.options, len(data))
        return fitted(self.method, data, options)


_FAVOURITE = _Entrant("kriging", "kriging", {"nugget": 0.0})
# It enters only when the likelihood has already found a nugget, so it needs less further proof.
_SMOOTHING = _Entrant("kriging with a nugget", "kriging", {"exact": False}, sigmas=1.0)
_LAYERED = _Entrant("layered", "layered", {})
# A spline, an average and a bounded method. Each further rival costs every user time and a compilation.
_RIVALS = (_LAYERED, *(_Entrant(method, method, {}) for method in ("rbf", "idw", "linear")))


class AutoOptions(Options):
    @classmethod
    def checked(cls, method: str, given: Mapping[str, Any], count: int) -> Self:
        for name in given:
            raise InputError(
                f'The method "auto" has no option "{name}". Name the method that it is meant for.'
            )
        return cls()


class Auto(Wrapped):
    Options = AutoOptions

    def __init__(self, data: Samples, options: AutoOptions) -> None:
        if len(data) > _MANY:
            fit = _LAYERED.fit(data)
            why = f"it is the one quick method for over {_MANY:,} points. Its options are cross-validated"
        elif not np.ptp(data.values):
            fit, why = _LAYERED.fit(data), "the values are all the same"
        elif len(data) < _FEWEST:
            fit, why = _FAVOURITE.fit(data), f"under {_FEWEST} points are too few to compare methods on"
        else:
            fit, why = _contest(data)
        super().__init__(data, fit, fit)
        self.reason = f"Chose {fit.method}: {why}."


def _contest(data: Samples) -> tuple[Fit, str]:
    chosen, testable = holdout.windows(data, _MOST_POINTS)
    sample = data if len(chosen) == len(data) else data.subset(chosen)
    splits = holdout.folds_of(chosen if sample is data else np.arange(len(chosen)), testable, _ENOUGH_TESTS)
    squares: dict[str, Floats] = {}
    trials: dict[str, tuple[Fit, list[logging.LogRecord]]] = {}
    entrants = [_SMOOTHING, _FAVOURITE, *_RIVALS]
    with progress.task("Choosing a method", len(entrants)) as advance:
        for entrant in entrants:
            if entrant.name not in squares:
                with notices.held() as warnings:
                    fit = entrant.fit(sample)
                name = entrant.name
                if entrant is _SMOOTHING and fit.exact:  # it found no nugget, so it is the favourite
                    name, fit._options = _FAVOURITE.name, fit._options.resolved(exact=True)
                trials[name] = fit, warnings
                squares[name] = validate(entrant.method, sample, fit._options, splits).errors ** 2
            advance(1)

    floor = (_SAME * np.ptp(data.values)) ** 2
    winners = [
        entrant
        for entrant in entrants
        if entrant.name in squares
        and _beats(squares[entrant.name] + floor, squares[_FAVOURITE.name], entrant.sigmas)
    ]
    winner = _SMOOTHING if _SMOOTHING in winners else _FAVOURITE
    rivals = [each for each in winners if _beats(squares[each.name], squares[winner.name], each.sigmas)]
    winner = min(rivals, key=lambda entrant: squares[entrant.name].mean(), default=winner)

    fit, warnings = trials[winner.name] if sample is data else (winner.fit(data), [])
    for record in warnings:
        logging.getLogger("proc").handle(record)
    return fit, _why(winner.name, squares)


def _beats(rival: Floats, holder: Floats, sigmas: float) -> bool:
    gains = holder - rival
    return bool(gains.mean() > sigmas * gains.std() / np.sqrt(len(gains)))


def _why(winner: str, squares: Mapping[str, Floats]) -> str:
    errors = {name: float(np.sqrt(each.mean())) for name, each in squares.items()}
    ranked = sorted(errors, key=errors.__getitem__)
    verdict = "it predicted best" if ranked[0] == winner else "nothing beat it by more than chance would"
    if winner == _SMOOTHING.name:
        verdict = "the values are noisy, and smoothing them by a nugget predicted better"
    table = ", ".join(f"{name} {errors[name]:.4g}" for name in ranked)
    return f"{verdict}. RMS error at {len(squares[winner]):,} held-out points: {table}"
