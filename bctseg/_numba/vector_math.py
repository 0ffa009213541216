"""`exp` and `log` for use inside kernels.

A call into the C library stops a loop from vectorising. These are plain arithmetic, good to a
few units in the last place, and several times faster in a loop.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from bctseg._numba.jit import inlined

_LN2_HIGH = 0.6931471803691238
"""log 2 in two parts, as in fdlibm: whole multiples of this are exact."""
_LN2_LOW = 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest integer in the low bits.
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD  # The bits of √½.


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def _as_bits(typing_context: Any, value: Any) -> Any:
    return types.int64(types.float64), _reinterpret


@intrinsic
def _as_float(typing_context: Any, bits: Any) -> Any:
    return types.float64(types.int64), _reinterpret


@intrinsic
def _larger(typing_context: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = ("nnan", "nsz")
        return builder.select(
            builder.fcmp_ordered(">", *arguments, flags=flags), *arguments, flags=flags
        )

    return types.float64(types.float64, types.float64), generate


@inlined
def larger(a: float, b: float) -> float:
    """`max` of two numbers that are not NaN. Unlike `max`, it lets a running maximum vectorise."""
    return _larger(a, b)


@inlined
def bits_of(value: float) -> int:
    """The bits of a double. For doubles that are not negative they sort as the doubles do."""
    return _as_bits(value)


@inlined
def from_bits(bits: int) -> float:
    """The inverse of `bits_of`."""
    return _as_float(bits)


@inlined
def exp(x: float) -> float:
    """e^x for x up to 709. Below −700, −inf included, it is 0."""
    bounded = x if x > -700.0 else -700.0
    shifted = bounded * 1.4426950408889634 + _ROUNDER
    power = shifted - _ROUNDER
    r = bounded - power * _LN2_HIGH - power * _LN2_LOW
    s = r * r
    even = 1 / 720 + s * (1 / 40320 + s * (1 / 3628800 + s * (1 / 479001600)))
    odd = 1 / 120 + s * (1 / 5040 + s * (1 / 362880 + s * (1 / 39916800)))
    series = 1 + s * (1 / 2 + s * (1 / 24 + s * even)) + r * (1 + s * (1 / 6 + s * odd))
    value = from_bits(bits_of(series) + (bits_of(shifted) << 52))
    return value if x > -700.0 else 0.0


@inlined
def log(x: float) -> float:
    """The natural logarithm of a normal, positive double; −inf at 0."""
    bits = bits_of(x)
    power = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = from_bits(bits - (power << 52))
    z = (mantissa - 1.0) / (mantissa + 1.0)
    s = z * z
    tail = 2 / 11 + s * (2 / 13 + s * (2 / 15 + s * (2 / 17 + s * (2 / 19))))
    series = z * (2 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9 + s * tail)))))
    scale = float(np.int32(power))
    value = scale * _LN2_HIGH + (series + scale * _LN2_LOW)
    return value if x > 0.0 else -np.inf


@inlined
def log_add(a: float, b: float) -> float:
    """log(e^a + e^b)."""
    high = a if a > b else b
    low = b if a > b else a
    return high + log(1.0 + exp(low - high))
