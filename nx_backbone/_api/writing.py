"""Saving a graph, whole or not at all."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from nx_backbone._data.errors import OptionError
from nx_backbone._data.file_format import FileFormat
from nx_backbone._engine.registry import file_formats
from nx_backbone._engine.workers import Workers
from nx_backbone._pipeline.request import to_network


def write(G: Any, path: str | os.PathLike[str], *, progress: bool | None = None) -> None:
    """Save a graph for another tool, in the format that the file's extension names.

    ``.graphml``
        All attributes, with the record that `summary`, `narrative` and `extract` read. For keeping
        a result, and for Cytoscape, igraph and R.
    ``.gexf``
        For Gephi. A negative edge weighs -1, because Gephi deletes edges of weight 0. The graph's
        own attributes are left out.
    ``.csv``
        The edges and their attributes, for a spreadsheet. Text that would run as a formula gets
        an apostrophe in front.

    An existing file is replaced whole or not at all, and never if it is read-only. A named pipe
    is written to.

    Parameters
    ----------
    G : graph, adjacency matrix or edge table
        A backbone, or any other networkx or igraph graph. Labels are saved as text, and so are
        attributes of a type that the format lacks, such as lists. Parallel edges are saved without
        their networkx keys.
    path : str or path
        The file. A plugin may add extensions.
    progress : bool, optional
        As in `backbone`.

    Raises
    ------
    ValueError
        If two nodes would get one label, XML cannot hold a control character, or CSV would lose
        absences.

    Warns
    -----
    UserWarning
        If GEXF has its own use for an attribute's name, so that ``id`` is saved as ``id_``, if
        Gephi would delete edges, or if igraph would lose the labels in a GraphML file.

    See Also
    --------
    positive, negative, signed_weights : Copies to save for a tool that ignores ``sign``.
    read_bipartite : Reads two-mode data.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> G = nxb.threshold(nx.davis_southern_women_graph(), upper=4, lower=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nxb.write(G, path := pathlib.Path(folder, "women.gexf"))
    ...     saved = nx.read_gexf(path)
    >>> saved["Flora Price"]["Laura Mandeville"]["weight"]
    -1.0
    """
    from nx_backbone_adapters.graphs.igraph_graph import with_networkx_labels

    if not isinstance(path, str | os.PathLike):
        raise TypeError(
            f"path must be a file's name, not a {type(path).__name__}. Call write(G, path)."
        )
    path = Path(path).expanduser()
    writer = format_for(path).write
    assert writer is not None
    check_destination(path)
    with Workers(progress=progress).stage("Saving"), replacing(path) as temporary:
        writer(with_networkx_labels(to_network(G)), temporary)


def writable_formats() -> list[FileFormat]:
    """Return the formats that can be saved; later ones outrank earlier ones."""
    return [found for found in file_formats().values() if found.write and found.extensions]


def format_for(path: Path, others: tuple[str, ...] = ()) -> FileFormat:
    """Return the format of this extension; ``others`` are more endings that the caller takes."""
    from nx_backbone_adapters.files import by_extension

    formats = writable_formats()
    chosen = None if path.suffix.lower() == ".gz" else by_extension(path, formats)
    if chosen is None:
        endings = ", ".join([*(end for found in formats for end in found.extensions), *others])
        raise OptionError(f"Cannot tell a format from {path.name!r}. End its name in {endings}.")
    return chosen


def check_destination(path: Path) -> None:
    """Raise if no file can be saved under this name."""
    if not (folder := path.resolve().parent).is_dir():
        raise ValueError(f"There is no folder {folder}. Create it first.")
    if path.is_dir():
        raise ValueError(f"{path.name} is a folder. Choose another name for the output.")
    _temporary_folder(path).cleanup()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which takes the file's place if nothing goes wrong."""
    with _temporary_folder(path) as folder:
        temporary = Path(folder, path.name)
        yield temporary
        if _is_stream(path):
            with temporary.open("rb") as source, path.open("wb") as stream:
                shutil.copyfileobj(source, stream)
            return
        if path.exists():
            shutil.copymode(path, temporary)
        os.replace(temporary, path.resolve())


def _is_stream(path: Path) -> bool:
    """Whether this is a pipe or a device, which a file must not replace."""
    return path.exists() and not path.is_file()


def _temporary_folder(path: Path) -> tempfile.TemporaryDirectory[str]:
    # Renaming does not ask for the file's permission, and for root nor does ``access``.
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise PermissionError(f"{path} is read-only. Make it writable, or choose another name.")
    try:
        if sys.platform == "win32" and path.is_file():
            path.open("ab").close()  # a file that Excel has open cannot be replaced
        # A folder beside the destination is on its file system, where renaming is atomic.
        beside = None if _is_stream(path) else path.resolve().parent
        return tempfile.TemporaryDirectory(prefix=".nx-backbone-", dir=beside)
    except OSError as error:
        raise type(error)(
            f"Cannot save {path} ({error.strerror}). Close it if another program has it open, or "
            "choose another folder."
        ) from None
