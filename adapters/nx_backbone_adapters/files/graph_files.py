"""Graphs in GraphML and GEXF, in and out, and in GML."""

import copy
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from math import inf
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

import numpy as np

from nx_backbone.plugin import (
    Column,
    FileFormatError,
    Network,
    listing,
    separate_sides,
    side_label,
    take,
    warn,
)
from nx_backbone_adapters.files.csv_writer import distinct_texts, plain_value
from nx_backbone_adapters.files.source import choose, damage_as, read_head, read_utf8
from nx_backbone_adapters.graphs import native, networkx_graph, without_collection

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
_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
Columns: TypeAlias = dict[str, Column]
#: The parts of GEXF that are more than one value.
_NESTED = ("viz", "parents", "spells")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: The attributes from which Gephi takes a node's place, size and colour in GraphML.
_KNOWN_TO_GEPHI = ("x", "y", "z", "size", "r", "g", "b")
_DIRECTIONS = ("undirected", "directed")
_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}
# A parser would turn a bare carriage return into a line feed, and in a label both into spaces.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {space: f"&#{ord(space)};" for space in "\t\n\r"}
)
_BATCH_ROWS = 1 << 12
_START = f"""\
<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="{_NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xsi:schemaLocation="{_NAMESPACE} {_NAMESPACE}/1.0/graphml.xsd">
"""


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
    import networkx as nx

    text = _xml_text(path, encoding)
    with damage_as("valid GraphML"):
        graph = nx.read_graphml(io.BytesIO(_plain_graphml(text, network)))
    kind = "graphml by name" if _LABEL_KEY.search(text) else "graphml"
    return two_mode(networkx_graph.read(graph), kind, side_attr)


def _plain_graphml(text: str, network: int | str | None) -> bytes:
    """Return one flat graph, whose defaults are each for nodes or for edges, as networkx needs."""
    if network is None and len(re.findall(r"[<:]graph[\s/>]", text)) < 2 and "default>" not in text:
        return text.encode()
    root, space = ElementTree.fromstring(text), f"{{{_NAMESPACE}}}"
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
    import networkx as nx

    text = _GEXF_1_3.sub("http://www.gexf.net/1.2draft", _xml_text(path, encoding))
    with damage_as("valid GEXF"):
        try:
            graph = nx.read_gexf(io.BytesIO(text.encode()))
        except (KeyError, TypeError, nx.NetworkXError):
            graph = nx.read_gexf(io.BytesIO(_plain_gexf(text)))
    return two_mode(networkx_graph.read(graph), "gexf", side_attr)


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
    import networkx as nx

    text = re.sub(r"\r\n?", "\n", read_utf8(path, encoding).decode())
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    with damage_as("valid GML"):
        try:
            graph = nx.parse_gml(text, label=None)
        except nx.NetworkXError:
            graph = nx.parse_gml(_GML_GRAPH.sub("graph [ multigraph 1 ", text, count=1), label=None)
    network = two_mode(networkx_graph.read(graph), "gml", side_attr)
    values = network.edge_attrs.get("value", ())  # where Gephi keeps the weights
    if set(map(type, values)) - {type(None)} in ({int}, {float}, {int, float}):
        return replace(network, edge_attrs={"weight": values, **network.edge_attrs})
    return network


def two_mode(network: Network, kind: str, side_attr: str | None) -> Network:
    """Fill in a file's defaults, and find its nodes' sides and labels."""
    network = networkx_graph.with_defaults(network)
    attrs = list(map(dict, network.node_attrs))
    present = dict.fromkeys(name for own in attrs for name in own)
    name = side_attr or ("bipartite" if "bipartite" in present else "type")
    if attrs and name not in present:
        raise FileFormatError(
            f"no node has the attribute {side_attr or 'bipartite'!r} (they have: "
            f"{listing(present) or 'none'}). Name the one with the sides as side_attr=, or load "
            "the graph with networkx and pass one side as nodes=."
        )
    for own in (own for own in attrs if name in own):
        label = side_label(own[name])
        own["bipartite"] = int(label) if label in (0, 1) else label
    about = {name: value for name, value in network.graph_attrs.items() if name != "mode"}
    nodes = _labels(kind, list(network.nodes), attrs)
    return replace(network, nodes=nodes, node_attrs=attrs, graph_attrs=about)


