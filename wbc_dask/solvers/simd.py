"""Sixteen doubles as one value, for compiled code.

numba vectorises neither a search for the largest entry nor a short loop, and a pivot consists of those.
These operations are LLVM's portable vector instructions, so they compile for any processor. ``load`` and
``store`` check no bounds: the last axis of their arrays is padded to whole vectors with ``padded``.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
TAG_BITS = 16
"""``tagged`` keeps a position in this many low bits of a double, which leaves it 11 decimal digits."""

_TAG = (1 << TAG_BITS) - 1
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)


def padded(length: int) -> int:
    """The least whole number of vectors' lanes that holds ``length`` values."""
    return max(1, -(-length // LANES)) * LANES


class _Lanes(types.Type):
    pass


_lanes = _Lanes("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(array.data, [args[1]]), _DOUBLES.as_pointer())


def _broadcast(builder: Any, vector: Any, value: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


def _call(builder: Any, name: str, result: Any, args: Any, flags: tuple[str, ...] = ()) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, args, fastmath=flags)


@intrinsic
def _load(_: Any, row: Any, start: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _lanes(row, types.intp), build


@intrinsic
def _store(_: Any, row: Any, start: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(row, types.intp, _lanes), build


@intrinsic
def _splat(_: Any, value: Any) -> Any:
    return _lanes(types.float64), lambda _, builder, __, args: _broadcast(builder, _DOUBLES, args[0])


@intrinsic
def _add_multiple(_: Any, to: Any, factor: Any, of: Any) -> Any:
    def build(_: Any, builder: Any, __: Any, args: Any) -> Any:
        factors = _broadcast(builder, _DOUBLES, args[1])
        return _call(builder, "fmuladd", _DOUBLES, [factors, args[2], args[0]])

    return _lanes(_lanes, types.float64, _lanes), build


def _choice(comparison: str) -> Any:
    def build(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, *args), *args)

    return intrinsic(lambda _, a, b: (_lanes(_lanes, _lanes), build))


def _extreme(reduction: str) -> Any:
    def build(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return _call(builder, f"vector.reduce.{reduction}", ir.DoubleType(), args, ("nnan", "nsz"))

    return intrinsic(lambda _, value: (types.float64(_lanes), build))


@intrinsic
def _total(_: Any, value: Any) -> Any:
    def build(_: Any, builder: Any, __: Any, args: Any) -> Any:
        zero = ir.DoubleType()(-0.0)
        return _call(builder, "vector.reduce.fadd", ir.DoubleType(), [zero, args[0]], ("reassoc",))

    return types.float64(_lanes), build


@intrinsic
def _tagged(_: Any, value: Any, start: Any) -> Any:
    def build(_: Any, builder: Any, __: Any, args: Any) -> Any:
        positions = builder.add(_broadcast(builder, _INTEGERS, args[1]), _INTEGERS(list(range(LANES))))
        digits = builder.and_(builder.bitcast(args[0], _INTEGERS), _INTEGERS([~_TAG] * LANES))
        return builder.bitcast(builder.or_(digits, positions), _DOUBLES)

    return _lanes(_lanes, types.intp), build


@intrinsic
def _tag(_: Any, value: Any) -> Any:
    def build(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.and_(builder.bitcast(args[0], ir.IntType(64)), ir.IntType(64)(_TAG))

    return types.intp(types.float64), build


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda _, builder, __, args: getattr(builder, instruction)(*args)

    @overload(operation)
    def for_lanes(a, b):  # type: ignore[no-untyped-def]  # numba wants the lambda's signature
        return (lambda a, b: apply(a, b)) if a == b == _lanes else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")

# What compiled code calls. An intrinsic's first argument is numba's own, and callers leave it out.
load: Callable[..., Any] = _load  # load(row, start): row[start : start + LANES]
store: Callable[..., None] = _store  # store(row, start, lanes)
splat: Callable[..., Any] = _splat  # splat(value): the value in every lane
add_multiple: Callable[..., Any] = _add_multiple  # add_multiple(a, factor, b): a + factor * b
larger: Callable[..., Any] = _choice(">")  # larger(a, b), lane by lane; b where a is NaN
largest: Callable[..., float] = _extreme("fmax")  # largest(lanes)
smaller: Callable[..., Any] = _choice("<")
smallest: Callable[..., float] = _extreme("fmin")
total: Callable[..., float] = _total  # total(lanes)
tagged: Callable[..., Any] = _tagged  # tagged(lanes, start): each lane marked with its position
tag: Callable[..., int] = _tag  # tag(value): the position that a tagged value carries
