"""Reading GraphML, GEXF and GML through networkx, and the Hypergraph Interchange Format."""

import copy
import io
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from nx_backbone.plugin import (
    FileFormatError,
    Network,
    listing,
    separate_sides,
    side_label,
    two_mode_network,
)
from nx_backbone_adapters.files.data_frames import json_values
from nx_backbone_adapters.files.graphml_writer import NAMESPACE
from nx_backbone_adapters.files.source import choose, damage_as, read_head, read_utf8
from nx_backbone_adapters.graphs import networkx_graph, without_collection
from nx_backbone_adapters.tables.columns.edge_list import rows_where
from nx_backbone_adapters.tables.columns.options import ColumnOptions
from nx_backbone_adapters.tables.columns.rules import warn_of_lookalikes
from nx_backbone_adapters.tables.columns.table import Coded, Table

GML_START = r"(\s*(#|(?i:creator|version))[^\r\n]*+)*+\s*graph\s*\["
_GEXF_TYPES = dict.fromkeys(("integer", "long", "short", "byte", "biginteger"), "long")
_GEXF_TYPES |= dict.fromkeys(("float", "double", "bigdecimal"), "double") | {"boolean": "boolean"}
_GEXF_1_3 = re.compile(r"(?<=[\"'])http://(?:www\.)?gexf\.net/1\.3(?:draft)?(?=(?:/viz)?[\"'])")
_GML_GRAPH = re.compile(r"(?m)^[^\S\n]*graph\s*\[")
#: Cytoscape and Gephi name a key as its attribute. networkx does not, and its numbers are labels.
_LABEL_KEY = re.compile(r"""<key\b(?=[^<>]*for=.node)[^<>]*\sid=(["'])(name|label)\1""")
#: The attributes in which each format's writers keep a label, and the ids that they then make up.
_LABELLED = {
    "graphml": (("name",), "n[0-9]+"),
    "graphml by name": (("name", "label"), "n?[0-9]+"),
    "igraph": (("name",), ".*"),
    "gexf": (("label",), "[0-9]+"),
    "gml": (("label", "name"), ".*"),
}


def _xml_text(path: Path, encoding: str | None) -> str:
    """Editors save in another encoding and leave "utf-8" in the declaration."""
    declared = re.match(r"\s*<\?xml[^>]*encoding=.(?!(?i:utf))([\w.:-]+)", read_head(path))
    if declared and not encoding:
        with damage_as("XML in a known encoding"):
            b" ".decode(encoding := declared[1], errors="ignore")
    text = read_utf8(path, encoding).decode()
    return re.sub(r"\A\s*<\?xml\s[^>]*>", "", text, count=1)


