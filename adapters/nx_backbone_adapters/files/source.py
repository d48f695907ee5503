"""Any source as a regular file, which recognition and a reader can both open."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

Source: TypeAlias = str | os.PathLike[str] | IO[Any]

_BLOCK = 1 << 20


def is_text_stream(source: Source) -> bool:
    """Whether this is an open file that has decoded its content already."""
    return hasattr(source, "read") and isinstance(source.read(0), str)


@contextmanager
def regular_file(source: Source) -> Iterator[Path]:
    """Yield a file's own path, or a temporary copy of what can be read only once."""
    with ExitStack() as stack:
        stream: Any = source
        if isinstance(source, str) and source == "-":
            stream, name = getattr(sys.stdin, "buffer", sys.stdin), "stdin"
        elif isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            # On macOS each opening of /dev/stdin goes on where the last one stopped.
            is_device = path.parent in (Path("/dev"), Path("/dev/fd"))
            if (path.is_file() and not is_device) or path.is_dir() or not path.exists():
                yield path
                return
            stream, name = stack.enter_context(path.open("rb")), path.name
        elif hasattr(source, "read"):
            name = _name_of(source)
        else:
            raise TypeError(
                f"read_bipartite() takes a path or an open file, not a {type(source).__name__}. "
                "For a table in memory use from_edgelist()."
            )
        folder = tempfile.TemporaryDirectory(prefix="nx-backbone-", ignore_cleanup_errors=True)
        copy = Path(stack.enter_context(folder), name)
        with copy.open("wb") as file:
            if is_text_stream(stream):
                while text := stream.read(_BLOCK):
                    file.write(text.encode(errors="surrogateescape"))
            else:
                shutil.copyfileobj(stream, file, _BLOCK)
        yield copy


def _name_of(stream: Any) -> str:
    """The name gives the format's extension, and stands in messages."""
    name = getattr(stream, "name", None)
    name = Path(name).name if isinstance(name, str | os.PathLike) else ""
    return name if name.strip(".") and set(name).isdisjoint('<>:"|?*') else "stream"
