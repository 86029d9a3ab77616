"""Numbers that stand for eight points at once, and write their arithmetic down as vector instructions.

A formula is plain Python over these. It runs once, while its kernel compiles (proc/noise/kernels.py),
so loops over axes and corners unroll, and one formula serves every dimension. The compiler would not
vectorise such code unaided: it gives up at the first table lookup.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import cgutils

WIDTH = 8  # one AVX2 register of 32-bit hashes

INTEGER = ir.IntType(32)
WORDS, REALS = ir.VectorType(INTEGER, WIDTH), ir.VectorType(ir.DoubleType(), WIDTH)

_FUSED = ("contract",)
_ROUNDER = 1.5 * 2**52  # added to a whole number, it leaves that number in the low bits


class Words:
    """Integers of 32 bits, which wrap around."""

    def __init__(self, builder: Any, code: Any) -> None:
        self.builder, self.code = builder, code

    def _code(self, other: "Words | int") -> Any:
        return other.code if isinstance(other, Words) else self.code.type((other + 2**31) % 2**32 - 2**31)

    def _apply(self, operation: str, other: "Words | int") -> "Words":
        return Words(self.builder, getattr(self.builder, operation)(self.code, self._code(other)))

    def __add__(self, other: "Words | int") -> "Words":
        return self._apply("add", other)

    def __sub__(self, other: "Words | int") -> "Words":
        return self._apply("sub", other)

    def __mul__(self, other: "Words | int") -> "Words":
        return self._apply("mul", other)

    def __xor__(self, other: "Words | int") -> "Words":
        return self._apply("xor", other)

    def __rshift__(self, count: int) -> "Words":
        return self._apply("lshr", count)

    def bits(self, first: int, count: int) -> "Reals":
        """Return the number in `count` bits, from bit `first` up."""
        number = (self >> first)._apply("and_", 2**count - 1)
        return Reals(self.builder, self.builder.sitofp(number.code, REALS))

    def wrapped(self, period: "Words") -> "Words":
        """Bring numbers that are less than a period outside [0, period) into it. Period 0 changes none."""
        emit = self.builder
        raised = emit.select(emit.icmp_signed("<", self.code, self._code(0)), (self + period).code, self.code)
        over = emit.icmp_signed(">=", self.code, period.code)
        return Words(emit, emit.select(over, (self - period).code, raised))


class Reals:
    """Float64 numbers. `rates` are their derivatives, by axis; arithmetic applies the chain rule."""

    def __init__(self, builder: Any, code: Any, rates: "dict[int, Reals] | None" = None) -> None:
        self.builder, self.code, self.rates = builder, code, rates or {}

    def like(self, number: "Reals | float") -> "Reals":
        return number if isinstance(number, Reals) else Reals(self.builder, self.code.type(float(number)))

    @property
    def plain(self) -> "Reals":
        """The same numbers, taken as constants."""
        return Reals(self.builder, self.code)

    def varying(self, rates: "Mapping[int, Reals | float]") -> "Reals":
        return Reals(self.builder, self.code, {axis: self.like(rate) for axis, rate in rates.items()})

    def _chained(self, code: Any, *causes: "tuple[Reals, Reals | float]") -> "Reals":
        """Return a result, given what it depends on and how steeply."""
        rates: dict[int, Reals] = {}
        for cause, slope in causes:
            for axis, rate in cause.rates.items():
                share = rate if slope == 1 else rate * self.like(slope).plain
                rates[axis] = rates[axis] + share if axis in rates else share
        return Reals(self.builder, code, rates)

    def __add__(self, other: "Reals | float") -> "Reals":
        other = self.like(other)
        return self._chained(self.builder.fadd(self.code, other.code, flags=_FUSED), (self, 1), (other, 1))

    def __sub__(self, other: "Reals | float") -> "Reals":
        other = self.like(other)
        return self._chained(self.builder.fsub(self.code, other.code, flags=_FUSED), (self, 1), (other, -1))

    def __rsub__(self, other: float) -> "Reals":
        return self.like(other) - self

    def __mul__(self, other: "Reals | float") -> "Reals":
        other = self.like(other)
        code = self.builder.fmul(self.code, other.code, flags=_FUSED)
        return self._chained(code, (self, other), (other, self))

    __radd__ = __add__
    __rmul__ = __mul__

    def __lt__(self, other: "Reals | float") -> Any:
        return self.builder.fcmp_ordered("<", self.code, self.like(other).code)

    def __abs__(self) -> "Reals":
        return self._chained(self._builtin("fabs").code, (self, self.like(1).unless(self < 0, -1)))

    def unless(self, condition: Any, other: "Reals | float") -> "Reals":
        """Return `other` where the result of a comparison holds."""
        other, zero = self.like(other), self.like(0)
        rates = {
            axis: self.rates.get(axis, zero).unless(condition, other.rates.get(axis, zero))
            for axis in sorted({*self.rates, *other.rates})
        }
        return Reals(self.builder, self.builder.select(condition, other.code, self.code), rates)

    def at_most(self, other: "Reals | float") -> "Reals":
        return self.unless(self.like(other) < self, other)

    def at_least(self, other: "Reals | float") -> "Reals":
        return self.unless(self < other, other)

    def through(self, function: "Callable[[Reals], tuple[Reals, Reals]]") -> "Reals":
        """Apply a function that returns its own derivative too."""
        value, slope = function(self.plain)
        return self._chained(value.code, (self, slope))

    def power(self, exponent: int) -> "Reals":
        lower = reduce(Reals.__mul__, [self.plain] * (exponent - 1))
        return self._chained((lower * self.plain).code, (self, exponent * lower))

    def _builtin(self, name: str) -> "Reals":
        kind, width = ir.FunctionType(self.code.type, [self.code.type]), self.code.type.count
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}.v{width}f64")
        return Reals(self.builder, self.builder.call(function, [self.code]))

    def floor(self) -> "Reals":
        return self._builtin("floor")

    def inverse(self) -> "Reals":
        result = Reals(self.builder, self.builder.fdiv(self.like(1).code, self.code))
        return self._chained(result.code, (self, result * result * -1))

    def sqrt(self) -> "Reals":
        root = self._builtin("sqrt")
        return self._chained(root.code, (self, 0.5 * root.at_least(1e-12).inverse()))

    def words(self) -> Words:
        """Return whole numbers as integers, modulo 2^32."""
        bits = self.builder.bitcast(
            self.builder.fadd(self.code, self.like(_ROUNDER).code), ir.VectorType(ir.IntType(64), WIDTH)
        )
        return Words(self.builder, self.builder.trunc(bits, WORDS))


def total(terms: Iterable[Reals]) -> Reals:
    return reduce(Reals.__add__, terms)


def dot(left: Iterable[Reals], right: Iterable[Reals]) -> Reals:
    return total(a * b for a, b in zip(left, right, strict=True))


def cosine_and_sine(turns: Reals) -> tuple[Reals, Reals]:
    """Return both for an angle in whole turns, within 1e-15. One that is not used costs nothing."""
    c, s = _sine(turns.plain + 0.25), _sine(turns.plain)
    return turns.through(lambda _: (c, s * -math.tau)), turns.through(lambda _: (s, c * math.tau))


def _sine(turns: Reals) -> Reals:
    x = turns - (turns + 0.5).floor()
    x = x.at_most(0.5 - x).at_least(-0.5 - x)  # folded into a quarter turn each way
    square, series = x * x, x.like(0)
    for power in range(19, 0, -2):
        series = series * square + (-1) ** (power // 2) * math.tau**power / math.factorial(power)
    return series * x
