"""GraphML and GEXF, through networkx."""

import io
import re
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nx_backbone.plugin import (
    FileFormat,
    FileFormatError,
    Message,
    Network,
    listing,
    separate_sides,
    side_label,
)
from nx_backbone_adapters.files.text import open_text, read_head
from nx_backbone_adapters.graphs import networkx_graph

_DECLARATION = re.compile(r"\s*<\?xml[^>]*?(?:encoding=[\"']([^\"']+)[\"'][^>]*)?\?>")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _recognise(kind: str, head: str) -> bool:
    return head.lstrip().startswith("<") and f"<{kind}" in head


def _read(
    kind: str, path: Path, *, side_attr: str | None = None, encoding: str | None = None
) -> Network:
    import networkx as nx

    # Editors save in another encoding and leave "utf-8" in the declaration.
    declared = _DECLARATION.match(read_head(path))
    if encoding is None and declared and declared[1] and not declared[1].lower().startswith("utf"):
        encoding = declared[1]
    text = _DECLARATION.sub("", open_text(path, encoding).read(), count=1)
    try:
        graph = getattr(nx, f"read_{kind}")(io.BytesIO(text.encode()))
    except (
        SyntaxError,
        nx.NetworkXError,
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
    ) as error:
        raise FileFormatError(f"this is not valid {kind} ({error}). Export it again.") from None
    network = networkx_graph.read(graph)
    defaults = graph.graph.get("node_default", {})
    attrs = [{**defaults, **own} for own in network.node_attrs]
    _mark_sides(attrs, side_attr)
    edge_attrs = dict(network.edge_attrs)
    for name, default in graph.graph.get("edge_default", {}).items():
        column = edge_attrs.get(name, [None] * len(network.source))
        edge_attrs[name] = [default if value is None else value for value in column]
    own = {
        k: v for k, v in graph.graph.items() if k not in ("node_default", "edge_default", "mode")
    }
    nodes = _labels(kind, list(network.nodes), attrs)
    return replace(network, nodes=nodes, node_attrs=attrs, edge_attrs=edge_attrs, graph_attrs=own)


def _mark_sides(attrs: list[dict[str, Any]], side_attr: str | None) -> None:
    """Set ``bipartite`` from the attribute that has the sides; other labels than 0 and 1 stay."""
    present = dict.fromkeys(name for own in attrs for name in own)
    name = side_attr or ("bipartite" if "bipartite" in present else "type")
    if attrs and name not in present:
        raise FileFormatError(
            Message(
                "no node has the attribute {!r} (they have: {}). Name the one that marks the sides "
                "with {side_attr=}.",
                side_attr or "bipartite",
                listing(present) or "none",
            )
        )
    for own in attrs:
        if name in own:
            label = side_label(own[name])
            own["bipartite"] = int(label) if label in (0, 1) else label


def _labels(kind: str, ids: list[Any], attrs: list[dict[str, Any]]) -> list[Any]:
    """Gephi and igraph number their nodes and keep the label in an attribute."""
    name = "label" if kind == "gexf" else "name"
    numbered = all(re.fullmatch("[0-9]+" if kind == "gexf" else "n[0-9]+", node) for node in ids)
    labels = [own.get(name) for own in attrs]
    within_side = Counter(zip(labels, (own.get("bipartite") for own in attrs), strict=True))
    if labels != ids and not (numbered and all(labels) and len(within_side) == len(ids)):
        return ids
    for own in attrs:
        del own[name]
    sides = [str(own.get("bipartite")) for own in attrs]
    agents = min(sides, default="")
    separate_sides(labels, attrs, [place for place, side in enumerate(sides) if side != agents])
    return labels


def _write(kind: str, network: Network, path: Path) -> None:
    import networkx as nx

    for value in (*network.nodes, *(v for own in network.node_attrs for v in own.values())):
        if isinstance(value, str) and _NOT_IN_XML.search(value):
            raise ValueError(f"XML cannot hold the control character in {value!r}. Write CSV.")
    with path.open("wb") as file:
        getattr(nx, f"write_{kind}")(networkx_graph.build(network), file)


def file_format(kind: str) -> FileFormat:
    """Return the format "graphml" or "gexf"."""
    return FileFormat(
        kind, (f".{kind}",), partial(_read, kind), partial(_write, kind), partial(_recognise, kind)
    )
