"""Libraries that only some features need."""

import importlib
from typing import Any


def optional(module: str, extra: str) -> Any:
    """Import a library that only some features need."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}. Install it with `pip install {package}`, or install "
            f"nx_backbone with its [{extra}] extra."
        ) from error
