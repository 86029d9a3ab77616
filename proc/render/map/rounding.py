"""Round numbers, and how they are written."""

import math
from collections.abc import Iterator


def round_steps(least: float) -> Iterator[float]:
    """Yield 1, 2, 5, 10, 20 and so on, from the first that is at least `least`."""
    for power in range(math.floor(math.log10(least)), 300):
        steps = (float(f"{digit}e{power}") for digit in (1, 2, 5))
        yield from (step for step in steps if step >= least * (1 - 1e-9))


def multiples(step: float, low: float, high: float) -> list[float]:
    return [k * step for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def written(value: float, step: float) -> str:
    """With as many decimals as `step` has, and thousands set apart from five digits on."""
    decimals = len(f"{step:.9f}".rstrip("0").partition(".")[2])
    return f"{round(value, decimals) + 0.0:{',' if abs(value) >= 1e4 else ''}.{decimals}f}".replace(",", " ")
