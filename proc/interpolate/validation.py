"""Cross-validation: how well a method predicts points that it was not given."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from proc import progress
from proc.checks import Floats, whole_number
from proc.errors import InputError
from proc.interpolate import holdout, notices
from proc.interpolate.fitting import fitted, prepared
from proc.interpolate.options import Options
from proc.interpolate.samples import Samples

_MOST_POINTS, _ENOUGH_TESTS = 20_000, 2_000


@dataclass(frozen=True, eq=False)
class Validation:
    """The errors of a method at held-out points."""

    positions: Floats
    #: Prediction less measurement; NaN where the method gave no value.
    errors: Floats
    #: The quickest of the folds, to fit and to predict.
    seconds: float

    @property
    def rms(self) -> float:
        return self._over(lambda errors: np.sqrt(np.mean(errors**2)))

    @property
    def mean_absolute(self) -> float:
        return self._over(np.mean)

    @property
    def max(self) -> float:
        return self._over(np.max)

    def _over(self, summary: Callable[[Floats], Any]) -> float:
        known = np.abs(self.errors[np.isfinite(self.errors)])
        return float(summary(known)) if known.size else np.nan

    def __repr__(self) -> str:
        return f"<Validation: rms {self.rms:.4g}, max {self.max:.4g} at {len(self.errors):,} points>"


def cross_validate(
    positions: ArrayLike, values: ArrayLike, method: str = "auto", *, folds: int = 10, **options: Any
) -> Validation:
    """Hold out one of `folds` parts of the points at a time, and predict it from the rest.

    Whatever the method chooses from the data, it chooses anew in each fold. Every method gets the
    same folds. They stop once 2,000 points were held out; past 20,000 points they are taken from
    eight windows of the data, which keep its density.
    """
    folds = whole_number("folds", folds, 2, 10**6)
    data, checked = prepared(Samples.checked(positions, values), method, options)
    if len(data) < 2:
        raise InputError("Cross-validation needs at least two different positions.")
    return validate(method, data, checked, usual_splits(data, folds))


def usual_splits(data: Samples, folds: int) -> list[holdout.Split]:
    return holdout.splits(data, _MOST_POINTS, _ENOUGH_TESTS, folds)


def validate(method: str, data: Samples, options: Options, splits: Sequence[holdout.Split]) -> Validation:
    errors, seconds = [], []
    with progress.task(f"Testing {method}", len(splits)) as advance, notices.held():
        for split in splits:
            test, start = data.subset(split.test), time.perf_counter()
            fit = fitted(method, data.subset(split.train), options.subset(split.train))
            errors.append(fit._values(test.positions) - test.values)
            seconds.append(time.perf_counter() - start)
            advance(1)
    tested = np.concatenate([split.test for split in splits])
    return Validation(data.positions[tested], np.concatenate(errors), min(seconds))
