"""Two-mode data from a file, or from memberships that are already in memory."""

from collections.abc import Hashable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal, Unpack, overload

import numpy as np

from nx_backbone._data.containers import Network
from nx_backbone._data.errors import DataWarning, did_you_mean, warn
from nx_backbone._data.options import (
    DefaultLimit,
    choice,
    keywords_of,
    own_options,
    require_known,
    whole_number,
)
from nx_backbone._engine.registry import check_output, file_formats, to_object
from nx_backbone._engine.workers import Workers
from nx_backbone._pipeline import types as t

MAX_NODES = DefaultLimit(10_000_000)
MAX_EXPANSION = 100
_NODES_FOR_ANY_FILE, _NODES_FOR_A_BYTE = 1_000_000, 10
#: Whoever passes one of these has seen a table in the file, whatever its format.
_OF_TABLES = {"source", "row_labels", "drop", "attribute_columns", "skip_rows"}


@overload
def read_bipartite(path: t.File, *, output: t.ToNx = ..., **kw: Unpack[t.Reading]) -> t.Nx: ...
@overload
def read_bipartite(path: t.File, *, output: t.ToIg, **kw: Unpack[t.Reading]) -> t.Ig: ...
@overload
def read_bipartite(path: t.File, *, output: str, **kw: Unpack[t.Reading]) -> Any: ...
@overload  # with a plugin's options; its format may be recognised, and so not be named
def read_bipartite(path: t.File, **kw: Any) -> Any: ...
def read_bipartite(
    path: t.File,
    *,
    format: t.Format | None = None,
    output: str = "networkx",
    max_nodes: int | None = MAX_NODES,
    max_expansion: int | None = MAX_EXPANSION,
    progress: bool | None = None,
    **options: Any,
) -> Any:
    r"""Read a two-mode network, recognising its format and layout where they are certain.

    Labels stay text, as written. Where a file can be read in two ways, or its network would
    probably be wrong, the error names the option that settles it.

    Parameters
    ----------
    path : path or open file
        The file, which may be compressed, a zip archive, a pipe, or a folder of Parquet files;
        ``"-"`` is standard input.
    format : str, optional
        Tables: ``"csv"``, ``"xlsx"``, ``"xls"``, ``"ods"``, ``"parquet"``, ``"feather"``,
        ``"json"``, ``"rdata"``, ``"stata"``. Bibliographies: ``"ris"``, ``"bibtex"``, ``"wos"``,
        ``"medline"``. Networks: ``"gmt"``, ``"pajek"``, ``"ucinet"``, ``"konect"``, ``"mtx"``,
        ``"graphml"``, ``"gexf"``, ``"gml"``, ``"hif"``. By default from the content, then the
        extension; other text is a delimited table.
    output : {"networkx", "igraph", "arrays"}
        The type of graph. ``"arrays"`` builds none: it is a light object that every function here
        takes, and the way to read millions of rows.
    max_nodes : int or None
        A file that declares more nodes is refused at once. The default is lower for a file under
        1 MB: ten for each byte, and at least a million.
    max_expansion : int or None
        A compressed file is refused if it unpacks to over 128 MiB and this many times its size.
    progress
        As in `backbone`.
    layout : {"incidence", "edgelist", "lists"}, optional
        For tables: agents by artifacts; one membership a row; or one artifact a row, with its
        members in the cells.
    header : bool, optional
        Whether a table's first row holds names.
    row_labels : bool, str or int, optional
        Whether the first column holds the rows' labels, or which column does.
    source, target, weight : str or int, optional
        An edge list's columns of agents, artifacts and values, by name or by position from 0.
        ``weight=False`` says that every row is a membership, whatever other columns hold. A
        bibliography has ``"authors"`` by ``"paper"``, and also ``"keywords"`` and ``"references"``.
    split, where, missing, missing_values, period
        As in `from_edgelist`: several names in a cell; the rows to keep; rows with an empty side;
        further spellings of an empty label; an edge list's column of periods.
    present : dict or False, optional
        As in `from_edgelist`: the rows in which an agent could have joined.
    attribute_columns : list, optional
        Columns that describe the agents, or an incidence table's rows. They become node attributes.
    artifact_columns : list, optional
        Columns that describe the artifacts, in an edge list or in lists of members.
    drop : list, optional
        The labels of an incidence table's rows or columns to leave out. An empty list confirms
        that all are nodes.
    marks : dict or "any", optional
        What an incidence table's cells mean: each text maps to 1, to 0, or to None for an absence.
        ``"any"`` takes all for memberships but blanks, zeros and signs such as ``NA`` and ``-``.
    skip_rows : int, optional
        The number of lines above a table.
    delimiter, decimal, encoding : str, optional
        The separator (``" "`` for any spaces), the decimal mark, and the text encoding.
    sheet, network : str or int, optional
        One of several sheets in a workbook, or networks in a Pajek, GraphML, R or JSON file, by
        name or by position from 0.
    member : str, optional
        One of several files in a zip archive.
    relation : str, int or list, optional
        The relations of a Pajek network that are memberships, by name or number, or ``"all"``.
    side_attr : str, optional
        In a file of a graph, the attribute with the sides, if not ``bipartite`` or ``type``.
    **options
        All of the above from ``layout`` on, and those of a plugin's format.

    Returns
    -------
    graph
        Nodes have ``bipartite``: 0 for rows or sources, 1 for columns or targets. Edges have a
        ``weight`` only if some value is not 0 or 1; see `binarize`.

    Raises
    ------
    FileFormatError
        If the file is damaged or ambiguous, or its content suggests another reading.

    Warns
    -----
    DataWarning
        If labels look alike, or no two agents can be tied.

    See Also
    --------
    from_edgelist : The same from a table in memory.
    write : Saves a result.

    Examples
    --------
    >>> import io
    >>> B = nxb.read_bipartite(io.StringIO("person,club\nann,chess\nbo,chess\nbo,choir\n"))
    >>> list(nxb.project(B).edges)
    [('ann', 'bo')]
    """
    check_output(output)
    with Workers(progress=progress).stage("Reading"):
        network = read_network(path, format, max_nodes, options, max_expansion, progress)
        return to_object(network, output)


