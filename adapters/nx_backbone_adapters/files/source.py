"""From any source to a plain file and its text, within the limits; and errors that name a line."""

import importlib
import io
import json
import os
import re
import sys
import tempfile
import zipfile
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any

from nx_backbone.plugin import FileFormatError, OptionError, listing, warn

#: Content up to this size is never refused, however well it is packed.
HARMLESS_BYTES = 128 << 20
_limit: ContextVar[tuple[int, int | None]] = ContextVar("size, max_expansion", default=(0, None))
_PACKED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9]1AY&SY)|(?P<lzma>\xfd7zXZ\0)")
_NO_DATA = re.compile(
    r"(?i)(^|/)(\.|__MACOSX|read_?me|licen[cs]e(?![a-z])|$)|\.(md|pdf|html?|docx?|png)$"
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]


def check_size(unpacked: int) -> None:
    """Refuse content of this many bytes, if the file that is being read is too small for it."""
    packed, times = _limit.get()
    if times is not None and unpacked > max(HARMLESS_BYTES, times * packed):
        raise FileFormatError(
            f"these {packed:,} bytes unpack to at least {unpacked:,}, more than "
            f"max_expansion={times} times as many. If that is right, raise max_expansion=."
        )


@contextmanager
def opened(source: str | os.PathLike[str] | IO[Any], max_expansion: int | None) -> Iterator[Path]:
    """Yield a file's own path, or a copy of what can be read only once. Errors get its name."""
    with ExitStack() as stack:
        if isinstance(source, str) and source == "-":
            path = _copy(getattr(sys.stdin, "buffer", sys.stdin), "stdin", stack)
        elif isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            # On macOS each opening of /dev/stdin goes on where the last one stopped.
            is_device = path.parent in (Path("/dev"), Path("/dev/fd"))
            if path.exists() and not path.is_dir() and (is_device or not path.is_file()):
                path = _copy(stack.enter_context(path.open("rb")), path.name, stack)
        elif hasattr(source, "read"):
            path = _copy(source, str(getattr(source, "name", "")), stack)
        else:
            raise TypeError(
                f"read_bipartite() takes a path or an open file, not a {type(source).__name__}. "
                "For a table in memory use from_edgelist()."
            )
        size = sum(part.stat().st_size for part in (path.rglob("*") if path.is_dir() else [path]))
        stack.callback(_limit.reset, _limit.set((size, max_expansion)))
        try:
            yield path
        except FileFormatError as error:
            raise FileFormatError(f"{path.name}: {error}") from None
        except MemoryError:
            raise FileFormatError(f"{path.name}: its content does not fit in memory.") from None


def _copy(stream: Any, name: str, stack: ExitStack) -> Path:
    name = Path(name).name
    name = name if name.strip(".") and set(name).isdisjoint('<>:"|?*') else "stream"
    folder = tempfile.TemporaryDirectory(prefix="nx-backbone-", ignore_cleanup_errors=True)
    with (path := Path(stack.enter_context(folder), name)).open("wb") as file:
        while block := stream.read(1 << 20):
            file.write(block.encode(errors="surrogateescape") if isinstance(block, str) else block)
            check_size(file.tell())
    return path


def unpacked(path: Path, member: str | None, stack: ExitStack) -> Path:
    """Return a copy of what a compressed file or a zip archive holds; any other file itself."""
    is_archive = False
    for _ in range(3 if path.is_file() else 0):  # such as a compressed file in an archive
        with path.open("rb") as file:
            start = file.read(10)
        if packing := _PACKED.match(start):
            module = importlib.import_module(kind := str(packing.lastgroup))
            with damage_as(f"whole {kind} data"), module.open(path) as file:
                path = _copy(file, re.sub(r"(?i)\.(gz|bz2|xz)$", "", path.name), stack)
        elif start.startswith(b"PK\x03\x04"):
            with damage_as("a whole workbook or zip archive"), zipfile.ZipFile(path) as archive:
                names = archive.namelist()
                check_size(sum(part.file_size for part in archive.infolist()))
                if is_archive or not {"[Content_Types].xml", "mimetype"}.isdisjoint(names):
                    break
                data = [name for name in names if name == member or not _NO_DATA.search(name)]
                inner = [x for x in data if member not in data and x.endswith(f"/{member}")]
                name = inner[0] if len(inner) == 1 else data[choose("member", data, member)]
                part, is_archive = archive.getinfo(name), True
                if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise FileFormatError("its kind of compression is not read. Unpack it first.")
                path = _copy(archive.open(part), part.filename, stack)
    if member is not None and not is_archive:
        raise OptionError(f"{path.name} is no zip archive. Leave out member=.")
    return path


