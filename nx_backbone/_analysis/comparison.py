"""Several backbones side by side, whose members may differ."""

import html
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._analysis.signed import (
    group_numbers,
    modularity_of,
    only_connects,
    signs_or_weights,
)
from nx_backbone._data.containers import Array, Matrix, Network, Sparse
from nx_backbone._data.record import read_record
from nx_backbone._data.sides import locate
from nx_backbone._engine.registry import from_object
from nx_backbone._engine.workers import with_clock
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.request import recall, to_network
from nx_backbone_adapters.extras import optional


class PrintedTable(ABC):
    """Names stand on the left, and figures on the right."""

    #: What is said under the table.
    note = ""

    @abstractmethod
    def _cells(self) -> list[list[str]]:
        """Return the heading and the rows."""

    def _known(self, columns: Iterable[str]) -> list[str]:
        """Return those of the columns that have a value in any row."""
        return [name for name in columns if set(getattr(self, name).values()) - {None}]

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        ]
        return "\n".join([*lines, *textwrap.wrap(self.note, 88)])

    def _repr_html_(self) -> str:
        def line(row: list[str], tag: str) -> str:
            first, *rest = map(html.escape, row)
            cells = "".join(f'<{tag} style="text-align:right">{cell}</{tag}>' for cell in rest)
            return f'<tr><th style="text-align:left">{first}</th>{cells}</tr>'

        head, *rows = self._cells()
        body = "".join(line(row, "td") for row in rows)
        top = line(head, "th")
        note = f"<p>{html.escape(self.note)}</p>" if self.note else ""
        return f'<table class="dataframe"><thead>{top}</thead><tbody>{body}</tbody></table>{note}'


def format_figure(value: float | None, spec: str) -> str:
    """Format a figure that may be undefined."""
    return "n/a" if value is None else format(value, spec)


_INPUT_INDEX = "input_index"


def named_networks(backbones: Any, otherwise: str) -> dict[Any, Network]:
    """Return the backbones as networks, or raise a ``TypeError`` with this message."""
    if not isinstance(backbones, Mapping) or not backbones:
        raise TypeError(otherwise)
    networks = {name: _without_connectors(to_network(graph)) for name, graph in backbones.items()}
    if any(map(_has_some_agents, networks.values())):
        return {name: _as_in_the_input(network) for name, network in networks.items()}
    return networks


def is_of_a_period(network: Network) -> bool:
    """Whether ``by_period`` made this."""
    return read_record(network.graph_attrs).period_last is not None


def _has_some_agents(network: Network) -> bool:
    return is_of_a_period(network) or "kept_agents" in read_record(network.graph_attrs)


def _without_connectors(network: Network) -> Network:
    """Such edges are no findings, and in a sparse period they would be all that was measured."""
    if "connector" not in network.edge_attrs or not network.graph_attrs.get("connectors"):
        return network
    record = {**network.graph_attrs, "connectors": 0}
    record["positive_edges"] = record.get("positive_edges", 0) - network.graph_attrs["connectors"]
    found = np.flatnonzero(~only_connects(network))
    return replace(network.with_edges(found), graph_attrs=record)


def _as_in_the_input(network: Network) -> Network:
    """Each period numbers igraph's unnamed vertices afresh, and keeps their first numbers."""
    if network.named or None in (indices := network.node_column(_INPUT_INDEX)):
        return replace(network, by_position=False)
    return replace(network, nodes=list(map(int, indices)), named=True, by_position=False)


def has_labels(graph: Any) -> bool:
    """Whether nodes can be matched with those of a graph of another size."""
    data = with_labels(from_object(graph))
    if isinstance(data, Network):
        return data.named or _has_some_agents(data)
    return not isinstance(data.rows, range)


def groups_of_each(networks: Mapping[Any, Network], groups: Any) -> dict[Any, Array]:
    """Return each backbone's group numbers. A membership list follows the first one's order."""
    groups = list(groups) if isinstance(groups, Iterator) else groups
    first, found = next(iter(networks.values())), {}
    for name, network in networks.items():
        try:
            found[name] = _groups_of(network, first, groups)
        except ValueError as error:
            raise ValueError(f"In {name!r}: " + error.args[0]) from None
    return found


def _groups_of(network: Network, first: Network, groups: Any) -> Array:
    if not (isinstance(groups, str) or list(network.nodes) == list(first.nodes)):
        if set(network.nodes) <= set(first.nodes):
            numbers: Array = group_numbers(first, groups)[0][locate(first, list(network.nodes))]
            return numbers
        if is_membership_list(groups):
            raise ValueError(
                "A membership list follows the first backbone's nodes, and this one has others. "
                "Pass a mapping of node to group, or a node attribute's name."
            )
    return group_numbers(network, groups)[0]


def is_membership_list(groups: Any) -> bool:
    if hasattr(groups, "items"):
        return False
    entries = getattr(groups, "membership", getattr(groups, "groups", groups))
    return any(isinstance(entry, str) or not isinstance(entry, Sized) for entry in entries)


_OTHER_DATA = "Backbones of different data also differ by chance. changes() tests which ties did."
_FORMATS = {"positive": ",d", "negative": ",d", "modularity": ".3f", "seconds": ".2f"}


@dataclass(frozen=True, repr=False)
class Comparison(PrintedTable):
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
        None if either has no edge among those, or if they tested different sets of pairs.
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
    note: str = ""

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
            cells = [
                format_figure(getattr(self, column)[name], self._formats[column])
                for column in shown
            ]
            below = [format_figure(self.correlation[name][other], ".2f") for other in names[:place]]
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
    changes : Tests which ties differ between two sets of artifacts, which no table can tell.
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
    labelled = {name: with_labels(network) for name, network in networks.items()}
    differ = len({frozenset(network.nodes) for network in labelled.values()}) > 1
    unlabelled = [name for name in networks if not has_labels(backbones[name])]
    if all(map(_is_of_a_matrix, labelled.values())):
        unlabelled = list(networks)
    if differ and unlabelled:
        raise ValueError(
            f"The backbones differ in size, and {unlabelled[0]!r} has no labels to match its nodes "
            "by. Name the agents in the data."
        )
    records = [read_record(network.graph_attrs) for network in networks.values()]
    r = _correlations(labelled.values())
    if not any(map(is_of_a_period, networks.values())):  # whose sets differ with their members
        for (k, one), (j, other) in product(enumerate(records), repeat=2):
            r[k][j] = r[k][j] if one.between_pairs == other.between_pairs else None
    sizes = {(own.artifacts, own.memberships) for own in records if own.is_two_mode}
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
        {name: recall(graph, "seconds") for name, graph in backbones.items()},
        {name: dict(zip(networks, r[row], strict=True)) for row, name in enumerate(networks)},
        {name: len(network.nodes) for name, network in networks.items()},
        differ,
        _OTHER_DATA if len(sizes) > 1 else "",
    )


def with_labels(data: Network | Matrix) -> Any:
    """Give igraph's unnamed vertices any labels from networkx, by which two graphs are matched."""
    from nx_backbone_adapters.graphs.igraph_graph import with_networkx_labels

    return with_networkx_labels(data) if isinstance(data, Network) and not data.named else data


def _is_of_a_matrix(network: Network) -> bool:
    """Whether a result has all its agents, and they are only numbered from 0."""
    is_whole = read_record(network.graph_attrs).agents == len(network.nodes)
    is_numbered = list(network.nodes) == list(range(len(network.nodes)))
    return is_whole and is_numbered and not is_of_a_period(network)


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