def read_network(
    source: t.File,
    name: str | None,
    max_nodes: int | None,
    options: dict[str, Any],
    max_expansion: int | None = MAX_EXPANSION,
    progress: bool | None = None,
    period: str | None = None,
    node_columns: Any = None,
) -> Network:
    """Pick the format and call its reader. Only one that has columns gets the last two."""
    from nx_backbone_adapters.files import FORMATS, by_extension, recognise
    from nx_backbone_adapters.files.source import opened, unpacked
    from nx_backbone_adapters.graphs import without_collection

    readers = {key: found for key, found in file_formats().items() if found.read}
    named = None if name is None else readers[choice("format", name, readers)]
    given = {option: value for option, value in options.items() if value is not None}
    if max_expansion is not None:
        max_expansion = whole_number("max_expansion", max_expansion, 1)
    is_decoded = hasattr(source, "read") and isinstance(source.read(0), str)
    with opened(source, max_expansion) as path, ExitStack() as stack:
        if (named or by_extension(path, list(readers.values()))) in (None, *FORMATS):
            path = unpacked(path, given.pop("member", None), stack)  # a plugin unpacks its own
        chosen = named or recognise(path, readers, not _OF_TABLES.isdisjoint(given))
        assert chosen.read is not None
        known = keywords_of(chosen.read)
        public = known and tuple(name for name in known if name != "node_columns")
        owner = f"The format {chosen.name!r}"
        require_known(owner, given, public, lambda option: did_you_mean(option, public or ()))
        ours = {
            "period": period,
            "node_columns": node_columns,
            "max_nodes": None if max_nodes is None else _node_limit(max_nodes, path),
            "max_expansion": max_expansion,
            "encoding": "utf-8" if is_decoded else None,
        }
        given |= {name: ours[name] for name in known or () if ours.get(name) is not None}
        given |= own_options(chosen.read, {"progress": progress})
        with without_collection():
            network = chosen.read(path, **given)
    _warn_if_tieless(network, given.get("split"))
    return network


def _node_limit(max_nodes: int, path: Path) -> int:
    if isinstance(max_nodes, DefaultLimit) and path.is_file():
        in_proportion = max(_NODES_FOR_ANY_FILE, _NODES_FOR_A_BYTE * path.stat().st_size)
        return min(int(MAX_NODES), in_proportion)
    return whole_number("max_nodes", max_nodes, 0)


