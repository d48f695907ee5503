"""The independent components that remain of a matrix, and exact distributions for small ones."""

from collections import Counter, defaultdict
from itertools import accumulate, combinations, combinations_with_replacement
from math import comb
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._nulls.conditions.blocks import Blocks


class Margin(NamedTuple):
    """The degree of each class on one side, and its number of nodes."""

    degrees: Array
    sizes: Array

    @property
    def nodes(self) -> int:
        return int(self.sizes.sum())

    def by_degree(self) -> "Margin":
        """Return the margin with one class for each distinct degree, ascending."""
        nodes = np.bincount(self.degrees, self.sizes).astype(np.int64)
        return Margin(np.flatnonzero(nodes), nodes[nodes > 0])


class Component(NamedTuple):
    """Classes of one group's agents and of artifacts, with their degrees in the ``free`` blocks."""

    rows: Array
    columns: Array
    free: Array
    agents: Margin
    artifacts: Margin


class Decomposition:
    """The ``components``, each agent class's ``component`` or -1, and the blocks held ``full``."""

    def __init__(self, blocks: Blocks) -> None:
        self.component, self.free = blocks.components[0], (free := blocks.free)
        self.full, self.artifact_sizes = ~free & (blocks.ones > 0), blocks.artifact_sizes
        self.degrees = blocks.ones.sum(axis=1, dtype=np.int64) // blocks.agent_sizes
        self.components = []
        for number in range(self.component.max(initial=-1) + 1):
            rows = np.flatnonzero(self.component == number)
            columns = np.flatnonzero(free[rows].any(axis=0))
            own = free[rows].take(columns, axis=1)
            ones = blocks.ones[rows].take(columns, axis=1) * own
            heights, widths = blocks.agent_sizes[rows], blocks.artifact_sizes[columns]
            margins = Margin(ones.sum(1) // heights, heights), Margin(ones.sum(0) // widths, widths)
            self.components.append(Component(rows, columns, own, *margins))

    def fixed_weight(self, a: Array, b: Array, among: Any) -> Array:
        """Return how many artifacts of the classes ``among`` are held full for both of a pair."""
        if not among.any():
            return np.zeros(len(a), dtype=np.int64)
        full, sizes = self.full[:, among], self.artifact_sizes[among].astype(np.int64)
        return np.concatenate([full[pairs].all(axis=1) @ sizes for pairs in chunks(a, b, full)])


def chunks(a: Array, b: Array, table: Array) -> list[Array]:
    """Split class pairs into so few at a time that their rows of a table stay in the cache."""
    return np.array_split(np.column_stack([a, b]), 1 + len(a) * table.shape[1] // (1 << 16))


# Exact distributions for small components.
#
# Agents are placed one at a time, the pair last. All that the rest need to know is how many members
# each artifact still lacks. Where all cells are free, artifacts that lack equally many are alike,
# and ``Counts`` reaches hundreds of them. Otherwise ``Listing`` tries every row of every agent.

State = tuple[int, ...]
# So many rows are tried on a state in one step of counting. Each agent has an overhead too.
_TRIES_PER_STEP, _TRIES_PER_AGENT = 50, 1000


class TooManyError(Exception):
    """The component has too many matrices to count."""


class _Budget:
    def __init__(self, steps: int) -> None:
        self._left = steps

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            raise TooManyError


class _Counter:
    """The matrices of a rectangle, by *state*: how many artifacts lack 0, 1, 2, ... members."""

    def __init__(self, agents: Margin, artifacts: Margin, most_steps: int) -> None:
        start = np.bincount(artifacts.degrees, artifacts.sizes, 3).astype(int)
        self._states: dict[tuple[int, ...], dict[State, int]] = {(): {tuple(start.tolist()): 1}}
        self._moves: dict[tuple[State, int, int], list[tuple[State, int]]] = {}
        self._degrees: list[int] = np.repeat(*agents)[::-1].tolist()
        self._spend = _Budget(most_steps).spend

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
        return {state: ways for state, ways in reached.items() if _is_feasible(state, needs)}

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


def _is_feasible(state: State, needs: list[int]) -> bool:
    """Return whether Gale and Ryser's test passes, given the degrees left as running totals."""
    offered, open_artifacts = 0, sum(state)
    for size, need in zip(state, needs, strict=False):
        open_artifacts -= size
        offered += open_artifacts
        if offered < need:
            return False
    return True


class Counts:
    """The exact distribution of each class pair of a rectangle, whose cells are all free."""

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


class Listing:
    """Each class's possible ``rows``, with their ways ``alone`` and ``jointly`` with another's.

    The members that each artifact lacks are the digits of one integer, each with a guard bit above
    it that is cleared if the digit turns negative.
    """

    def __init__(self, component: Component, most_steps: int) -> None:
        """Raise ``TooManyError`` after the time of ``most_steps``."""
        agents, artifacts = component.agents, component.artifacts
        self._free = free = component.free.repeat(artifacts.sizes, axis=1)
        self._members = members = artifacts.degrees.repeat(artifacts.sizes)
        self._spend = _Budget(most_steps * _TRIES_PER_STEP).spend
        widths = np.frexp(members)[1] + 1
        if widths.sum() > 62:
            raise TooManyError
        self._digits = digits = 1 << (np.cumsum(widths, dtype=np.int64) - widths)
        self._guards = int(digits @ (1 << widths.astype(np.int64) - 1))
        self.rows = [self._rows(*agent) for agent in zip(free, agents.degrees, strict=True)]
        self._codes = [rows @ digits for rows in self.rows]
        start = np.array([members @ digits]), np.ones(1), agents.sizes @ free
        self._states: dict[tuple[int, ...], tuple[Array, Array, Array]] = {(): start}
        # The agents that every pair leaves to be placed come first, so that this is done once.
        sizes = agents.sizes.tolist()
        self._order = [a for n in range(max(sizes), 0, -1) for a, m in enumerate(sizes) if m >= n]
        self.alone = [self._ways(a) for a in range(len(sizes))]
        self.jointly = {
            (a, b): self._ways(a, b)
            for a, b in combinations_with_replacement(range(len(sizes)), 2)
            if a != b or sizes[a] > 1
        }
        del self._states

    def _rows(self, free: Array, degree: int) -> Array:
        places = np.flatnonzero(free).tolist()
        self._spend(comb(len(places), degree) ** 2)
        chosen = np.array(list(combinations(places, degree)))
        rows = np.zeros((len(chosen), len(free)), dtype=np.int8)
        rows[np.arange(len(chosen))[:, None], chosen] = 1
        return rows

    def _ways(self, *last: int) -> Array:
        """Count the ways to place the others, for each choice of the last agents' rows."""
        others, wanted = self._order[::-1], np.zeros((), dtype=np.int64)
        for a in last:
            others.remove(a)
            wanted = np.add.outer(wanted, self._codes[a])
        placed: tuple[int, ...] = ()
        for a in reversed(others):
            earlier, placed = self._states[placed], (*placed, a)
            if placed not in self._states:
                self._states[placed] = self._place(a, *earlier)
        lacks, ways, _ = self._states[placed]
        self._spend(wanted.size)
        found = np.minimum(lacks.searchsorted(wanted), len(lacks) - 1)
        return np.where(lacks[found] == wanted, ways[found], 0)

    def _place(self, a: int, lacks: Array, ways: Array, room: Array) -> tuple[Array, Array, Array]:
        """``room`` has each artifact's free cells among the agents not yet placed."""
        self._spend(len(lacks) * len(self._codes[a]) + _TRIES_PER_AGENT)
        left, room, guards = lacks - self._codes[a][:, None], room - self._free[a], self._guards
        most = np.minimum(room, self._members) @ self._digits
        fits = (left + guards) & (most + guards - left) & guards == guards
        reached, which = np.unique(left[fits], return_inverse=True)
        ways = np.bincount(which, ways[fits.nonzero()[1]])
        return reached, ways / ways.max(), room


class ListedPairs:
    """The pairs whose two agents each lie in a listed component or have no free cell."""

    def __init__(self, parts: Decomposition, listings: dict[int, Listing]) -> None:
        self._parts = parts
        self._jointly: dict[tuple[int, int], Array] = {}
        moving = np.zeros(len(parts.artifact_sizes), dtype=bool)
        for number in listings:
            moving[parts.components[number].columns] = True
        self._fixed = parts.full.any(axis=0) & ~moving
        self._columns = np.flatnonzero(moving).repeat(parts.artifact_sizes[moving])
        #: By agent class: the artifacts that can change, the rows there, and the ways of each.
        self._alone: dict[int, tuple[Array, Array, Array]] = {}
        for number, listing in listings.items():
            component = parts.components[number]
            agents, own = component.rows.tolist(), np.isin(self._columns, component.columns)
            for agent, rows, ways in zip(agents, listing.rows, listing.alone, strict=True):
                self._alone[agent] = own, rows, ways
            self._jointly |= {(agents[a], agents[b]): x for (a, b), x in listing.jointly.items()}

    def probabilities(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> tuple[Array, Array, Array]:
        """Return each class pair's first weight and number of weights, and all their chances."""
        first, pmfs = self._parts.fixed_weight(a, b, self._fixed), []
        choices = {agent: self._choices(agent) for agent in {*a.tolist(), *b.tolist()}}
        for place, pair in enumerate(zip(a.tolist(), b.tolist(), strict=True)):
            (rows, ways), (other_rows, other_ways) = choices[pair[0]], choices[pair[1]]
            joint = self._jointly[pair] if pair in self._jointly else ways[:, None] * other_ways
            pmf = np.bincount((rows @ other_rows.T).astype(np.int64).ravel(), joint.ravel())
            possible = pmf.nonzero()[0]
            first[place] += possible[0]
            pmfs.append(pmf[possible[0] : possible[-1] + 1])
        return first, np.array(list(map(len, pmfs))), np.concatenate(pmfs)

    def _choices(self, agent: int) -> tuple[Array, Array]:
        """Return an agent's rows in all listed components' artifacts, and the ways of each."""
        fixed = self._parts.full[agent, self._columns][None].astype(float)
        if agent not in self._alone:
            return fixed, np.ones(1)
        own, free, ways = self._alone[agent]
        rows = fixed.repeat(len(ways), axis=0)
        rows[:, own] += free
        return rows, ways