def choose(option: str, names: Sequence[str], chosen: int | str | None) -> int:
    """Return the position of the sheet, network or member that was chosen, or of the only one."""
    if chosen is None and len(names) == 1:
        return 0
    if isinstance(chosen, int) and 0 <= chosen < len(names):
        return chosen
    if chosen is not None and names.count(str(chosen)) == 1:
        return names.index(str(chosen))
    lack = "" if chosen is None else f", and no single one is {chosen!r}"
    raise FileFormatError(f"it holds {listing(names) or 'no data'}{lack}. Pick one with {option}=.")


def read_head(path: Path) -> str:
    """Return the start of a file, decoded well enough to recognise its format."""
    with path.open("rb") as file:
        return (data := file.read(4096)).decode(json.detect_encoding(data), errors="replace")


def read_utf8(path: Path, encoding: str | None) -> bytes:
    """Return a file's text as UTF-8, without a byte-order mark."""
    data = path.read_bytes()
    if encoding is None and data.isascii() and b"\0" not in data:
        return data
    try:
        text = data.decode(encoding or json.detect_encoding(data))  # tells the kinds of UTF apart
    except LookupError:
        raise OptionError(f"Unknown encoding {encoding!r}. Use a name such as 'cp1252'.") from None
    except UnicodeError as error:
        from charset_normalizer import from_bytes

        start = getattr(error, "start", 0)
        line = len(data[: start + 1].splitlines())
        matches = [] if encoding else list(from_bytes(data, cp_isolation=_CODE_PAGES))
        if not matches:
            raise fault(line, f"this is not {encoding or 'UTF-8'}. Pass encoding=.") from None
        # A few accents fit many code pages equally well, and the Western one is the commonest.
        best = min(matches, key=lambda x: (x.chaos, "cp1252" not in x.could_be_from_charset))
        encoding = "cp1252" if "cp1252" in best.could_be_from_charset else best.encoding
        text, example = str(best), data[max(0, start - 20) : start + 30].decode(encoding, "ignore")
        said = f"The file is not UTF-8, so it was read as {encoding}: line {line} has {example!r}."
        warn(f"{said} Pass encoding= to confirm or correct that.", UnicodeWarning)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise fault(line, "this is not text. Check format= and encoding=.")
    return text.lstrip("\ufeff").encode(errors="replace")


def lines_of(data: bytes) -> io.TextIOWrapper:
    """Return the lines of UTF-8 text, whatever their ends, which are kept."""
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")


def content_lines(path: Path, encoding: str | None) -> Iterator[tuple[int, str]]:
    """Yield the number and the stripped text of each line that is not blank."""
    for line, raw in enumerate(lines_of(read_utf8(path, encoding)), 1):
        if text := raw.strip():
            yield line, text


def fault(line: int, message: str) -> FileFormatError:
    """Return the error for a line."""
    return FileFormatError(f"line {line}: {message}")


def one_mode(line: int, evidence: str) -> FileFormatError:
    """Return the error for a file that holds a one-mode network."""
    advice = "In Python, load it with networkx or igraph and pass that graph."
    return fault(line, f"{evidence}, so this is a one-mode network. {advice}")


@contextmanager
def damage_as(what: str, caught: Any = Exception) -> Iterator[None]:
    """Parsers let through whatever a damaged file causes; say that it is not ``what``."""
    try:
        yield
    except caught as error:
        passed = FileFormatError | OptionError | ImportError | MemoryError | Warning
        if isinstance(error, passed) or (isinstance(error, OSError) and error.filename):
            raise
        raise FileFormatError(f"this is not {what} ({error}). Export it again.") from None


def check_declared(nodes: int, max_nodes: int | None, line: int) -> None:
    """Refuse a size before anything is allocated for it."""
    if max_nodes is not None and nodes > max_nodes:
        said = f"the file declares {nodes:,} nodes, more than max_nodes={max_nodes}."
        raise fault(line, f"{said} If that is right, raise max_nodes=.")


def check_unique(labels: Sequence[Hashable], line: int, what: str) -> None:
    """Refuse a label that stands for two nodes of one side."""
    if len(set(labels)) < len(labels):
        ((label, _),) = Counter(labels).most_common(1)
        raise fault(line, f"the {what} label {label!r} stands twice. Merge or rename them.")
