"""What the page calls the two sides."""

import re
from typing import Any

from nx_backbone._data.containers import SIDE_COLUMNS, Incidence, Matrix, Network
from nx_backbone._data.errors import OptionError
from nx_backbone._data.sides import side_attribute, side_label

_PLAIN = ("agent", "artifact")
#: Column names that do not say what a column holds.
_UNTELLING = re.compile(r"(name|id|label|index|source|target|from|to|row|column|node|var|v)?[ \d]*")
_IRREGULAR = {"person": "people", "woman": "women", "man": "men", "child": "children"}


def parse_names(names: Any) -> list[str]:
    """Return a user's two nouns."""
    given = list(names) if isinstance(names, tuple | list) else []
    if len(given) != 2 or not all(
        isinstance(name, str) and name.count("/") < 2 and all(map(str.strip, name.split("/")))
        for name in given
    ):
        raise OptionError(
            "names= must be a word for one agent and a word for one artifact, such as "
            f'names=["senator", "bill"], not {names!r}. Spell an irregular plural as mouse/mice.'
        )
    return given


def names_in(source: Network | Matrix, B: Incidence, side_attr: str | None) -> list[str]:
    """Return the nouns that the data suggest: their columns' names, or their sides' labels."""
    found: list[Any] = []
    if isinstance(source, Matrix):
        found = list(source.axis_names[:: -1 if B.transposed else 1])
    elif attribute := side_attr or side_attribute(source):
        first = [side.node_column(attribute)[:1] for side in (B.agents, B.artifacts)]
        found = [side_label(value) for values in first for value in values]
        if found in ([0, 1], [1, 0]):
            found = [source.graph_attrs.get(SIDE_COLUMNS[int(side)]) for side in found]
    nouns = [*map(_noun, found), "", ""]
    return [noun or plain for noun, plain in zip(nouns, _PLAIN, strict=False)]


def _noun(column: Any) -> str:
    """Turn "Bill_ID" or "bills" into "bill"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", column) if isinstance(column, str) else ""
    noun = re.sub(r" (id|name|number|no|code|title)s?$", "", words.strip().lower())
    noun = {many: one for one, many in _IRREGULAR.items()}.get(noun, noun)
    if not noun.endswith(("species", "series", "ss", "us", "is")):
        noun = re.sub(r"(?<=ch|sh|ss)es$|s$", "", re.sub(r"(?<!ov)ies$", "y", noun))
    return "" if _UNTELLING.fullmatch(noun) else noun


def forms(names: list[str]) -> dict[str, str]:
    """Return the page's words for "agent", "agents", "artifact" and "artifacts"."""
    words: dict[str, str] = {}
    for side, name in zip(_PLAIN, names, strict=True):
        one, _, many = map(str.strip, name.partition("/"))
        regular = re.sub(r"(?<=[^aeiou])y$", "ie", re.sub(r"(s|x|ch|sh)$", r"\1e", one)) + "s"
        guess = one if one.endswith("ies") else _IRREGULAR.get(one, regular)
        words |= {side: one, f"{side}s": many or guess}
    return words
