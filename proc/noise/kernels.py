"""Formulas over `proc.noise.lanes` as compiled, cached kernels.

A formula takes a `Block` of points, and any constants that shape its code. It returns their values;
if it gave rates to its inputs, the rates of the result are stored as the gradients.
"""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from proc.jit import Kernel, compiled
from proc.noise.hashing import TABLE_BITS
from proc.noise.lanes import INTEGER, REALS, WIDTH, WORDS, Reals, Words

_formulas: dict[str, Callable[["Block"], Reals]] = {}

_ARGUMENTS = (
    *(types.int64, types.int64),  # start and stop
    *[types.Array(types.float64, 2, "C", readonly=True)] * 3,  # points, rows of settings, and the table
    *(types.float64[::1], types.float64[:, ::1]),  # values and gradients
)


class Variable:
    """Reals that a loop changes. They keep rates along the first `axes` axes."""

    def __init__(self, first: Reals, axes: int) -> None:
        self._builder = first.builder
        self._slots = [cgutils.alloca_once(first.builder, REALS) for _ in range(1 + axes)]
        self.value = first

    @property
    def value(self) -> Reals:
        value, *rates = (Reals(self._builder, self._builder.load(slot)) for slot in self._slots)
        return value.varying(dict(enumerate(rates)))

    @value.setter
    def value(self, new: Reals) -> None:
        parts = [new, *(new.rates.get(axis, new.like(0)) for axis in range(len(self._slots) - 1))]
        for part, slot in zip(parts, self._slots, strict=True):
            self._builder.store(part.code, slot)


