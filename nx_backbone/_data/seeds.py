"""One integer from whatever networkx and NumPy users pass as a seed."""

import random
from numbers import Integral
from typing import Any

import numpy as np

from nx_backbone._data.messages import Message
from nx_backbone._data.options import wrong_value

# Drawn seeds stay exact in JSON and in igraph's files, which keep 15 digits.
_DRAWN_BELOW = 10**15


def resolve_seed(seed: Any) -> int:
    """Return the integer that reproduces a run; a generator is advanced by one draw."""
    if isinstance(seed, Integral) and int(seed) >= 0:
        return int(seed)
    if seed is random or isinstance(seed, random.Random):
        return int(seed.randrange(_DRAWN_BELOW))
    if seed is np.random or isinstance(seed, np.random.RandomState):
        return int(seed.randint(_DRAWN_BELOW, dtype=np.int64))
    try:
        return int(np.random.default_rng(seed).integers(_DRAWN_BELOW))
    except (TypeError, ValueError):
        others = Message.either(
            python=", None, or a generator from random or numpy.random", command=""
        )
        raise wrong_value("seed", seed, "be an integer of 0 or more" + others) from None
