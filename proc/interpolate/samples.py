"""The points that a method is fitted to, and the policy for repeated positions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from proc.checks import Floats, finite_array
from proc.errors import InputError

Indices = NDArray[np.intp]

LARGEST = 1e50  # methods raise distances to the sixth power, which must not overflow

_HASH_CHUNK = 1 << 15  # positions hashed at a time, so that the temporaries stay in cache
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Samples:
    positions: Floats  # (n, dim)
    values: Floats  # (n,) or (n, k)

    @classmethod
    def checked(cls, positions: ArrayLike, values: ArrayLike) -> "Samples":
        """Return copies of what a user gave."""
        where, what = finite_array("positions", positions), finite_array("values", values)
        if where.size == 0 and what.size == 0:
            raise InputError("There are no points to fit.")
        if where.ndim != 2 or where.shape[1] not in (2, 3):
            turned = where.ndim == 2 and where.shape[0] in (2, 3)
            hint = " Transpose them, or use np.column_stack([x, y])." if turned else ""
            raise InputError(f"positions must have shape (n, 2) or (n, 3), not {where.shape}.{hint}")
        if what.ndim not in (1, 2) or len(what) != len(where) or what.size == 0:
            count = len(where)
            raise InputError(
                f"values must have shape ({count},) or ({count}, k) to match the positions, not {what.shape}."
            )
        for name, array in (("positions", where), ("values", what)):
            if (size := max(array.max(), -array.min())) > LARGEST:
                raise InputError(f"{name} reach {size:g}; the limit is {LARGEST:g}.")
        return cls(where.copy(order="C"), what.copy(order="C"))

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def dim(self) -> int:
        return self.positions.shape[1]

    @cached_property
    def low(self) -> Floats:
        return np.array([column.min() for column in self.positions.T])  # far faster than axis=0

    @cached_property
    def high(self) -> Floats:
        return np.array([column.max() for column in self.positions.T])

    @property
    def centre(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def span(self) -> float:
        """The longest side of the bounds, or 1 for a single point."""
        return float((self.high - self.low).max()) or 1.0

    @cached_property
    def order(self) -> Indices:
        """An order of the points that depends neither on the order given nor on a shift."""
        return np.lexsort(self.positions.T)

    def subset(self, chosen: np.ndarray) -> "Samples":
        return Samples(self.positions[chosen], self.values[chosen])


@dataclass(frozen=True, eq=False)
class Repeats:
    """Which points share a position. The first of each group stands for it."""

    kept: Indices  # the points that remain, in their given order
    group: Indices  # for every point, its place in `kept`

    @classmethod
    def among(cls, positions: Floats) -> "Repeats | None":
        """Find exact repeats. Without any, this costs one sort of 64-bit hashes."""
        ordered = _hashes(positions)
        ordered.sort()
        shared = ordered[1:][ordered[1:] == ordered[:-1]]
        if not len(shared):
            return None
        # The hashes' top bits, as a table, name the suspects; their positions then decide.
        bits = min(len(shared).bit_length() + 6, 26)
        marked = np.zeros(1 << bits, bool)
        marked[shared >> np.uint64(64 - bits)] = True
        suspects = np.flatnonzero(marked[_hashes(positions) >> np.uint64(64 - bits)])
        suspects = suspects[np.lexsort(positions[suspects].T)]
        fresh = np.append(True, np.diff(positions[suspects], axis=0).any(axis=1))
        if fresh.all():
            return None
        first = np.arange(len(positions))
        first[suspects] = suspects[fresh][np.cumsum(fresh) - 1]
        stays = first == np.arange(len(positions))
        return cls(np.flatnonzero(stays), (np.cumsum(stays) - 1)[first])

    def sum(self, array: Floats) -> Floats:
        columns = [np.bincount(self.group, column) for column in array.reshape(len(array), -1).T]
        return np.stack(columns, axis=1, dtype=np.float64).reshape(-1, *array.shape[1:])

    def mean(self, array: Floats, weights: Floats | None = None) -> Floats:
        """Average each group. A point without repeats keeps its value to the last bit."""
        shares = np.ones(len(array)) if weights is None else weights
        shares = shares / self.sum(shares)[self.group]
        first = array[self.kept]
        return first + self.sum(((array - first[self.group]).T * shares).T)


def _hashes(positions: Floats) -> NDArray[np.uint64]:
    hashes = np.zeros(len(positions), np.uint64)
    for start in range(0, len(positions), _HASH_CHUNK):
        part = hashes[start : start + _HASH_CHUNK]
        for column in positions[start : start + _HASH_CHUNK].T:
            part ^= (column + 0.0).view(np.uint64)  # adding zero turns -0.0 into 0.0
            part ^= part >> np.uint64(32)
            part *= _HASH_FACTOR
    return hashes
