"""What the public functions share: the last step, and the text for common parameters."""

import inspect
import time
from collections.abc import Callable, Iterable
from string import Template
from typing import Any, TypeAlias, TypeVar

from nx_backbone._data.containers import Network
from nx_backbone._inference.record import remember_time
from nx_backbone._plugins.registry import check_output, to_object

F = TypeVar("F", bound=Callable[..., Any])
Nodes: TypeAlias = Iterable[Any] | None

_PARAMETERS = {
    "two_mode": """\
B : graph, matrix or DataFrame
    Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
nodes : iterable, optional
    The agents. By default, the nodes whose side attribute is 0 or False, or a table's rows.""",
    "sides": """\
side : optional
    The agents' value of the side attribute, such as 1 or "senator"; 1 for a table's columns.
side_attr : str, optional
    The side attribute, if not ``bipartite`` (networkx) or ``type`` (igraph).""",
    "pairs": """\
pairs : {"all", "nonzero"}
    Test every pair of agents, or only those that share an artifact.""",
    "decision": """\
alpha : float
    The significance level. An edge is kept if its ``p_value`` is strictly below it.
signed : bool
    If False, negative edges are dropped; the test stays the same.
alternative : {"two-sided", "greater", "less"}
    Which tails are tested. Two-sided doubles the smaller tail.
correction : {"bonferroni", "holm", "hochberg", "hommel", "bh", "fdr", "by"}, optional
    The correction for multiple tests, in any letter case.""",
    "output": """\
output : {"networkx", "igraph", "pandas", "scipy"}, optional
    The result's type. By default igraph for an igraph graph, otherwise networkx.""",
    "max_edges": """\
max_edges : int or None
    A result with more edges is refused before it is built.""",
    "weighted": """\
G : graph, square matrix or edge table
    A weighted one-mode graph, directed or not, without self-loops or parallel edges.
weight : str
    The edge attribute to test.""",
    "groups": """\
groups : str, mapping or list of sets
    A node attribute's name, a mapping of node to group, or a partition of the nodes.""",
    "p_values": """\
graph
    Every agent, and an edge for each tested pair with ``weight``, ``expected``,
    ``p_upper`` = P(X >= weight) and ``p_lower`` = P(X <= weight). Pass it to `extract`.""",
    "edge_p_values": """\
graph
    A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
    Pass it to `extract`.""",
}


def documented(function: F) -> F:
    """Fill the ``$name`` marks of a docstring with the shared text."""
    if function.__doc__:
        function.__doc__ = Template(inspect.cleandoc(function.__doc__)).substitute(_PARAMETERS)
    return function


def deliver(compute: Callable[[], Network], output: str | None, earlier: float | None = 0.0) -> Any:
    """Compute a result and build the user's object; ``earlier`` is time already spent on it."""
    output = check_output(output)
    started = time.perf_counter()
    result = to_object(compute(), output)
    if earlier is not None:
        remember_time(result, earlier + time.perf_counter() - started)
    return result
