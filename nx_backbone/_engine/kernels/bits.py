"""Processor instructions for kernels, and the random generator built from them."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import cgutils, intrinsic, ir, kernel, numba, step

types = numba.types

# numba turns mixed signed and unsigned arithmetic into floats, so constants are spelt U(1).
U: Any = np.uint64
signed: Any = np.int64
_WORD = ir.IntType(64)


def _popcount(_typing: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), generate


def _high_product(_typing: Any, _left: Any, _right: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(arg, wide) for arg in args))
        return builder.trunc(builder.lshr(product, wide(64)), _WORD)

    return types.uint64(types.uint64, types.uint64), generate


def _prefetch(_typing: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        flags = [ir.IntType(32)(value) for value in (0, 3, 1)]  # to read, to keep, as data
        shape = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(hint, [address, *flags])
        return context.get_dummy_value()

    return types.void(array, place), generate


def _portable_deposit(source: Any, mask: Any) -> Any:
    result = U(0)
    while mask:
        rest = mask & (mask - U(1))
        result |= (mask ^ rest) * (source & U(1))
        source >>= U(1)
        mask = rest
    return result


def has_fast_deposit(context: Any) -> bool:
    """Whether numba's target has ``pdep`` in hardware (AMD before Zen 3 only emulates it)."""
    _, processor, features = context.codegen().magic_tuple()
    return "+bmi2" in features.split(",") and processor not in ("bdver4", "znver1", "znver2")


def _deposit(_typing: Any, _source: Any, _mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if not has_fast_deposit(context):
            return context.compile_internal(builder, _portable_deposit, signature, args)
        shape = ir.FunctionType(_WORD, [_WORD, _WORD])
        pdep = cgutils.get_or_insert_function(builder.module, shape, "llvm.x86.bmi.pdep.64")
        return builder.call(pdep, args)

    return types.uint64(types.uint64, types.uint64), generate


popcount = intrinsic(_popcount)
#: Start fetching ``array[place]`` into the cache.
prefetch = intrinsic(_prefetch)
high_product = intrinsic(_high_product)
#: Spread the low bits of ``source`` over the set bits of ``mask``.
deposit = intrinsic(_deposit)


@step
def random_word(state: Any) -> tuple[Any, Any]:
    """Return SplitMix64's next state and output; the state is small enough for a register."""
    state += U(0x9E3779B97F4A7C15)
    word = (state ^ (state >> U(30))) * U(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> U(27))) * U(0x94D049BB133111EB)
    return state, word ^ (word >> U(31))


@step
def random_below(state: Any, bound: int) -> tuple[Any, Any]:
    """Return the next state and an unsigned integer below ``bound``."""
    state, word = random_word(state)
    return state, high_product(word, U(bound))


@kernel
def draw_subsets(
    items: Array, start: Array, size: Array, count: Array, seed: Array, drawn: Array
) -> None:
    """Draw ``count`` different items from each stretch of ``items``, which is reordered."""
    state, done = seed[0], 0
    for draw in range(len(count)):
        for place in range(start[draw], start[draw] + count[draw]):
            state, pick = random_below(state, start[draw] + size[draw] - place)
            other = place + signed(pick)
            items[place], items[other] = items[other], items[place]
            drawn[done] = items[place]
            done += 1


def _choosing(beats: Callable[[Any, Any], Any]) -> Any:
    def choose(typing: Any, first: Any, second: Any) -> Any:
        kind = typing.unify_types(*map(numba.types.unliteral, (first, second)))

        def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            compare = context.get_function(beats, numba.types.boolean(kind, kind))
            return builder.select(compare(builder, args[::-1]), args[1], args[0])

        return kind(kind, kind), generate

    return intrinsic(choose)


#: As in Python, the first of two numbers is returned unless the second beats it, which NaN cannot.
smaller, larger = _choosing(operator.lt), _choosing(operator.gt)