def _labels(kind: str, ids: list[Any], attrs: list[dict[str, Any]]) -> list[Any]:
    """Gephi, Cytoscape and igraph number their nodes and keep the label in an attribute."""
    names, made_up = _LABELLED[kind]
    name = next((name for name in names if any(name in own for own in attrs)), names[0])
    ids = list(map(str, ids))
    numbered = all(re.fullmatch(made_up, node) for node in ids)
    labels: list[Any] = [None if own.get(name) is None else str(own[name]) for own in attrs]
    sides = [str(own.get("bipartite")) for own in attrs]
    are_distinct = len(set(zip(labels, sides, strict=True))) == len(ids)
    if labels != ids and not (numbered and all(labels) and are_distinct):
        return ids
    for own in attrs:
        del own[name]
    agents = min(sides, default="")
    separate_sides(labels, attrs, [place for place, side in enumerate(sides) if side != agents])
    return labels


def write_graphml(network: Network, path: Path) -> None:
    """Write every attribute, as a value of a type that GraphML has, a batch at a time.

    networkx builds the whole XML tree first, which takes gigabytes for a million edges.
    """
    labels, nodes, edges, whole = for_graphml(network)
    if "id" in nodes and list(map(str, nodes["id"])) != labels:
        warn("igraph, also in R, reads the node attribute 'id' in place of the labels. Rename it.")
    if "" in labels:
        warn("A node's label is empty, which igraph refuses or misreads, also in R. Give it one.")
    labels = [label.translate(_ESCAPES) for label in labels]
    ends = zip(take(labels, network.source), take(labels, network.target), strict=True)
    links = (f'source="{source}" target="{target}"' for source, target in ends)
    # Gephi drops an edge whose id recurs; without ids, networkx merges parallel edges by "key".
    if network.multigraph and "key" in edges:
        links = (f'{link} id="{number}"' for number, link in enumerate(links))
    keys: dict[str, Columns] = {"graph": {}, "node": {}, "edge": {}}
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(_START)
        for owner, columns in zip(keys, (whole, nodes, edges), strict=True):
            for name, column in columns.items():
                # All values of a plain column are of one type.
                for first in islice((value for value in column if value is not None), 1):
                    keys[owner][key := f"d{sum(map(len, keys.values()))}"] = column
                    kind = _TYPES[type(plain_value(first))]
                    about = f'attr.name="{name.translate(_ESCAPES)}" attr.type="{kind}"'
                    file.write(f'  <key id="{key}" for="{owner}" {about}/>\n')
        file.write(f'  <graph edgedefault="{_DIRECTIONS[network.directed]}">\n')
        file.writelines(_data(key, column)[0] for key, column in keys["graph"].items())
        for tag, heads in (("node", (f'id="{label}"' for label in labels)), ("edge", links)):
            start = 0
            while batch := list(islice(heads, _BATCH_ROWS)):
                rows = slice(start, start := start + len(batch))
                texts = [_data(key, column[rows]) for key, column in keys[tag].items()]
                for head, *data in zip(batch, *texts, strict=True):
                    file.write(f"    <{tag} {head}>\n{''.join(data)}    </{tag}>\n")
        file.write("  </graph>\n</graphml>\n")


def for_graphml(network: Network) -> tuple[list[str], Columns, Columns, Columns]:
    """Return the labels, and the attributes of the nodes, the edges and the graph, as saved."""
    nodes, edges = _columns(network := networkx_graph.with_defaults(network))
    nodes, edges = (
        {name: _plain_column(column) for name, column in columns.items()}
        for columns in (_with_flat_viz(nodes), edges)
    )
    whole: Columns = {
        str(name): [plain_value(value)] for name, value in network.graph_attrs.items()
    }
    return _xml_labels(network, nodes, edges, whole), nodes, edges, whole


