"""What the models that take conditions share."""

from abc import ABC
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar

from nx_backbone._data.containers import Array, Incidence
from nx_backbone._engine.model import NullModel
from nx_backbone._nulls.conditions.blocks import Layout
from nx_backbone._nulls.conditions.options import SCOPES, Conditions, condition_sentences


class ConditionalModel(NullModel, ABC):
    """``layout`` is None, and the classes are the degrees, unless ``conditions`` hold something."""

    option_scopes: ClassVar = SCOPES

    def __init__(self, B: Incidence, strata: Any = None, *others: Any) -> None:
        """Take the options of ``Conditions.read``. A saved ``Layout`` stands in for them all."""
        super().__init__(B)
        self.layout = strata if isinstance(strata, Layout) else None
        self.conditions = Conditions() if self.layout else Conditions.read(B, strata, *others)
        self.record |= self.conditions.record
        if self.conditions:
            self.layout = Layout.of(B.matrix, self.conditions)
            self.record["constraint_blocks"] = self.layout.as_text()
        if self.layout:
            self.classes, self.is_conditional = self.layout.classes, True

    @cached_property
    def whole_layout(self) -> Layout:
        """The ``layout``, or without conditions that of the degrees."""
        return self.layout or Layout.of(self.B.matrix, self.conditions)

    def _held_degrees(self) -> Array | None:
        return self.layout.degrees() if self.layout else self.degrees

    @classmethod
    def rebuilt(cls, B: Incidence, record: Mapping[str, Any]) -> NullModel | None:
        blocks = record.get("constraint_blocks")
        if blocks == "" or (blocks is None and record.get("required") is not None):
            return None  # they were too many to record
        kind: Callable[..., NullModel] = cls
        return kind(B, strata=blocks and Layout.from_text(blocks), **cls._saved_options(record))

    @classmethod
    def _saved_options(cls, record: Mapping[str, Any]) -> dict[str, Any]:
        return {}

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        return condition_sentences(record, cite)
