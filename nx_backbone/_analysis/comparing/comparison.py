"""Several backbones side by side."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._analysis.comparing.several import (
    groups_of_each,
    has_labels,
    is_of_a_period,
    named_networks,
)
from nx_backbone._analysis.comparing.table import Table, spell
from nx_backbone._analysis.groups.signed import modularity_of, signs_or_weights
from nx_backbone._api import types as t
from nx_backbone._data.containers import Array, Network, Sparse
from nx_backbone._data.errors import BackboneWarning, DataWarning, warn
from nx_backbone._pipeline.delivery import time_taken
from nx_backbone._running.progress import with_clock
from nx_backbone_adapters.extras import optional

_FORMATS = {"positive": ",d", "negative": ",d", "modularity": ".3f", "seconds": ".2f"}


@dataclass(frozen=True, repr=False)
class Comparison(Table):
    """The result of `compare`: it prints as a table in a terminal and in a notebook.

    Attributes
    ----------
    positive, negative : dict
        Each backbone's number of edges of that sign, by name.
    modularity : dict
        None without groups or without a positive edge.
    seconds : dict
        The running time; None unless the backbone was made in this process.
    correlation : dict of dicts
        Pearson's r between signed adjacency matrices, over the agents that both backbones have;
        None if either has no edge among those.
    agents : dict
        Each backbone's number of nodes. The table shows it if their members differ.
    """

    positive: dict[str, int]
    negative: dict[str, int]
    modularity: dict[str, float | None]
    seconds: dict[str, float | None]
    correlation: dict[str, dict[str, float | None]]
    agents: dict[str, int] = field(default_factory=dict)
    _members_differ: bool = False

    @property
    def _formats(self) -> dict[str, str]:
        return ({"agents": ",d"} if self._members_differ else {}) | _FORMATS

    def to_dataframe(self) -> t.Frame:
        """Return a row for each backbone, with the correlations in columns ``r(<name>)``."""
        columns = {name: getattr(self, name) for name in self._formats}
        columns |= {f"r({name})": column for name, column in self.correlation.items()}
        frame = optional("pandas", "pandas").DataFrame(columns).rename_axis("backbone")
        return frame.astype(float).astype(
            {name: int for name, spec in self._formats.items() if spec == ",d"}
        )

    def _cells(self) -> list[list[str]]:
        names, shown = list(self.positive), self._known(self._formats)
        rows = [["backbone", *shown, *(f"r({number})" for number in range(1, len(names)))]]
        for place, name in enumerate(names):
            cells = [spell(getattr(self, column)[name], self._formats[column]) for column in shown]
            below = [spell(self.correlation[name][other], ".2f") for other in names[:place]]
            rows.append([f"{place + 1} {name}", *cells, *below, *[""] * (len(names) - 1 - place)])
        return rows


@with_clock("Comparing")
def compare(backbones: Mapping[str, Any], groups: Any = None) -> Comparison:
    """Tabulate backbones: their edges, modularity, running time and correlations.

    The correlations are between whole signed adjacency matrices with a zero diagonal, as in
    Table 1 of Domagalski, Neal and Sagan (2021). Where two backbones' members differ, their
    correlation is over the agents that both have. Edges that only connect are left out.

    Parameters
    ----------
    backbones : mapping
        A name for each backbone.
    groups : str, mapping, membership list or list of sets
        The groups, as in `modularity`.

    Returns
    -------
    Comparison

    See Also
    --------
    trend : For the backbones of successive periods.

    Examples
    --------
    >>> B = nx.davis_southern_women_graph()
    >>> table = nxb.compare({"any": nxb.threshold(B), "many": nxb.threshold(B, upper=4)})
    >>> table.positive
    {'any': 139, 'many': 9}
    """
    networks = named_networks(
        backbones, 'compare() takes a mapping of names to backbones, as in {"sdsm": G}.'
    )
    differ = len({frozenset(network.nodes) for network in networks.values()}) > 1
    for name in networks:
        if differ and not has_labels(backbones[name]):
            raise ValueError(
                f"The backbones differ in size, and {name!r} has no labels to match its nodes by. "
                "Name its vertices, or pass graphs rather than matrices."
            )
    _warn_if_unlike(networks, differ)
    r = _correlations(networks.values())
    weights = {name: signs_or_weights(network) for name, network in networks.items()}
    group = {} if groups is None else groups_of_each(networks, groups)

    def modularity(name: str) -> float | None:
        allies = np.maximum(weights[name], 0)
        return (
            modularity_of(networks[name], allies, group[name]) if group and allies.any() else None
        )

    return Comparison(
        {name: int((values > 0).sum()) for name, values in weights.items()},
        {name: int((values < 0).sum()) for name, values in weights.items()},
        {name: modularity(name) for name in networks},
        {name: time_taken(graph) for name, graph in backbones.items()},
        {name: dict(zip(networks, r[row], strict=True)) for row, name in enumerate(networks)},
        {name: len(network.nodes) for name, network in networks.items()},
        differ,
    )


def _warn_if_unlike(networks: Mapping[str, Network], differ: bool) -> None:
    records = [network.graph_attrs for network in networks.values()]
    if any(map(is_of_a_period, networks.values())):
        return
    if differ and all(list(G.nodes) == list(range(len(G.nodes))) for G in networks.values()):
        warn(
            "The backbones differ in size and their nodes are only numbered from 0, so agents are "
            "matched by position. If they come from different matrices, give those labels.",
            DataWarning,
        )
    elif len({record.get("between_pairs") for record in records}) > 1:
        warn(
            "The backbones tested different pairs, and the correlations count an untested pair as "
            "having no edge. Make them all with the same between=.",
            BackboneWarning,
        )


def _correlations(networks: Collection[Network]) -> list[list[float | None]]:
    """Correlate every two signed adjacency matrices, over the agents that both have."""
    signs, ends, is_member = _signs_and_members(networks)
    inside = (own[ends].all(axis=0) for own in is_member)
    powers = sparse.vstack([signs, signs.power(2)], format="csr")
    sums, squares = np.hsplit(np.array([powers @ pairs for pairs in inside]), 2)
    cells = np.array([is_member[:, own].sum(axis=1) for own in is_member]).clip(1) ** 2
    variance: Array = squares - sums**2 / cells
    spread = variance * variance.T
    covariance = (signs @ signs.T).toarray() - sums * sums.T / cells
    return list((covariance / np.ma.sqrt(np.ma.masked_less_equal(spread, 0))).tolist())


def _signs_and_members(networks: Collection[Network]) -> tuple[Sparse, Array, Array]:
    """Return each backbone's signs by ordered pair, those pairs' ends, and who is in each."""
    first = list(next(iter(networks)).nodes)
    numbers = {node: place for place, node in enumerate(first)}
    members, cells = [], []
    for row, network in enumerate(networks):
        if list(network.nodes) == first:
            agents = np.arange(len(first))  # even if igraph's names repeat
        else:
            network.require_unique_labels()
            found = [numbers.setdefault(node, len(first) + len(numbers)) for node in network.nodes]
            agents = np.array(found, dtype=np.int64)
        u, v = agents[network.source], agents[network.target]
        own = np.full(len(u), row), np.where(u == v, 0, np.sign(signs_or_weights(network)))
        cells += [(u, v, *own)] if network.directed else [(u, v, *own), (v, u, *own)]
        members.append(agents)
    u, v, rows, signs = map(np.concatenate, zip(*cells, strict=True))
    size = len(first) + len(numbers)
    pairs, pair = np.unique(u.astype(np.int64) * size + v, return_inverse=True)
    matrix = sparse.csr_array((signs, (rows, pair)), (len(members), len(pairs)))
    is_member = np.array([np.bincount(agents, minlength=size) > 0 for agents in members])
    return matrix, np.array(divmod(pairs, size)), is_member