def read_graphml(
    path: Path,
    *,
    side_attr: str | None = None,
    network: int | str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read one graph of a GraphML file."""
    text = _xml_text(path, encoding)

    def parse(nx: Any) -> Any:
        return nx.read_graphml(io.BytesIO(_plain_graphml(text, network)))

    return _read("graphml by name" if _LABEL_KEY.search(text) else "graphml", parse, side_attr)


def _plain_graphml(text: str, network: int | str | None) -> bytes:
    """Return one flat graph, whose defaults are each for nodes or for edges, as networkx needs."""
    if network is None and len(re.findall(r"[<:]graph[\s/>]", text)) < 2 and "default>" not in text:
        return text.encode()
    root, space = ElementTree.fromstring(text), f"{{{NAMESPACE}}}"
    for element in root.iter():
        element.tag = element.tag if element.tag.startswith("{") else space + element.tag
    graphs = root.findall(f"{space}graph")
    graph = graphs[choose("network", [graph.get("id", "") for graph in graphs], network)]
    root[:] = [child for child in root if child.tag != graph.tag or child is graph]
    members = list(graph)
    for member in members:  # those of a nested graph belong to the outer one too
        for inner in member.findall(graph.tag):
            member.remove(inner)
            member.attrib.pop("yfiles.foldertype", None)
            for child in (child for child in inner if child.tag.endswith(("node", "edge"))):
                child.attrib.pop("directed", None)  # a membership has no direction to disagree on
                members.append(child)
    graph[:] = members
    for key in root.findall(f"{space}key"):
        if key.get("for", "all") == "all" and key.find(f"{space}default") is not None:
            root.insert(0, twin := copy.copy(key))
            twin.attrib = key.attrib | {"for": "edge", "id": f"{key.get('id')} for edges"}
            key.set("for", "node")
    return bytes(ElementTree.tostring(root, encoding="utf-8"))


def read_gexf(path: Path, *, side_attr: str | None = None, encoding: str | None = None) -> Network:
    """Read GEXF. Older networkx knows 1.3, which Gephi writes, only by the address of 1.2."""
    text = _GEXF_1_3.sub("http://www.gexf.net/1.2draft", _xml_text(path, encoding))

    def parse(nx: Any) -> Any:
        try:
            return nx.read_gexf(io.BytesIO(text.encode()))
        except (KeyError, TypeError, nx.NetworkXError):
            return nx.read_gexf(io.BytesIO(_plain_gexf(text)))

    return _read("gexf", parse, side_attr)


def _plain_gexf(text: str) -> bytes:
    """Return the same graph. Lists and dates become text, and a timestamp a period of no length."""
    root = ElementTree.fromstring(text)
    for graph in root.iterfind("{*}graph"):
        is_dated = graph.get("timeformat", "").lower().startswith("date")
        graph.set("timeformat", "date" if is_dated else "double")
        kinds = {edge.attrib.pop("type", None) for edge in graph.iterfind(".//{*}edge")}
        if kinds == {"directed"}:
            graph.set("defaultedgetype", "directed")
    for element in root.iter():
        tag, own = element.tag.rpartition("}")[2], element.attrib
        if tag == "attribute":
            own["type"] = _GEXF_TYPES.get(own["type"], "string")
        elif tag == "color" and "hex" in own:
            own |= zip("rgb", map(str, bytes.fromhex(own["hex"].lstrip("#"))), strict=False)
        elif tag in ("spell", "attvalue") or "timestamp" in own:
            for end, never in (("start", "-inf"), ("end", "inf")):
                own.setdefault(end, own.get(f"{end}open") or own.get("timestamp", never))
    return bytes(ElementTree.tostring(root, encoding="utf-8"))


def read_gml(path: Path, *, side_attr: str | None = None, encoding: str | None = None) -> Network:
    """Read GML. networkx takes only ASCII, and repeated edges only in a declared multigraph."""
    text = re.sub(r"\r\n?", "\n", read_utf8(path, encoding).decode())
    text = text.encode("ascii", "xmlcharrefreplace").decode()

    def parse(nx: Any) -> Any:
        try:
            return nx.parse_gml(text, label=None)
        except nx.NetworkXError as error:
            if "is duplicated" not in str(error):
                raise
        declared = _GML_GRAPH.sub("graph [ multigraph 1 ", text, count=1)
        return nx.parse_gml(declared, label=None)

    network = _read("gml", parse, side_attr)
    values = network.edge_attrs.get("value", ())  # where Gephi keeps the weights
    if set(map(type, values)) - {type(None)} in ({int}, {float}, {int, float}):
        return replace(network, edge_attrs={"weight": values, **network.edge_attrs})
    return network


@without_collection()
def _read(kind: str, parse: Callable[[Any], Any], side_attr: str | None) -> Network:
    import networkx as nx

    with damage_as(f"valid {kind.partition(' ')[0]}"):
        graph = parse(nx)
    return two_mode(networkx_graph.read(graph), kind, side_attr)


def two_mode(network: Network, kind: str, side_attr: str | None) -> Network:
    """Fill in a file's defaults, and find its nodes' sides and labels."""
    own = {name: value for name, value in network.graph_attrs.items() if name != "mode"}
    defaults, edge_defaults = (
        found if isinstance(found := own.pop(name, None), dict) else {}
        for name in ("node_default", "edge_default")
    )
    attrs = [{**defaults, **own} for own in network.node_attrs]
    _mark_sides(attrs, side_attr, network)
    edge_attrs = dict(network.edge_attrs)
    for name, default in edge_defaults.items():
        column = edge_attrs.get(name, [None] * len(network.source))
        edge_attrs[name] = [default if value is None else value for value in column]
    nodes = _labels(kind, list(network.nodes), attrs)
    return replace(network, nodes=nodes, node_attrs=attrs, edge_attrs=edge_attrs, graph_attrs=own)


def _mark_sides(attrs: list[dict[str, Any]], side_attr: str | None, network: Network) -> None:
    """Set ``bipartite`` from the attribute that has the sides; other labels than 0 and 1 stay."""
    present = dict.fromkeys(name for own in attrs for name in own)
    name = side_attr or ("bipartite" if "bipartite" in present else "type")
    if attrs and name not in present:
        advice = "If the network has two sides, load it with networkx and pass one as nodes=."
        if others := [other for other in present if _parts_the_sides(other, attrs, network)]:
            advice = f"To take the sides from another, pass side_attr={others[0]!r}."
        lacking, had = side_attr or "bipartite", listing(present) or "none"
        raise FileFormatError(f"no node has the attribute {lacking!r} (they have: {had}). {advice}")
    for own in attrs:
        if name in own:
            label = side_label(own[name])
            own["bipartite"] = int(label) if label in (0, 1) else label


def _parts_the_sides(name: str, attrs: list[dict[str, Any]], network: Network) -> bool:
    cells = Coded.of([own.get(name) for own in attrs])
    crosses = cells.codes[network.source] != cells.codes[network.target]
    has_two = len(cells.values) == 2 and None not in cells.values
    return has_two and bool(crosses.sum() >= 0.9 * len(crosses))


def _labels(kind: str, ids: list[Any], attrs: list[dict[str, Any]]) -> list[Any]:
    """Gephi, Cytoscape and igraph number their nodes and keep the label in an attribute."""
    names, made_up = _LABELLED[kind]
    name = next((name for name in names if any(name in own for own in attrs)), names[0])
    ids = list(map(str, ids))
    numbered = all(re.fullmatch(made_up, node) for node in ids)
    labels: list[Any] = [own.get(name) for own in attrs]
    if kind in ("gml", "igraph"):
        labels = [None if label is None else str(label) for label in labels]
    within_side = Counter(zip(labels, (str(own.get("bipartite")) for own in attrs), strict=True))
    if labels != ids and not (numbered and all(labels) and len(within_side) == len(ids)):
        return ids
    for own in attrs:
        del own[name]
    sides = [str(own.get("bipartite")) for own in attrs]
    agents = min(sides, default="")
    separate_sides(labels, attrs, [place for place, side in enumerate(sides) if side != agents])
    return labels


def read_hif(
    path: Path, *, where: Mapping[Any, Any] | None = None, encoding: str | None = None
) -> Network:
    """Return a hypergraph's nodes as agents and its edges as artifacts, with or without members."""
    document = next(iter(json_values(path, encoding)), None)
    if not isinstance(document, dict) or "incidences" not in document:
        raise FileFormatError('this JSON has no "incidences", so it is not HIF. Save it as that.')
    rows = _hif_records(document, "incidences", "node", "edge")
    if where := ColumnOptions(where=where).where:
        names = list(dict.fromkeys(name for row in rows for name in row))
        table = Table(names, [[row.get(name) for row in rows] for name in names], len(rows))
        rows = [row for row, is_kept in zip(rows, rows_where(table, where), strict=True) if is_kept]
    directions = {str(row.get("direction")) for row in rows}
    if {"head", "tail"} <= directions and "direction" not in (where or ()):
        raise FileFormatError(
            "the hypergraph is directed. Keep its heads or its tails with where=, or both with "
            'where={"direction": ["head", "tail"]}.'
        )
    labels, ends, attrs = [], [], list[dict[str, Any]]()
    for side in ("node", "edge"):
        listed = _hif_records(document, f"{side}s", side)
        cells, described = Coded.of([record[side] for record in (*listed, *rows)]), dict[Any, Any]()
        for record in listed:
            described.setdefault(record.pop(side), {}).update(record)
        warn_of_lookalikes(cells.texts)
        labels.append(cells.values)
        ends.append(cells.codes[len(listed) :])
        attrs += (described.get(label, {}) for label in cells.values)
    weights = [row.get("weight", 1) for row in rows]
    network = two_mode_network(labels[0], labels[1], ends[0], ends[1], weights)
    attrs = [{**own, **side} for own, side in zip(attrs, network.node_attrs, strict=True)]
    about = found if isinstance(found := document.get("metadata"), dict) else {}
    return replace(network, node_attrs=attrs, graph_attrs=about)


def _hif_records(document: dict[str, Any], key: str, *ids: str) -> list[dict[str, Any]]:
    """Return one of HIF's lists, with the "attrs" of each entry among its fields."""
    records: list[Any] = found if isinstance(found := document.get(key, []), list) else [None]
    for place, record in enumerate(records):
        is_named = isinstance(record, dict) and all(type(record.get(x)) in (str, int) for x in ids)
        weight = record.get("weight", 1) if is_named else None
        if not (isinstance(weight, int | float) and abs(weight) < 1e300):
            said = f'entry {place} of "{key}" needs {listing(ids)} as text or a whole number'
            raise FileFormatError(f"{said}, and any weight as a number. Correct it.")
        if isinstance(own := record.pop("attrs", None), dict):
            records[place] = own | record | ({"weight": weight} if len(ids) == 2 else {})
    return records
