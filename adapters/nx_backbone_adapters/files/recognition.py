"""Which format a file has."""

from pathlib import Path

from nx_backbone.plugin import FileFormat, FileFormatError, Message
from nx_backbone_adapters.files.text import read_head

_OTHER_FORMATS = (".ods", ".rds", ".rdata", ".zip")


def by_extension(path: Path, formats: list[FileFormat]) -> FileFormat | None:
    """Return the last of the formats that has this file's extension."""
    name = path.name.lower().removesuffix(".gz")
    return next((f for f in reversed(formats) if name.endswith(f.extensions)), None)


def recognise(path: Path, readers: dict[str, FileFormat]) -> FileFormat:
    """Return the reader for a file, by its content and then by its extension."""
    head = read_head(path)
    for found in reversed(readers.values()):
        if found.recognise and found.recognise(head):
            return found
    found_by_name = by_extension(path, list(readers.values()))
    if found_by_name is None and path.suffix.lower() in _OTHER_FORMATS:
        raise FileFormatError(
            f"{path.suffix} files are not read. Save the data as CSV"
            + Message.either(python=", or load it with another library and pass that.", command=".")
        )
    return found_by_name or readers["csv"]
