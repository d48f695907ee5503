"""Exact distributions for a small block, by counting its matrices.

Agents are placed one at a time. All that the rest need to know is how many artifacts still lack
0, 1, 2, ... members, so matrices are counted by that *state*. With the pair placed last, the
artifacts that lack two members are the ones that it shares.
"""

from collections import Counter, defaultdict
from itertools import accumulate, combinations_with_replacement
from math import comb

import numpy as np

from nx_backbone._models.fdsm.analytic.blocks import Margin
from nx_backbone.plugin import Array

State = tuple[int, ...]


class TooManyError(Exception):
    """The block is too large to count."""


class _Counter:
    def __init__(self, agents: Margin, artifacts: Margin, most_steps: int) -> None:
        start = np.bincount(artifacts.degrees, artifacts.sizes, 3).astype(int)
        self._states: dict[tuple[int, ...], dict[State, int]] = {(): {tuple(start.tolist()): 1}}
        self._moves: dict[tuple[State, int, int], list[tuple[State, int]]] = {}
        self._degrees: list[int] = np.repeat(*agents)[::-1].tolist()
        self._steps_left = most_steps

    def states_left_to(self, first: int, second: int) -> dict[State, int]:
        """Count the ways to reach each state by placing all but two agents of these degrees."""
        others = list(self._degrees)
        others.remove(first)
        others.remove(second)
        states = self._states[()]
        for placed in range(1, len(others) + 1):
            key = tuple(others[:placed])
            if key not in self._states:
                rest = list((Counter(self._degrees) - Counter(key)).elements())
                self._states[key] = self._place(states, key[-1], rest)
            states = self._states[key]
        return states

    def _place(self, states: dict[State, int], degree: int, rest: list[int]) -> dict[State, int]:
        reached: dict[State, int] = defaultdict(int)
        for state, ways in states.items():
            move = (state, degree, len(rest))
            if move not in self._moves:
                self._moves[move] = self._choices(*move)
            self._spend(1 + len(self._moves[move]) // 8)
            for following, choices in self._moves[move]:
                reached[following] += ways * choices
        self._spend(len(reached) + len(rest))
        needs = list(accumulate(rest))
        return {state: ways for state, ways in reached.items() if _can_serve(state, needs)}

    def _choices(self, state: State, degree: int, left: int) -> list[tuple[State, int]]:
        """Return each state that one more agent can lead to, and in how many ways."""
        partial: list[tuple[State, int, int, int]] = [((), 0, degree, 1)]
        below = sum(state[1:])
        for lack in range(len(state) - 1, 0, -1):
            size = state[lack]
            below -= size
            # An artifact that lacks more members than there are agents left must take this one.
            fewest = size if lack > left else 0
            self._spend(
                sum(min(size, rest) + 1 - max(fewest, rest - below) for *_, rest, _ in partial)
            )
            partial = [
                ((size - take + arriving, *upper), take, rest - take, ways * comb(size, take))
                for upper, arriving, rest, ways in partial
                for take in range(max(fewest, rest - below), min(size, rest) + 1)
            ]
        return [((state[0] + took, *upper[:left]), ways) for upper, took, _, ways in partial]

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise TooManyError


def _can_serve(state: State, needs: list[int]) -> bool:
    """Gale and Ryser's test; ``needs`` are the running totals of the descending degrees left."""
    offered, open_artifacts = 0, sum(state)
    for size, need in zip(state, needs, strict=False):
        open_artifacts -= size
        offered += open_artifacts
        if offered < need:
            return False
    return True


class Counts:
    """The exact distribution of each class pair of a block."""

    error = 0.0

    def __init__(self, agents: Margin, artifacts: Margin, most_steps: int) -> None:
        """Raise ``TooManyError`` after the time of ``most_steps``, a few microseconds each."""
        # With many artifacts the counts have thousands of digits, and a step takes longer.
        most_steps = int(most_steps / (1 + (artifacts.nodes / 300) ** 2))
        counter, degrees = _Counter(agents, artifacts, most_steps), agents.degrees.tolist()
        self._found: dict[tuple[int, int], tuple[int, list[float]]] = {}
        for a, b in combinations_with_replacement(range(len(degrees)), 2):
            if a != b or agents.sizes[a] > 1:
                states = counter.states_left_to(degrees[a], degrees[b])
                ways = {w: n * comb(one, degrees[a] - w) for (_, one, w), n in states.items()}
                total, weights = sum(ways.values()), range(min(ways), max(ways) + 1)
                self._found[a, b] = weights[0], [ways.get(w, 0) / total for w in weights]

    def probabilities(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> tuple[Array, Array, Array]:
        """Return each class pair's first weight and number of weights, and all their chances."""
        first, pmfs = zip(*map(self._found.__getitem__, zip(a, b, strict=True)), strict=True)
        return np.array(first), np.array(list(map(len, pmfs))), np.concatenate(pmfs)
