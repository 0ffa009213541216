"""Eight float32 values that add and multiply as one, for use inside kernels.

A recursion over a few states is too short a loop for the compiler to vectorise, and its states
would pass through memory at each step. These stay in registers. They are LLVM's portable vectors,
which it splits on a processor with narrower ones. Offsets are flat, and are not checked.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
Lanes = Any
"""The annotation for such a value, which exists only in compiled code."""

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("bctseg.lanes")


_TYPE = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _holds_lanes(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _everywhere(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


@intrinsic
def load(typing_context: Any, array: Any, offset: Any) -> Any:
    """The eight entries of a contiguous float32 array from this offset on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_TYPE(array, types.int64), generate) if _holds_lanes(array) else None


@intrinsic
def store(typing_context: Any, array: Any, offset: Any, value: Any) -> Any:
    """The inverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return (types.void(array, types.int64, _TYPE), generate) if _holds_lanes(array) else None


@intrinsic
def spread(typing_context: Any, scalar: Any) -> Any:
    """One number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _everywhere(builder, arguments[0])

    return _TYPE(types.float32), generate


def _lane_by_lane(python_operator: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing_context: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=("contract",))

        return _TYPE(_TYPE, _TYPE), generate

    def applied(a: Any, b: Any) -> Any:
        return apply(a, b)

    @overload(python_operator)
    def implementation(a: Any, b: Any) -> Any:
        return applied if a == b == _TYPE else None


_lane_by_lane(operator.add, "fadd")
_lane_by_lane(operator.mul, "fmul")
_lane_by_lane(operator.truediv, "fdiv")
_lane_by_lane(operator.iadd, "fadd")
