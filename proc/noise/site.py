"""Where points lie in a unit lattice, for formulas. Twin: shaders/noise/lattice.glsl."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import product

from proc.noise.hashing import SPREAD, mix
from proc.noise.kernels import Block
from proc.noise.lanes import Reals, Words

Side = tuple[int, ...]


class Site:
    """`periods` has one number for each axis, which is 0 if it does not repeat; None if none does."""

    def __init__(self, block: Block, position: list[Reals], key: Reals, periods: list[Reals] | None) -> None:
        self.block, self.position, self.key, self.periods = block, position, key, periods
        self.dim = len(position)
        self.axes = self.dim if position[0].rates else 0  # along which rates are taken
        cell = [x.floor() for x in position]
        self.within = [x - start for x, start in zip(position, cell, strict=True)]
        self.corners: list[Side] = list(product((0, 1), repeat=self.dim))
        if periods:
            cell = [
                start - period * ((start + 0.5) * period.at_least(1).inverse()).floor()
                for start, period in zip(cell, periods, strict=True)
            ]
        self._cell = [start.words() for start in cell]

    def hash(self, side: Sequence[int | Words]) -> Words:
        """Return the hash of the cell that lies at most a period away, by these steps."""
        word = self.key.words()
        for axis in reversed(range(self.dim)):
            coordinate = self._cell[axis] + side[axis]
            if self.periods:
                coordinate = coordinate.wrapped(self.periods[axis].words())
            word += coordinate * SPREAD[axis]
        return mix(word)

    def away(self, side: Sequence[float | Reals]) -> list[Reals]:
        """Return the offset of the points from the lowest corner of that cell."""
        return [t - step for t, step in zip(self.within, side, strict=True)]

    def blend(self, at_corner: Callable[[Side], Reals]) -> Reals:
        """Interpolate between the corners with a quintic, whose first two derivatives end at zero."""
        upper = [t.through(quintic) for t in self.within]

        def along(rest: Side) -> Reals:
            if len(rest) == self.dim:
                return at_corner(rest)
            low = along((0, *rest))
            return low + upper[self.dim - 1 - len(rest)] * (along((1, *rest)) - low)

        return along(())

    @contextmanager
    def neighbours(self) -> Iterator[list[tuple[Words, list[Reals]]]]:
        """Loop over the cell and all that touch it. Yields the hash and `away` of a row of three."""
        with ExitStack() as loops:
            three = self.block.constant(3)
            steps = [loops.enter_context(self.block.counting(three)) - 1 for _ in range(1, self.dim)]
            words = [step.words() for step in steps]
            yield [(self.hash([x, *words]), self.away([x, *steps])) for x in (-1, 0, 1)]


def quintic(t: Reals) -> tuple[Reals, Reals]:
    """The weight of the upper lattice point, and its derivative."""
    square, rest = t * t, t - 1
    return square * t * (t * (6 * t - 15) + 10), 30 * square * (rest * rest)
