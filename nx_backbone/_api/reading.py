"""Two-mode data from a file."""

import os
from pathlib import Path
from typing import Any

from nx_backbone._data.containers import Network
from nx_backbone._data.errors import FileFormatError
from nx_backbone._data.messages import did_you_mean
from nx_backbone._data.options import choice, keywords_of, require_known, whole_number
from nx_backbone._plugins.registry import check_output, file_formats, to_object

MAX_NODES = 10_000_000


def read_bipartite(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    output: str = "networkx",
    max_nodes: int | None = MAX_NODES,
    **options: Any,
) -> Any:
    """Read a two-mode network, recognising its format and layout where they are certain.

    Labels stay text, as written. Where a file can be read in two ways, the error names the
    option that settles it.

    Parameters
    ----------
    path : path
        The file, which may be gzipped.
    format : {"csv", "xlsx", "pajek", "ucinet", "konect", "mtx", "graphml", "gexf"}, optional
        By default from the content, then the extension; anything else is delimited text.
    output : {"networkx", "igraph"}
        The type of graph.
    max_nodes : int or None
        A file that declares more nodes is refused at once.
    layout : {"incidence", "edgelist"}, optional
        For tables: agents by artifacts, or one membership a row.
    header, row_labels : bool, optional
        Whether a table's first row, and an incidence table's first column, hold labels.
    source, target, weight : str or int, optional
        An edge list's columns of agents, artifacts and values, by name or by position from 0.
        ``weight=False`` ignores a column that would be taken for the weight.
    skip_rows : int, optional
        The number of lines above a table.
    delimiter, decimal, encoding : str, optional
        The separator (``" "`` for any spaces), the decimal mark, and the text encoding.
    sheet : str or int, optional
        A workbook's sheet.
    side_attr : str, optional
        In GraphML and GEXF, the attribute with the sides, if not ``bipartite`` or ``type``.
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
        If the file is damaged or ambiguous.
    """
    check_output(output)
    return to_object(read_network(Path(path).expanduser(), format, max_nodes, options), output)


def read_network(
    path: Path, name: str | None, max_nodes: int | None, options: dict[str, Any]
) -> Network:
    """Pick the format and call its reader."""
    from nx_backbone_adapters.files.parsing import in_file
    from nx_backbone_adapters.files.recognition import recognise

    readers = {key: found for key, found in file_formats().items() if found.read}
    try:
        chosen = (
            recognise(path, readers) if name is None else readers[choice("format", name, readers)]
        )
        assert chosen.read is not None
        given = {option: value for option, value in options.items() if value is not None}
        known = keywords_of(chosen.read)
        owner = f"The format {chosen.name!r}"
        require_known(owner, given, known, lambda option: did_you_mean(option, known or ()))
        if "max_nodes" in (known or ()) and max_nodes is not None:
            given["max_nodes"] = whole_number("max_nodes", max_nodes, 0)
        return chosen.read(path, **given)
    except FileFormatError as error:
        raise in_file(path, error) from None
