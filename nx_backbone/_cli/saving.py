"""Saving a result, whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from nx_backbone._data.containers import Network
from nx_backbone._data.errors import OptionError
from nx_backbone._plugins.registry import file_formats
from nx_backbone_adapters.files.recognition import by_extension


def saver(path: Path, inputs: list[Path]) -> Callable[[Network], None]:
    """Check the destination before any long computation; return the function that saves."""
    writers = [found for found in file_formats().values() if found.write]
    chosen = None if path.suffix.lower() == ".gz" else by_extension(path, writers)
    if chosen is None or chosen.write is None:
        endings = ", ".join(ending for found in writers for ending in found.extensions)
        raise OptionError(f"Cannot tell a format from {path.name!r}. End its name in {endings}.")
    write, path = chosen.write, path.resolve()
    if not path.parent.is_dir():
        raise ValueError(f"There is no folder {path.parent}. Create it first.")
    if path.is_dir() or (path.exists() and any(p.exists() and path.samefile(p) for p in inputs)):
        raise ValueError(
            f"{path.name} is a folder or an input. Choose another name for the output."
        )

    def save(network: Network) -> None:
        # A draft beside the destination is on its file system, where renaming is atomic.
        with tempfile.TemporaryDirectory(prefix=".nx-backbone-", dir=path.parent) as folder:
            draft = Path(folder, path.name)
            write(network, draft)
            if path.exists():
                shutil.copymode(path, draft)
            os.replace(draft, path)

    return save
