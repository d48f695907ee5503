"""Two-mode data from memberships that are already in memory."""

from collections.abc import Hashable
from typing import Any

from nx_backbone._plugins.registry import check_output, to_object


def from_edgelist(
    table: Any,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    weight: Hashable | None = None,
    output: str = "networkx",
) -> Any:
    """Build a two-mode graph from (agent, artifact) pairs, or from each artifact's members.

    The same label on both sides makes two nodes; whichever side is projected keeps its labels.
    A repeated pair is one membership.

    Parameters
    ----------
    table : DataFrame, iterable of pairs, or mapping
        One membership a row; or a mapping of each artifact to its members (a hypergraph).
    source, target : column name or position, optional
        The agents' and the artifacts' columns. Needed if there are more than two, unless they
        are named so.
    weight : column name or position, optional
        Values for `binarize`; by default a column named ``weight``, the third of three if it
        has a name like ``count``, or the third value of a tuple. ``False`` ignores those.
    output : {"networkx", "igraph"}
        The type of graph.

    Returns
    -------
    graph
        Nodes have ``bipartite``: 0 for agents and 1 for artifacts.

    Examples
    --------
    >>> B = nxb.from_edgelist([(1, 1), (2, 1), (2, 2)])
    >>> list(nxb.project(B).edges), list(nxb.project(B, side=1).edges)
    ([(1, 2)], [(1, 2)])
    >>> B = nxb.from_edgelist({"chess": ["a", "b"], "choir": ["b", "c"]})
    >>> nxb.shared_artifacts(B, "b", "c")
    ['choir']
    """
    from nx_backbone_adapters.tables import edge_lists

    check_output(output)
    return to_object(edge_lists.read(table, source, target, weight), output)
