"""Which nodes of a graph are the agents. The structure is checked, but never used to guess."""

from collections.abc import Iterable, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import SIDE_COLUMNS, Array, Network, runs_of
from nx_backbone._data.errors import OptionError, listing

ONE_MODE_ADVICE = (
    'For a one-mode graph, use disparity(), sparsify() or threshold(G, weight="weight").'
)
CITATION_ADVICE = (
    "To tie the nodes that point to the same ones, as in bibliographic coupling, pass "
    'from_edgelist(G.edges(), layout="edgelist").'
)
_SPELLINGS = {"0": 0, "0.0": 0, "false": 0, "1": 1, "1.0": 1, "true": 1}


@dataclass(frozen=True)
class Sides:
    """A user's ``nodes``, ``side`` and ``side_attr``."""

    nodes: Iterable[Any] | None = None
    side: Any = None
    side_attr: str | None = None

    def __post_init__(self) -> None:
        if self.nodes is not None and (self.side is not None or self.side_attr is not None):
            raise OptionError("Give the agents by nodes= or by side= and side_attr=, not both.")
        if isinstance(self.nodes, str) or not (self.nodes is None or np.iterable(self.nodes)):
            raise TypeError(
                f"nodes must be a collection of nodes, not {self.nodes!r}. Options such as "
                "model= and side= are passed by keyword."
            )

    @property
    def given(self) -> bool:
        """Whether the user said anything about the sides."""
        return not (self.nodes is None and self.side is None and self.side_attr is None)


def side_label(value: Any) -> Any:
    """Make 0, False and the text that a file turns them into compare equal; NaN is missing."""
    if isinstance(value, str):
        return _SPELLINGS.get(value.strip().lower(), value)
    return None if isinstance(value, float) and np.isnan(value) else value


def refuse_mask(option: str, network: Network, node: Any) -> None:
    """Raise for True or False, which would pass for node 1 or 0, unless it is a label."""
    if not isinstance(node, bool | np.bool_):
        return
    position = network.find(node)
    if position is None or not isinstance(network.nodes[position], bool):
        raise ValueError(
            f"{option}= holds True and False, but it takes the agents themselves, not a mask. "
            "Pass their labels or, where nodes are numbered, numpy.flatnonzero(mask)."
        )


def locate(network: Network, nodes: Iterable[Any]) -> Array:
    """Return the positions of ``nodes``: once each, as given, or in the graph's order for a set."""
    positions: dict[int, None] = {}
    for node in nodes:
        refuse_mask("nodes", network, node)
        position = network.find(node)
        if position is None:
            raise ValueError(f"{node!r} is not a node of the graph. Check its spelling and type.")
        positions[position] = None
    return np.array(sorted(positions) if isinstance(nodes, Set) else list(positions), dtype=int)


def side_attribute(network: Network) -> str | None:
    """Return the customary side attribute that this graph uses, if any."""
    used = [name for name in network.side_attrs if any(name in a for a in network.node_attrs)]
    if len(used) > 1:  # the artifacts may well have a "type" of their own
        used.sort(key=lambda name: not all(name in attrs for attrs in network.node_attrs))
    return used[0] if used else None


def find_agents(network: Network, sides: Sides) -> Array:
    """Return the agents' positions, having checked that every edge joins the two sides."""
    agents = _by_attribute(network, sides) if sides.nodes is None else locate(network, sides.nodes)
    is_agent = np.zeros(len(network.nodes), dtype=bool)
    is_agent[agents] = True
    within = is_agent[network.source] == is_agent[network.target]
    if within.any():
        kind = "agents" if is_agent[network.source[within.argmax()]] else "artifacts"
        raise ValueError(
            f"The edge {network.edge_name(int(within.argmax()))} joins two {kind}, but two-mode "
            "data tie agents to artifacts. Remove such edges, or give one whole side as nodes=; "
            f"between= then tests only some. {ONE_MODE_ADVICE}"
        )
    return agents


def _by_attribute(network: Network, sides: Sides) -> Array:
    if not network.nodes:
        return np.empty(0, dtype=int)
    name = sides.side_attr or side_attribute(network) or network.side_attrs[0]
    shared, lengths = runs_of(network.node_attrs or [{}] * len(network.nodes))
    column = [attrs.get(name) for attrs in shared]
    try:
        meaning = {value: side_label(value) for value in dict.fromkeys(column)}
    except TypeError:
        raise ValueError(
            f"The node attribute {name!r} must hold one label for each side, such as 0 and 1."
        ) from None
    labels = list(dict.fromkeys(meaning.values()))
    if None in labels:
        values = zip(network.nodes, network.node_column(name), strict=True)
        lacking = (node for node, value in values if side_label(value) is None)
        raise ValueError(
            f"The side attribute {name!r} is missing on {listing(lacking, 3)}. Set it to 0 on the "
            "agents and 1 on the artifacts, name another with side_attr=, or pass the agents as "
            f"nodes=. {ONE_MODE_ADVICE}"
        )
    if len(labels) > 2:
        raise ValueError(
            f"The node attribute {name!r} has {len(labels)} labels ({listing(labels, 8)}), but "
            "there are only two sides. Name another with side_attr=."
        )
    wanted = 0 if sides.side is None else side_label(sides.side)
    columns = [network.graph_attrs.get(key) for key in SIDE_COLUMNS]
    if wanted not in labels and wanted in columns:
        wanted = columns.index(wanted)
    if wanted not in labels:
        known = listing([*labels, *filter(None, columns)])
        raise ValueError(
            f"No node has {name!r} equal to {wanted!r}; its labels are {known}. Pick the "
            f"agents, as in side={labels[0]!r}."
        )
    return np.flatnonzero(np.repeat([meaning[value] == wanted for value in column], lengths))


def has_odd_cycle(network: Network) -> bool:
    """Whether no choice of sides could make the graph bipartite."""
    from scipy.sparse.csgraph import connected_components

    size = len(network.nodes)
    ends = (network.source.astype(np.int32), network.target.astype(np.int32))
    adjacency = sparse.csr_array((np.ones(len(network.source)), ends), shape=(size, size))
    # A node meets its own copy in the double cover exactly when it can reach an odd cycle.
    cover = sparse.block_array([[None, adjacency], [adjacency, None]], format="csr")
    component = connected_components(cover, directed=False)[1]
    return bool((component[:size] == component[size:]).any())


def is_blank(label: Any) -> bool:
    """Whether a label is None, NaN or pandas' NA."""
    try:
        return label is None or bool(label != label)
    except TypeError:
        return True