class Entry:
    """A row of the table for each point. Make all of a cell's entries before reading any of them."""

    def __init__(self, builder: Any, table: Any, rows: Words) -> None:
        self._builder, self._table = builder, table
        spilled = cgutils.alloca_once(builder, WORDS)
        builder.store((rows * 4).code, spilled)
        self._offsets = builder.bitcast(spilled, INTEGER.as_pointer())
        # No instruction: it makes the compiler read the lanes from memory, where extracting them
        # from the register would occupy the vector units.
        barrier = ir.FunctionType(ir.VoidType(), [self._offsets.type])
        builder.asm(barrier, "", "r,~{memory}", [self._offsets], side_effect=True)

    def parts(self, count: int) -> list[Reals]:
        """Return the first columns. Loading pairs and transposing them beats gather instructions."""
        emit, pair = self._builder, ir.VectorType(ir.DoubleType(), 2).as_pointer()
        offsets = [emit.load(emit.gep(self._offsets, [INTEGER(lane)])) for lane in range(WIDTH)]
        rows = [emit.bitcast(emit.gep(self._table, [emit.zext(at, ir.IntType(64))]), pair) for at in offsets]
        columns = []
        for half in range((count + 1) // 2):
            pairs = [emit.load(emit.gep(row, [INTEGER(half)]), align=8) for row in rows]
            even, odd = self._joined(pairs[0::2]), self._joined(pairs[1::2])
            for part in range(2):
                order = [lane - lane % 2 + part + lane % 2 * WIDTH for lane in range(WIDTH)]
                columns.append(Reals(emit, emit.shuffle_vector(even, odd, WORDS(order))))
        return columns[:count]

    def _joined(self, vectors: list[Any]) -> Any:
        if len(vectors) == 1:
            return vectors[0]
        left, right = self._joined(vectors[: len(vectors) // 2]), self._joined(vectors[len(vectors) // 2 :])
        count = 2 * left.type.count
        return self._builder.shuffle_vector(left, right, ir.VectorType(INTEGER, count)(list(range(count))))


class Block:
    """The points that a formula works on together, and the settings and table of its call."""

    def __init__(self, builder: Any, start: Any, stop: Any, arrays: list[Any]) -> None:
        self._builder = builder
        self._points, self._settings, self._table, self._values, self._gradients = arrays
        # Lanes beyond the last point repeat it.
        last = builder.sub(stop, stop.type(1))
        wanted = [builder.add(start, start.type(lane)) for lane in range(WIDTH)]
        self._rows = [builder.select(builder.icmp_signed("<", row, last), row, last) for row in wanted]

    def constant(self, number: float) -> Reals:
        return Reals(self._builder, REALS([float(number)] * WIDTH))

    def column(self, index: int) -> Reals:
        """Return one coordinate of the points."""
        addresses = [self._address(self._points, row, index) for row in self._rows]
        return Reals(self._builder, self._vector([self._builder.load(at) for at in addresses]))

    def position(self, dim: int, with_rates: bool) -> list[Reals]:
        """Return the first columns, as the axes along which any rates are taken."""
        return [self.column(axis).varying({axis: 1} if with_rates else {}) for axis in range(dim)]

    def entry(self, hashes: Words) -> "Entry":
        """Return the rows of the table that the top bits of hashes pick."""
        return Entry(self._builder, self._table.data, hashes >> (32 - TABLE_BITS))

    @contextmanager
    def each_setting(self) -> Iterator[Iterator[Reals]]:
        """Loop over the rows of settings. Yields the numbers of the row, in order."""
        with cgutils.for_range(self._builder, self._builder.extract_value(self._settings.shape, 0)) as loop:
            yield self._numbers(loop.index)

    @contextmanager
    def counting(self, count: Reals) -> Iterator[Reals]:
        """Loop from 0 to below `count`, which is the same for all points."""
        emit = self._builder
        turns = emit.fptosi(emit.extract_element(count.code, INTEGER(0)), INTEGER)
        with cgutils.for_range(emit, turns) as loop:
            yield self._spread(emit.sitofp(loop.index, ir.DoubleType()))

    def store(self, result: Reals) -> None:
        emit = self._builder
        for lane, row in enumerate(self._rows):
            emit.store(emit.extract_element(result.code, INTEGER(lane)), emit.gep(self._values.data, [row]))
            for axis, rate in result.rates.items():
                emit.store(
                    emit.extract_element(rate.code, INTEGER(lane)), self._address(self._gradients, row, axis)
                )

    def _numbers(self, row: Any) -> Iterator[Reals]:
        address = self._address(self._settings, row, 0)
        while True:
            yield self._spread(self._builder.load(address))
            address = self._builder.gep(address, [INTEGER(1)])

    def _address(self, array: Any, row: Any, column: int) -> Any:
        first = self._builder.mul(row, self._builder.extract_value(array.shape, 1))
        return self._builder.gep(array.data, [self._builder.add(first, row.type(column))])

    def _vector(self, numbers: list[Any]) -> Any:
        vector = REALS(ir.Undefined)
        for lane, number in enumerate(numbers):
            vector = self._builder.insert_element(vector, number, INTEGER(lane))
        return vector

    def _spread(self, number: Any) -> Reals:
        first = self._vector([number])
        return Reals(self._builder, self._builder.shuffle_vector(first, first, WORDS([0] * WIDTH)))


@cache
def kernel_of(formula: Callable[..., Reals], *constants: Any) -> Kernel:
    """Return ``kernel(start, stop, points, settings, table, values, gradients)``."""
    name = "_".join(getattr(part, "__qualname__", str(part)) for part in (formula, *constants))
    _formulas[name] = lambda block: formula(block, *constants)

    def kernel(
        start: int, stop: int, points: Any, settings: Any, table: Any, values: Any, rates: Any
    ) -> None:
        _traced(name, start, stop, points, settings, table, values, rates)

    kernel.__qualname__ = f"{name}_{_formulas_digest()}"
    dispatcher: Any = compiled(kernel)
    dispatcher.targetoptions["no_cfunc_wrapper"] = True  # only Python calls it, and this compiles sooner
    dispatcher.compile(_ARGUMENTS)
    dispatcher.disable_compile()  # or arrays that can be written would get a kernel of their own
    return dispatcher


@cache
def _formulas_digest() -> str:
    """numba cannot see which formulas a kernel was made from, so its cache is told of them all."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return f"{zlib.crc32(b''.join(sources)):08x}"


@intrinsic(prefer_literal=True)
def _traced(
    typing: Any,
    name: Any,
    start: Any,
    stop: Any,
    points: Any,
    settings: Any,
    table: Any,
    values: Any,
    rates: Any,
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: list[Any]) -> Any:
        _, first, end, *given = arguments
        kinds = signature.args[3:]
        arrays = [context.make_array(kind)(context, builder, a) for kind, a in zip(kinds, given, strict=True)]
        with cgutils.for_range_slice(builder, first, end, first.type(WIDTH)) as (row, _):
            block = Block(builder, row, end, arrays)
            block.store(_formulas[name.literal_value](block))
        return context.get_dummy_value()

    return types.void(name, start, stop, points, settings, table, values, rates), generate
