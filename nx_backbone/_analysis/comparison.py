"""Several backbones side by side."""

import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._analysis.partition import modularity_of
from nx_backbone._analysis.signed import group_numbers, signed_weights
from nx_backbone._api.inputs import to_network
from nx_backbone._data.containers import Network, Sparse
from nx_backbone._data.messages import listing
from nx_backbone._data.sides import locate
from nx_backbone._inference.record import time_taken
from nx_backbone_adapters.extras import optional

_FORMATS = {"positive": ",d", "negative": ",d", "modularity": ".3f", "seconds": ".2f"}


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`: it prints as a table in a terminal and in a notebook.

    Attributes
    ----------
    positive, negative : dict
        Each backbone's number of edges of that sign, by name.
    modularity : dict
        None without groups or without a positive edge.
    seconds : dict
        The running time; None unless the backbone was made in this process.
    correlation : dict of dicts
        Pearson's r between signed adjacency matrices; None for an empty backbone.
    """

    positive: dict[str, int]
    negative: dict[str, int]
    modularity: dict[str, float | None]
    seconds: dict[str, float | None]
    correlation: dict[str, dict[str, float | None]]

    def to_dataframe(self) -> Any:
        """Return a row for each backbone, with the correlations in columns ``r(<name>)``."""
        columns = {name: getattr(self, name) for name in _FORMATS}
        columns |= {f"r({name})": column for name, column in self.correlation.items()}
        frame = optional("pandas", "pandas").DataFrame(columns).rename_axis("backbone")
        return frame.astype(float).astype({"positive": int, "negative": int})

    def _cells(self) -> list[list[str]]:
        names = list(self.positive)
        shown = [
            column
            for column in _FORMATS
            if any(value is not None for value in getattr(self, column).values())
        ]
        rows = [["backbone", *shown, *(f"r({number})" for number in range(1, len(names)))]]
        for place, name in enumerate(names):
            cells = [_spell(getattr(self, column)[name], _FORMATS[column]) for column in shown]
            below = [_spell(self.correlation[name][other], ".2f") for other in names[:place]]
            rows.append([f"{place + 1} {name}", *cells, *below, *[""] * (len(names) - 1 - place)])
        return rows

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        )

    def _repr_html_(self) -> str:
        def line(row: list[str], tag: str) -> str:
            first, *rest = map(html.escape, row)
            cells = "".join(f'<{tag} style="text-align:right">{cell}</{tag}>' for cell in rest)
            return f'<tr><th style="text-align:left">{first}</th>{cells}</tr>'

        head, *rows = self._cells()
        body = "".join(line(row, "td") for row in rows)
        top = line(head, "th")
        return f'<table class="dataframe"><thead>{top}</thead><tbody>{body}</tbody></table>'


def _spell(value: float | None, spec: str) -> str:
    return "n/a" if value is None else format(value, spec)


def compare(backbones: Mapping[str, Any], groups: Any = None) -> Comparison:
    """Tabulate backbones of the same agents: edges, modularity, running time and correlations.

    The correlations are between whole signed adjacency matrices with a zero diagonal, as in
    Table 1 of Domagalski, Neal and Sagan (2021).

    Parameters
    ----------
    backbones : mapping
        A name for each backbone.
    groups : str, mapping, membership list or list of sets
        The groups, as in `modularity`.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> B = nx.davis_southern_women_graph()
    >>> table = nxb.compare({"any": nxb.threshold(B), "many": nxb.threshold(B, upper=4)})
    >>> table.positive
    {'any': 139, 'many': 9}
    """
    if not isinstance(backbones, Mapping) or not backbones:
        raise TypeError('compare() takes a mapping of names to backbones, as in {"sdsm": G}.')
    networks = {name: to_network(graph) for name, graph in backbones.items()}
    groups = list(groups) if isinstance(groups, Iterator) else groups
    first = next(iter(networks.values()))
    signs = {name: _sign_matrix(network, first, name) for name, network in networks.items()}
    weights = {name: signed_weights(network) for name, network in networks.items()}

    def modularity(name: str) -> float | None:
        if groups is None:
            return None
        network, allies = networks[name], np.maximum(weights[name], 0)
        if isinstance(groups, str) or list(network.nodes) == list(first.nodes):
            group = group_numbers(network, groups)[0]
        else:  # a membership list follows the first backbone's order
            group = group_numbers(first, groups)[0][locate(first, list(network.nodes))]
        return modularity_of(networks[name], allies, group) if allies.any() else None

    return Comparison(
        {name: int((values > 0).sum()) for name, values in weights.items()},
        {name: int((values < 0).sum()) for name, values in weights.items()},
        {name: modularity(name) for name in networks},
        {name: time_taken(graph) for name, graph in backbones.items()},
        {
            name: {other: _correlation(signs[name], signs[other]) for other in signs}
            for name in signs
        },
    )


def _sign_matrix(network: Network, first: Network, name: str) -> Sparse:
    """Return the signed adjacency matrix in the first backbone's order of nodes."""
    size = len(first.nodes)
    place = np.arange(size)
    if list(network.nodes) != list(first.nodes):
        differing = set(network.nodes) ^ set(first.nodes)
        if differing:
            raise ValueError(
                f"{name!r} and the first backbone differ in the nodes {listing(differing, 5)}. "
                "Compare backbones of the same agents."
            )
        place = locate(first, list(network.nodes))
    signs = np.sign(signed_weights(network)) * (network.source != network.target)
    ends = (place[network.source], place[network.target])
    matrix = sparse.csr_array((signs, ends), shape=(size, size))
    return matrix if network.directed else matrix + matrix.T


def _correlation(left: Sparse, right: Sparse) -> float | None:
    cells = max(left.shape[0] ** 2, 1)

    def covariance(a: Sparse, b: Sparse) -> float:
        return float(a.multiply(b).sum() - a.sum() * b.sum() / cells)

    spread = covariance(left, left) * covariance(right, right)
    return float(covariance(left, right) / np.sqrt(spread)) if spread > 0 else None