@overload
def from_edgelist(
    table: Any,
    source: Hashable | None = ...,
    target: Hashable | None = ...,
    *,
    output: t.ToNx = ...,
    **kw: Unpack[t.EdgeList],
) -> t.Nx: ...
@overload
def from_edgelist(
    table: Any,
    source: Hashable | None = ...,
    target: Hashable | None = ...,
    *,
    output: t.ToIg,
    **kw: Unpack[t.EdgeList],
) -> t.Ig: ...
@overload
def from_edgelist(
    table: Any,
    source: Hashable | None = ...,
    target: Hashable | None = ...,
    *,
    output: str,
    **kw: Unpack[t.EdgeList],
) -> Any: ...
def from_edgelist(
    table: Any,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    weight: Hashable | None = None,
    split: t.Split = None,
    where: Mapping[Any, Any] | None = None,
    present: Mapping[Any, Any] | Literal[False] | None = None,
    missing: t.Missing = "error",
    missing_values: Any = None,
    period: Hashable | None = None,
    attribute_columns: Any = None,
    artifact_columns: Any = None,
    layout: t.EdgeLayout | None = None,
    output: str = "networkx",
) -> Any:
    """Build a two-mode graph from (agent, artifact) pairs, or from each artifact's members.

    The same label on both sides makes two nodes; whichever side is projected keeps its labels.
    A repeated pair is one membership.

    Parameters
    ----------
    table : data frame, iterable of rows, or mapping
        One membership a row, from pandas, polars (lazy too), pyarrow or a dict of columns; a cell
        may hold a list of names. Or a mapping of each artifact to its members (a hypergraph).
    source, target : column name or position, optional
        The agents' and the artifacts' columns. Needed if there are more than two, unless they
        are named so.
    weight : column name or position, optional
        Values for `binarize`; by default a column named ``weight``, the third of three if it
        has a name like ``count``, or the third value of a tuple. ``False`` says that every row is
        a membership, whatever other columns hold.
    split : str, dict or False, optional
        What stands between several names in a cell, such as ``";"``, or ``False`` if each cell
        is one name; or a dict of column to either.
    where : dict, optional
        Keep only the rows in which each of these columns has the value, or one of the values,
        given for it. Text matches as written, and a whole number also matches ``1.0``.
    present : dict or False, optional
        Given as ``where`` is: the rows in which the agent could have joined, or ``{}`` for all
        rows. ``where`` or ``weight`` then says which of them are memberships. Every other pair is
        an absence, which the graph carries and the models take as ``prohibited``. Votes need
        it unless every pair has a yes or a no, or agents miss only whole periods of ``period``,
        which are then absences; ``False`` says that no pair is an absence.
    missing : {"error", "drop"}
        What to do with a row that lacks an agent or an artifact. ``"drop"`` also leaves out
        placeholders such as ``#N/A``, and counts the rows in the graph attribute ``dropped_rows``.
    missing_values : list, optional
        Further spellings of a missing label, such as ``["NA"]``. They are read as empty cells.
        An empty list keeps placeholders and a last row that looks like a footer.
    period : column name or position, optional
        Each artifact gets this column's value, such as a year, as a node attribute of that name,
        for `by_period` and for ``tenure=`` in `sdsm`. If a label recurs in several periods, there
        is an artifact for each, and all are labelled like ``"17 (1990)"``.
    attribute_columns : list, optional
        Columns that describe the agents, such as a party. They become node attributes. An agent
        whose value changes between periods gets the latest, and `by_period` uses each in its time.
    artifact_columns : list, optional
        Columns that describe the artifacts, such as a type for ``strata=``. They become node
        attributes. An artifact with two values in one column is an error.
    layout : {"edgelist", "lists"}, optional
        Confirms that the rows are memberships of two different sides, or says that each entry
        lists the members of one artifact.
    output : {"networkx", "igraph", "arrays"}
        The type of graph. ``"arrays"`` builds none: it is a light object that every function here
        takes.

    Returns
    -------
    graph
        Nodes have ``bipartite``: 0 for agents and 1 for artifacts. ``side=`` also takes the
        name of either column.

    Raises
    ------
    ValueError
        If the content suggests another reading. The message names the option that changes the
        reading, and the one that confirms it.

    Warns
    -----
    DataWarning
        If labels look alike, or no two agents can be tied.

    See Also
    --------
    read_bipartite : The same from a file.
    binarize : Turns values into memberships.

    Examples
    --------
    >>> B = nxb.from_edgelist([(1, 1), (2, 1), (2, 2)])
    >>> list(nxb.project(B).edges), list(nxb.project(B, side=1).edges)
    ([(1, 2)], [(1, 2)])
    >>> B = nxb.from_edgelist({"chess": ["a", "b"], "choir": ["b", "c"]})
    >>> nxb.shared_artifacts(B, "b", "c")
    ['choir']
    >>> papers = {"authors": ["Ash; Birch", "Birch; Cole"], "paper": ["p1", "p2"]}
    >>> list(nxb.project(nxb.from_edgelist(papers, "authors", "paper", split=";")).edges)
    [('Ash', 'Birch'), ('Birch', 'Cole')]
    """
    from nx_backbone_adapters.tables import edge_lists
    from nx_backbone_adapters.tables.columns.options import ColumnOptions

    check_output(output)
    options = ColumnOptions(
        layout=layout,
        source=source,
        target=target,
        weight=weight,
        split=split,
        where=where,
        present=present,
        missing=missing,
        missing_values=missing_values,
        period=period,
        attribute_columns=attribute_columns,
        artifact_columns=artifact_columns,
    )
    with Workers().stage("Reading"):
        network = edge_lists.read(table, options)
        _warn_if_tieless(network, split)
        return to_object(network, output)


def _warn_if_tieless(network: Network, split: object) -> None:
    """Warn of a network that was read with no memberships, or with none that are shared."""
    if not len(network.source):
        warn("There are no memberships. Check the data, and how they are read.", DataWarning)
        return
    is_turned = network.node_attrs and network.node_attrs[network.source[0]].get("bipartite") == 1
    agents, artifacts = (network.source, network.target)[:: -1 if is_turned else 1]
    if split is not False and np.bincount(artifacts).max() == 1 and len(np.unique(agents)) >= 4:
        warn(
            "No artifact has two members, so no two agents can be tied. Check which side holds the "
            f"agents, and whether a label such as {network.nodes[agents[0]]!r} is several names, "
            "for split= to part.",
            DataWarning,
        )
