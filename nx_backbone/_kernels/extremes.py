"""``min`` and ``max`` for kernels. numba compiles its own anew for each kind of argument."""

import operator
from collections.abc import Callable
from typing import Any

from nx_backbone._kernels.jit import intrinsic, numba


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
