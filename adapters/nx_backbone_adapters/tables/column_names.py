"""Column names that say what a column of an edge list holds."""

import re
from collections.abc import Sequence

_SIDE_WORDS = re.compile(
    r"(source|target|from|to|src|dst|agent|artifact|artefact|node|vertex|row|col|column|name|id"
    r"|label|user|item|person|people|member|actor|event|group|club|author|paper|article|senator"
    r"|legislator|sponsor|bill|customer|product|movie|film|country|species|site|student|course"
    r"|director|board|company|firm|organi[sz]ation|woman|women|document|word|term|tag|plant"
    r"|pollinator|gene|disease|patient|employee|project|team|player|committee)"
    r"s?([ _.-]?(id|name))?",
    re.IGNORECASE,
)
_END_NAMES = (("source", "target"), ("from", "to"), ("agent", "artifact"))
_VALUE_WORDS = ("weight", "value", "count", "freq", "frequency", "n", "rating", "score", "amount")


def names_a_side(name: object) -> bool:
    """Whether this is a usual name for a column of agents or of artifacts."""
    return isinstance(name, str) and _SIDE_WORDS.fullmatch(name) is not None


def names_values(name: object) -> bool:
    """Whether this is a usual name for a column in which 0 means no membership."""
    return isinstance(name, str) and name.lower() in _VALUE_WORDS


def usual_ends(names: Sequence[object]) -> tuple[int, int] | None:
    """Return the positions of a pair of names such as source and target."""
    lowered = [str(name).lower() for name in names]
    for source, target in _END_NAMES:
        if source in lowered and target in lowered:
            return lowered.index(source), lowered.index(target)
    return None
