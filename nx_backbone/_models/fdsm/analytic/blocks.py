"""The independent blocks that remain when the cells forced by the margins are set aside."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_backbone.plugin import Array


class Margin(NamedTuple):
    """One side's distinct degrees, ascending, and the number of nodes with each."""

    degrees: Array
    sizes: Array

    @property
    def nodes(self) -> int:
        return int(self.sizes.sum())


class Block(NamedTuple):
    """The agent classes from ``first`` on, which all have ``shared`` artifacts outside it."""

    first: int
    shared: int
    agents: Margin
    artifacts: Margin


def free_blocks(agents: Margin, artifacts: Margin) -> list[Block]:
    """Cut the margins wherever the inequality of Gale and Ryser is tight.

    There, the p agents of highest degree hold all that they possibly can. An artifact then has
    either all of them or nobody else, and any pair outside one block shares its smaller degree.
    """
    top = np.append(np.cumsum(agents.sizes[::-1])[::-1], 0)
    held = np.append(np.cumsum((agents.sizes * agents.degrees)[::-1])[::-1], 0)
    possible = np.minimum.outer(top, artifacts.degrees) @ artifacts.sizes
    blocks = []
    for first, stop in pairwise(np.flatnonzero(held == possible).tolist()):
        above, through = top[stop], top[first]
        free = (above < artifacts.degrees) & (artifacts.degrees < through)
        shared = int(artifacts.sizes[artifacts.degrees >= through].sum())
        if free.any():
            rows = Margin(agents.degrees[first:stop] - shared, agents.sizes[first:stop])
            columns = Margin(artifacts.degrees[free] - above, artifacts.sizes[free])
            blocks.append(Block(first, shared, rows, columns))
    return blocks
