"""Giving the agents the attributes of a second table."""

from dataclasses import replace
from typing import Any

from nx_backbone._data.containers import Network
from nx_backbone._data.errors import warn
from nx_backbone._data.messages import listing


def attach(agents: Network, table: dict[str, dict[str, Any]], name: str) -> Network:
    """Add the table's attributes to the agents, and say what did not match."""
    labels = [str(node) for node in agents.nodes]
    lacking = [label for label in labels if label not in table]
    if lacking and len(lacking) == len(labels):
        raise ValueError(
            f"The first column of {name} has none of the agents, such as {labels[0]!r}. Put their "
            "labels there."
        )
    if lacking:
        warn(f"{name} has no row for {len(lacking):,} of the agents: {listing(lacking, 5)}.")
    own = agents.node_attrs or [{}] * len(labels)
    merged = [{**attrs, **table.get(label, {})} for label, attrs in zip(labels, own, strict=True)]
    return replace(agents, node_attrs=merged)
