"""A user's ``between``: two sets of agents, whose pairs alone are tested."""

from dataclasses import replace
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Between, Incidence
from nx_backbone._data.errors import OptionError
from nx_backbone._data.sides import refuse_mask


def restrict(B: Incidence, between: Any) -> Incidence:
    """Return the data with the two sets marked, if any were given."""
    if between is None:
        return B
    if not isinstance(between, tuple | list) or len(between) != 2:
        raise OptionError(
            "between must be two sets of agents, as in between=(S, T). Give one set twice for the "
            "pairs within it, or None as one of them for all agents."
        )
    first = chosen_agents(B, between[0], "between")
    # One iterator given twice can be read only once.
    second = first if between[1] is between[0] else chosen_agents(B, between[1], "between")
    chosen = replace(B, between=Between(first, second))
    if not chosen.pair_count:
        raise ValueError(
            f"between= holds sets of {first.sum():,} and {second.sum():,} agents, which make no "
            "pair. Name at least two different agents, with one in each set."
        )
    return chosen


def chosen_agents(B: Incidence, agents: Any, option: str) -> Array:
    """Mark the agents that an option names; None stands for all."""
    members = np.full(B.matrix.shape[0], agents is None)
    if agents is None:
        return members
    is_one = isinstance(agents, str) or not np.iterable(agents)
    if is_one or (isinstance(agents, tuple) and B.find(agents) is not None):
        agents = [agents]
    for agent in agents:
        refuse_mask(option, B.agents, agent)
        members[B.row(agent)] = True
    return members
