"""Columns of a ``Network`` as other libraries want them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nx_backbone.plugin import Column


def native(column: Column) -> Sequence[Any]:
    """Return a column as plain Python values."""
    values: Sequence[Any] = column.tolist() if isinstance(column, np.ndarray) else column
    return values