def _data(key: str, column: Column) -> list[str]:
    values = native(column)
    if str in map(type, values):
        values = [x and x.translate(_ESCAPES) for x in values]
    elif inf in values or -inf in values:  # Java reads no other spelling
        values = [{inf: "Infinity", -inf: "-Infinity"}.get(value, value) for value in values]
    return ["" if x is None else f'      <data key="{key}">{x}</data>\n' for x in values]


def _with_flat_viz(nodes: Columns) -> Columns:
    """Spread the look that a node had in a GEXF file over attributes of its own."""
    looks = nodes.get("viz", ())
    if not all(look is None or _is_viz(look) for look in looks):
        return nodes
    flat: dict[str, list[Any]] = defaultdict(lambda: [None] * len(looks))
    for node, look in enumerate(looks):
        for part, found in (look or {}).items():
            for key, value in found.items() if isinstance(found, dict) else [(part, found)]:
                name = key if key in _KNOWN_TO_GEPHI else f"viz_{key}"
                flat[name][node] = value
    if flat.keys() & nodes.keys():
        return nodes
    return {name: column for name, column in nodes.items() if name != "viz"} | flat


@without_collection()
def write_gexf(network: Network, path: Path) -> None:
    """Write the nodes and edges, with the sign in the weight."""
    import networkx as nx

    network, renamed = for_gexf(network)
    if renamed:
        warn(f"GEXF has its own use for some names, so it saves {', '.join(renamed)}.")
    if zeros := list(native(network.edge_attrs.get("weight", ()))).count(0):
        warn(
            f"Gephi deletes edges of weight 0, and this graph has {zeros:,}. Save a backbone, or "
            "give those edges another weight."
        )
    writer = nx.readwrite.gexf.GEXFWriter(networkx_graph.build(network))
    writer.graph_element.attrib.pop("name", None)  # which the schema does not allow
    numbers = {x.get("id") for x in writer.xml.iter("attribute") if x.get("type") == "double"}
    for own in (element.attrib for element in writer.xml.iter()):
        name = "value" if own.get("for") in numbers else "weight"
        if own.get(name) in ("inf", "-inf", "INF", "-INF"):  # Java reads neither
            own[name] = own[name][:-3] + "Infinity"
        if own.get("z") == "None":  # a position without depth
            own["z"] = "0.0"
    with path.open("wb") as file:
        writer.write(file)


def for_gexf(network: Network) -> tuple[Network, list[str]]:
    """Return the network as it is saved, and what is said of each attribute that is renamed."""
    given = [
        {name: column if name in _NESTED else _plain_column(column) for name, column in x.items()}
        for x in _columns(networkx_graph.with_defaults(network))
    ]
    nodes, edges = saved = list[Columns]([{}, {}])
    renamed = []
    for side, is_part in enumerate(_reserved(network, *given)):
        for name, column in given[side].items():
            free = name
            while not is_part.get(name, True) and free in given[side]:
                free += "_"
            if free != name:
                renamed.append(f"the {('node', 'edge')[side]} attribute {name!r} as {free!r}")
            is_misfit = name in _NESTED and not is_part.get(name)
            saved[side][free] = _plain_column(column) if is_misfit else column
    if "sign" in edges:  # Gephi deletes edges of weight 0, and accepts negative ones
        sizes = native(edges.get("weight", [None] * len(network.source)))
        pairs = zip(native(edges["sign"]), sizes, strict=True)
        edges["weight"] = [sign * abs(x or 1) if sign in (1, -1) else x for sign, x in pairs]
    labels = _xml_labels(network, nodes, edges)
    rows = (zip(nodes, row, strict=True) for row in zip(*nodes.values(), strict=True))
    attrs = [{name: value for name, value in row if value is not None} for row in rows]
    network = replace(network, nodes=labels, node_attrs=attrs, edge_attrs=edges, graph_attrs={})
    return network, renamed


