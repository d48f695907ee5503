"""Two-mode data from memberships that are already in memory."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal, Unpack, overload

import numpy as np

from nx_backbone._data.containers import Network
from nx_backbone._data.errors import DataWarning, warn
from nx_backbone._engine.registry import check_output, to_object
from nx_backbone._engine.workers import Workers
from nx_backbone._pipeline import types as t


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
        warn_if_tieless(network, split)
        return to_object(network, output)


def warn_if_tieless(network: Network, split: object) -> None:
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
