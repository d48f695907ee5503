"""The agents' attributes and groups. Whatever is wrong with them is said before the test."""

from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

from nx_backbone._data.categories import label_key
from nx_backbone._data.containers import Network
from nx_backbone._data.errors import DataWarning, listing, warn
from nx_backbone._data.sides import Sides, find_agents
from nx_backbone_adapters.files.attributes import read_attributes


def describe_agents(
    agents: Network, table: str | None, encoding: str | None, group_by: str | None
) -> tuple[Network, dict[Hashable, str] | None]:
    """Return the agents with a table's attributes, and the groups of those that have one."""
    lacking: list[Hashable] = []
    cautions, groups = [], None
    if table:
        agents, lacking = _attached(agents, Path(table), encoding)
        if lacking:
            cautions.append(f"{Path(table).name} has no row for {_some(lacking)}.")
    if group_by:
        groups = _groups(agents, group_by)
        if loose := [node for node in agents.nodes if node not in groups]:
            if loose != lacking:
                cautions.append(f"There is no {group_by!r} for {_some(loose)}.")
            cautions.append("They stay in the backbone, but modularity leaves them out.")
    if cautions:
        warn(" ".join(cautions), DataWarning)
    return agents, groups


def with_agents(data: Network, agents: Network, side: str | None) -> Network:
    """Return two-mode data whose agents have the attributes that ``describe_agents`` gave them."""
    attrs = list(data.node_attrs)
    places = find_agents(data, Sides(side=side)).tolist()
    for place, own in zip(places, agents.node_attrs, strict=True):
        attrs[place] = {**attrs[place], **own}
    return replace(data, node_attrs=attrs)


def _some(agents: list[Hashable]) -> str:
    return f"{len(agents):,} of the agents: {listing(agents, 5)}"


def _attached(agents: Network, path: Path, encoding: str | None) -> tuple[Network, list[Hashable]]:
    """Add the table's attributes to the agents; also return those that it has no row for."""
    table = read_attributes(path, encoding)
    # A letter and its accent may be one character in one file and two in the other.
    keyed = {label_key(normalize("NFC", label)): row for label, row in table.items()}
    rows = [table.get(x, keyed.get(label_key(normalize("NFC", x)))) for x in map(str, agents.nodes)]
    lacking = [node for node, row in zip(agents.nodes, rows, strict=True) if row is None]
    if lacking and len(lacking) == len(agents.nodes):
        raise ValueError(
            f"The first column of {path.name} has none of the agents, such as {lacking[0]!r}. Put "
            "their labels there."
        )
    own = agents.node_attrs or [{}] * len(agents.nodes)
    merged = [{**attrs, **(row or {})} for attrs, row in zip(own, rows, strict=True)]
    return replace(agents, node_attrs=merged), lacking


def groups_by(agents: Network, name: str) -> dict[Hashable, str]:
    """Groups are text, so that a picture takes a party's number for a category."""
    values = zip(agents.nodes, agents.node_column(name), strict=True)
    return {node: str(x) for node, x in values if x not in (None, "") and x == x}


def _groups(agents: Network, name: str) -> dict[Hashable, str]:
    groups = groups_by(agents, name)
    if agents.nodes and not groups:
        known = listing(dict.fromkeys(key for attrs in agents.node_attrs for key in attrs))
        raise ValueError(
            f"The agents have no attribute {name!r} (they have: {known or 'none'}). Name one of "
            "theirs, or add it with attributes= or attribute_columns=."
        )
    return groups