def _reserved(network: Network, nodes: Columns, edges: Columns) -> list[dict[str, bool]]:
    """Return the names that networkx takes for parts of GEXF, and whether each attribute is one."""

    def filled(columns: Columns, name: str) -> list[Any]:
        return [value for value in columns.get(name, ()) if value is not None]

    labels, ids = list(map(str, network.nodes)), list(map(str, filled(edges, "id")))
    known, parents = set(labels), filled(nodes, "parents")
    shared = dict.fromkeys(("start", "end", "spells"), _on_one_clock(nodes, edges)) | {"key": False}
    of_nodes = {
        "id": list(map(str, nodes.get("id", ()))) == labels,
        "viz": all(map(_is_viz, filled(nodes, "viz"))),
        "pid": known.issuperset(filled(nodes, "pid")),
        "parents": all(isinstance(x, list) and known.issuperset(map(str, x)) for x in parents),
    }
    of_edges = {
        "id": len(set(ids)) == len(ids),
        "viz": all(map(_is_viz, filled(edges, "viz"))),
        "weight": all(map(_is_number, filled(edges, "weight"))),
        "type": set(filled(edges, "type")) <= {_DIRECTIONS[network.directed]},
        "networkx_key": False,
    }
    return [shared | of_nodes, shared | of_edges]


def _on_one_clock(*owners: Columns) -> bool:
    """A file has one type of time, and Gephi refuses a period that ends before it starts."""
    periods: list[list[Any]] = []
    for columns in owners:
        lives = zip(*(columns[end] for end in ("start", "end") if end in columns), strict=True)
        periods += ([time for time in life if time is not None] for life in lives)
        for spells in (spells for spells in columns.get("spells", ()) if spells is not None):
            is_list = isinstance(spells, list) and set(map(type, spells)) == {tuple}
            if not is_list or set(map(len, spells)) != {2}:
                return False
            periods += map(list, spells)
    kinds = set(map(type, times := list(chain.from_iterable(periods))))
    are_dates = kinds == {str} and all(re.fullmatch(r"\d{4}-\d\d-\d\d", time) for time in times)
    is_uniform = are_dates or kinds in (set(), {int}, {float})
    return is_uniform and all(period == sorted(period) for period in periods)


def _columns(network: Network) -> Iterator[Columns]:
    """Yield the nodes' and then the edges' attributes, with their names as text."""
    names = dict.fromkeys(chain.from_iterable(network.node_attrs))
    for columns in ({name: network.node_column(name) for name in names}, network.edge_attrs):
        yield dict(zip(distinct_texts(columns, "attributes"), columns.values(), strict=True))


def _xml_labels(network: Network, *attributes: Columns) -> list[str]:
    """Return the labels as text, unless XML cannot hold them or one of these attributes."""
    labels = distinct_texts(network.nodes, "nodes")
    columns = (x for own in attributes for x in own.values() if not isinstance(x, np.ndarray))
    for text in chain(labels, *attributes, *columns):
        if isinstance(text, str) and _NOT_IN_XML.search(text):
            raise ValueError(f"XML cannot hold the control character in {text!r}. Remove it.")
    return labels


def _plain_column(column: Column) -> Column:
    """Return truth values, integers, floats or else text; None marks a missing value.

    A file declares one type for an attribute. NumPy's floats would be declared as of single
    precision, in which Gephi turns a small p-value into 0.
    """
    if isinstance(column, np.ndarray) and column.dtype.kind in "bif" and not np.isnan(column).any():
        return column
    values = list(map(plain_value, column))
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) <= 1:
        return values
    exact = kinds == {int, float} and all(x is None or float(x) == x for x in values)
    return [None if value is None else (float if exact else str)(value) for value in values]


def _is_viz(look: Any) -> bool:
    """Whether this is a colour, size, shape or position that GEXF can hold."""
    return isinstance(look, dict) and all(map(_is_part_of_viz, look, look.values()))


def _is_part_of_viz(part: str, value: Any) -> bool:
    if isinstance(value, dict) and all(map(_is_number, value.values())):
        is_color = value.keys() - {"a"} == {*"rgb"} and {type(value[x]) for x in "rgb"} == {int}
        return {"color": is_color, "position": value.keys() - {"z"} == {*"xy"}}.get(part, False)
    is_text = isinstance(value, str | None) and str(value).isprintable()
    return is_text if part == "shape" else part in ("size", "thickness") and _is_number(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)
