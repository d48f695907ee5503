"""The projection itself, and what needs no null model."""

from collections.abc import Hashable
from typing import Any, Unpack, overload

import numpy as np

from nx_backbone._data.containers import Array, Incidence, take
from nx_backbone._data.options import MAX_EDGES
from nx_backbone._data.record import THRESHOLD
from nx_backbone._data.sides import Sides
from nx_backbone._engine.workers import with_clock
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.methods import PROJECTION, method_named, run
from nx_backbone._pipeline.request import Nodes, Sets, to_incidence
from nx_backbone._pipeline.threshold import Threshold


@overload
def project(
    B: t.IgLike, nodes: Nodes = ..., *, output: None = ..., **kw: Unpack[t.Project]
) -> t.Ig: ...
@overload
def project(
    B: Any, nodes: Nodes = ..., *, output: t.ToNx | None = ..., **kw: Unpack[t.Project]
) -> t.Nx: ...
@overload
def project(B: Any, nodes: Nodes = ..., *, output: t.ToIg, **kw: Unpack[t.Project]) -> t.Ig: ...
@overload
def project(
    B: Any, nodes: Nodes = ..., *, output: t.ToFrame, **kw: Unpack[t.Project]
) -> t.Frame: ...
@overload
def project(B: Any, nodes: Nodes = ..., *, output: t.ToCsr, **kw: Unpack[t.Project]) -> t.Csr: ...
@overload
def project(B: Any, nodes: Nodes = ..., *, output: t.Output, **kw: Unpack[t.Project]) -> Any: ...
@dispatchable  # type: ignore[misc]  # it is this that takes ``backend``
def project(
    B: Any,
    nodes: Nodes = None,
    *,
    between: Sets = None,
    keep: t.Keep = None,
    side: Any = None,
    side_attr: str | None = None,
    output: t.Output = None,
    max_edges: int | None = MAX_EDGES,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Return the weighted projection, :math:`BB^T` without its diagonal.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    between, keep, side, side_attr, output, max_edges, n_jobs, progress
        As in `backbone`.

    Returns
    -------
    graph
        Every agent, and an edge for each pair that shares artifacts; ``weight`` is their number.

    See Also
    --------
    backbone : Keeps the weights that are more, or less, than chance.
    threshold : Keeps the heavy edges.

    Examples
    --------
    >>> P = nxb.project(nx.davis_southern_women_graph())
    >>> P["Evelyn Jefferson"]["Laura Mandeville"]
    {'weight': 6}
    """
    data = {"nodes": nodes, "side": side, "side_attr": side_attr, "between": between, "keep": keep}
    return run(PROJECTION, B, output, max_edges=max_edges, n_jobs=n_jobs, progress=progress, **data)


@dispatchable
def threshold(
    B: Any,
    nodes: Nodes = None,
    *,
    upper: Threshold = None,
    lower: Threshold = None,
    top: float | None = None,
    connected: bool = False,
    diagonal: bool = True,
    weight: str | None = None,
    output: t.Output = None,
    **options: Unpack[t.Project],
) -> Any:
    """Return the backbone of weights strictly above ``upper`` or strictly below ``lower``.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    upper, lower : number or function, optional
        A function gets an array of weights and returns the number. With neither, ``upper`` is 0.
    top : float or int, optional
        In place of those, keep the heaviest of the edges: this share, or for an int this number.
        Ties for the last place go by the nodes' labels.
    connected
        As in `extract`.
    diagonal : bool
        Whether a function sees the whole matrix :math:`BB^T`, degrees on the diagonal included,
        as in Domagalski, Neal and Sagan (2021), or one weight for each pair. With
        ``between``, it sees only those pairs' weights.
    weight : str, optional
        Says that ``B`` is a weighted one-mode graph, and names the attribute to cut. Only its
        edges are cut, and a function sees their weights. A graph that cannot be two-mode, or a
        result of `project`, is cut by ``"weight"`` without this.
    output
        As in `backbone`.
    **options
        ``between``, ``keep``, ``side``, ``side_attr``, ``max_edges``, ``n_jobs`` and ``progress``,
        as in `backbone`.

    Returns
    -------
    graph
        Every agent, and edges with ``sign``, ``weight`` (1 or 0) and ``observed``.

    See Also
    --------
    backbone : Allows for degrees, which a threshold does not.
    project : The weights themselves.

    Examples
    --------
    >>> B = nx.davis_southern_women_graph()
    >>> nxb.threshold(B, upper=lambda w: w.mean() + w.std()).number_of_edges()
    24
    >>> nxb.threshold(nx.les_miserables_graph(), upper=10).number_of_edges()
    11
    """
    own: dict[str, Any] = {"upper": upper, "lower": lower, "diagonal": diagonal, "weight": weight}
    method, shared = method_named(THRESHOLD), t.Project.__annotations__
    method.check_options(options.keys() - shared.keys(), others=shared)
    return run(method, B, output, nodes=nodes, top=top, connected=connected, **own, **options)


def shared_columns(data: Incidence, u: Any, v: Any) -> Array:
    """Return the columns of the artifacts that two agents share."""
    rows = data.row(u), data.row(v)
    if rows[0] == rows[1]:
        raise ValueError(f"u and v are both {u!r}. Pass two different agents.")
    indptr, indices = data.matrix.indptr, data.matrix.indices
    first, second = (indices[indptr[row] : indptr[row + 1]] for row in rows)
    shared: Array = np.intersect1d(first, second)
    return shared


@with_clock("Working")
def shared_artifacts(
    B: Any, u: Any, v: Any, nodes: Nodes = None, *, side: Any = None, side_attr: str | None = None
) -> list[Hashable]:
    """Return the artifacts that stand behind the edge between agents ``u`` and ``v``.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    u, v : node
        Two agents; in an igraph graph, by name or by index.
    side, side_attr
        As in `backbone`.

    Returns
    -------
    list
        The artifacts' labels, in input order.

    See Also
    --------
    null_distribution : How many the pair would share by chance.

    Examples
    --------
    >>> nxb.shared_artifacts(nx.davis_southern_women_graph(), "Olivia Carleton", "Flora Price")
    ['E9', 'E11']
    """
    data = to_incidence(B, Sides(nodes, side, side_attr))
    labels: list[Hashable] = take(data.artifacts.nodes, shared_columns(data, u, v))
    return labels
