"""What the models that take conditions share."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar

from nx_backbone._data.containers import Array, Incidence, Tails
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.distributions import observed_tails
from nx_backbone._engine.model import NullModel
from nx_backbone._nulls.conditions.blocks import Layout
from nx_backbone._nulls.conditions.options import SCOPES, Conditions, condition_sentences

MANY_DEGREES = 400


class ConditionalModel(NullModel):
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

    def tails(self, cells: Cells) -> Tails:
        return observed_tails(self, cells.a, cells.b, cells.weight)[0]

    def _held_degrees(self) -> Array | None:
        return self.layout.degrees() if self.layout else self.degrees

    def _has_many_degrees(self) -> bool:
        is_many = self.classes.max(initial=0) >= MANY_DEGREES
        return bool(is_many) and self.is_conditional and not self.estimates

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
