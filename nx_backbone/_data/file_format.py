"""What a file format must provide."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from nx_backbone._data.containers import Network


@dataclass(frozen=True)
class FileFormat:
    """A file format that ``read_bipartite`` and the command can use.

    Attributes
    ----------
    name : str
        What users pass as ``format=``.
    extensions : tuple of str
        Lower-case endings, with the dot. A final ``.gz`` is ignored when they are matched.
    read : callable, optional
        ``read(path, **options)`` returns a ``Network`` whose nodes have the attribute
        ``bipartite``; see ``two_mode_network``. Its keywords are the format's options. For a pipe
        or an open file, the path is that of a temporary copy.
    write : callable, optional
        ``write(network, path)`` saves a result. The path is a temporary one.
    recognise : callable, optional
        ``recognise(head)`` says whether a file that starts with this text is certainly in this
        format. It outranks the extension.
    check : callable, optional
        ``check(network)`` raises if ``write`` would refuse these nodes. The command calls it with
        the agents before the test, so that no result is computed and then lost.
    """

    name: str
    extensions: tuple[str, ...] = ()
    read: Callable[..., Network] | None = None
    write: Callable[[Network, Path], None] | None = None
    recognise: Callable[[str], bool] | None = None
    check: Callable[[Network], None] | None = None
