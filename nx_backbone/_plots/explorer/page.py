"""The page as one file: its data, its style and its scripts."""

import base64
import json
import os
import zlib
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from nx_backbone._api.writing import replacing
from nx_backbone._data.categories import node_values
from nx_backbone._data.containers import Array, Incidence
from nx_backbone._data.errors import OptionError
from nx_backbone._plots.subject import Colouring

#: They are joined into one module, and so share their names.
_SCRIPTS = "data words picture chosen panels saving gestures tour controls"


class Explorer:
    """The interactive page that `explore` returns. A notebook shows it as a cell's result.

    Attributes
    ----------
    html : str
        The whole page, which needs no other file and no network.

    See Also
    --------
    explore : Makes one.
    """

    def __init__(self, shown: Mapping[str, Any]) -> None:
        self._shown = shown

    @property
    def html(self) -> str:
        def read(name: str) -> str:
            return (files(__package__) / "assets" / name).read_text("utf-8")

        data = json.dumps(self._shown, separators=(",", ":"), allow_nan=False, default=_packed)
        return Template(read("page.html")).substitute(
            style=read("page.css"),
            # Without "<", no label can end the element that holds it.
            data=data.replace("<", "\\u003c"),
            stamp=zlib.crc32(data.encode()),
            scripts="\n".join(read(f"{name}.js") for name in _SCRIPTS.split()),
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page as one file, for any browser to open.

        An existing file is treated as in `write`.

        Parameters
        ----------
        path : path
            Its name ends in ``.html`` or ``.htm``.
        """
        file = Path(path).expanduser()
        if file.suffix.lower() not in (".html", ".htm"):
            raise OptionError(f"The page is HTML, not {file.name!r}. End the name in .html.")
        with replacing(file) as temporary:
            temporary.write_bytes(self.html.encode())

    def _repr_html_(self) -> str:
        # A frame keeps each page's names and styles apart from the notebook's, and from others'.
        page = self.html.replace("&", "&amp;").replace('"', "&quot;")
        return (
            '<iframe title="Backbone explorer" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 860px; border: 0" srcdoc="{page}"></iframe>'
        )

    def __repr__(self) -> str:
        agents = len(self._shown["agents"]["name"])
        return f'<Explorer of {agents:,} agents: show it in a notebook, or .save("page.html")>'


def _packed(values: Array) -> dict[str, str]:
    packed = base64.b64encode(zlib.compress(values.tobytes()))
    return {"type": values.dtype.name, "bytes": packed.decode()}


def agents_content(B: Incidence, layouts: Sequence[Array], colouring: Colouring) -> dict[str, Any]:
    """Return the agents' names, colours and places, and the legend."""
    from matplotlib.colors import to_hex

    from nx_backbone_adapters.files.csv_writer import csv_cell

    entries = [[name, to_hex(colour, keep_alpha=True)] for name, colour in colouring.entries]
    legend: dict[str, Any] = {"title": colouring.title, "entries": entries}
    if (scale := colouring.scale) is not None:
        legend["gradient"] = list(map(to_hex, scale.cmap(np.linspace(0, 1, 9))))
        legend["ends"] = [f"{end:,.6g}" for end in scale.get_clim()]
    centred = [places - (places.min(axis=0) + places.max(axis=0)) / 2 for places in layouts]
    return {
        "agents": {
            "name": list(map(str, B.agents.nodes)),
            "cell": list(map(csv_cell, B.agents.nodes)),
            "group": [str(colouring.labels[group]) for group in colouring.group],
            "colour": list(map(to_hex, colouring.rgba)),
            "degree": B.agent_degrees.tolist(),
        },
        "layouts": [np.round(places / (2 * places.max() or 1), 5).tolist() for places in centred],
        "allArtifacts": B.matrix.shape[1],
        "legend": legend,
    }


def artifacts_content(B: Incidence, strata: Any) -> dict[str, Any]:
    """Return the labels and the memberships, which a page holds only on request."""
    used, artifact = np.unique(B.matrix.indices, return_inverse=True)
    kinds = None if strata is None else node_values(B.artifacts, strata, "artifact", "label")[0]
    return {
        "name": [str(B.artifacts.nodes[k]) for k in used.tolist()],
        "stratum": kinds and [str(kinds[k]) for k in used.tolist()],
        "of": [own.tolist() for own in np.split(artifact, B.matrix.indptr[1:-1])],
    }
