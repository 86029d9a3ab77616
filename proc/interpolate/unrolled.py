"""Small fixed-size algebra for compiled kernels.

A 6 x 6 solve written with arrays and loops lives in memory, and stops the loop around it from
vectorising. `unrolled` runs a plain Python function once for each set of tuple lengths and records
its arithmetic as straight-line code, so everything stays in registers.
"""

import inspect
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_FLAGS = ("reassoc", "contract", "arcp", "nsz")  # as in proc.jit.compiled_fast


class _Traced:
    """A number whose arithmetic is written to the compiler."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def _apply(self, operation: str, left: Any, right: Any) -> "_Traced":
        emit = getattr(self.builder, operation)
        return _Traced(self.builder, emit(_code(left), _code(right), flags=_FLAGS))

    def __add__(self, other: Any) -> "_Traced":
        return self._apply("fadd", self, other)

    def __sub__(self, other: Any) -> "_Traced":
        return self._apply("fsub", self, other)

    def __rsub__(self, other: Any) -> "_Traced":
        return self._apply("fsub", other, self)

    def __mul__(self, other: Any) -> "_Traced":
        return self._apply("fmul", self, other)

    def __truediv__(self, other: Any) -> "_Traced":
        return self._apply("fdiv", self, other)

    def __rtruediv__(self, other: Any) -> "_Traced":
        return self._apply("fdiv", other, self)

    def __abs__(self) -> "_Traced":
        fabs = self.builder.module.declare_intrinsic("llvm.fabs", [ir.DoubleType()])
        return _Traced(self.builder, self.builder.call(fabs, [self.value]))

    __radd__ = __add__
    __rmul__ = __mul__


def _code(number: Any) -> Any:
    return number.value if isinstance(number, _Traced) else ir.Constant(ir.DoubleType(), float(number))


def unrolled(function: Callable[..., Any]) -> Any:
    """Make a function of floats and flat tuples of floats callable from compiled code, and only there.

    It returns a float or a flat sequence, and may branch on lengths but not on values.
    """

    def typed(context: Any, *kinds: Any) -> Any:
        trial = function(
            *((0.3,) * len(kind) if isinstance(kind, types.BaseTuple) else 0.3 for kind in kinds)
        )
        result = types.float64 if isinstance(trial, float) else types.UniTuple(types.float64, len(trial))
        return result(*kinds), emit

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def traced(value: Any, kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return tuple(map(traced, cgutils.unpack_tuple(builder, value, len(kind)), kind))
            return _Traced(builder, context.cast(builder, value, kind, types.float64))

        result = function(*map(traced, arguments, signature.args))
        if signature.return_type == types.float64:
            return _code(result)
        return context.make_tuple(builder, signature.return_type, [_code(part) for part in result])

    # numba matches a call against this signature; its first parameter is the typing context.
    first = inspect.Parameter("context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    typed.__signature__ = inspect.Signature([first, *inspect.signature(function).parameters.values()])  # type: ignore[attr-defined]
    typed.__name__ = function.__name__
    typed.__module__ = function.__module__  # so that proc.jit sees a change to it
    return intrinsic(typed)
