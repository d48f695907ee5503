"""The library's messages in the command's words: ``skip_rows=2`` becomes ``--skip-rows 2``."""

import ast
import re
import shlex
from collections.abc import Collection, Mapping
from typing import Any

_QUOTED = r"""'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*\""""
_LITERAL = (
    rf"{_QUOTED}|\[(?:{_QUOTED}|[^\[\]'\"])*\]|\{{(?:{_QUOTED}|[^{{}}'\"])*\}}"
    r"|-?\d+(?:\.\d+)?(?:e-?\d+)?|True|False|None"
)
#: Users' data stand in quotes, and are matched first so that they stay as they are.
_WORDS = re.compile(
    rf"(?<!\w)(?:{_QUOTED})|^(?P<subject>\w+)(?= must )|(?P<call>\b\w+\(\))"
    rf"|(?<![\w-])(?P<name>\w+)=(?P<value>{_LITERAL})?"
)
_CALLS = {
    "backbone()": "--model auto",
    "by_period()": "--by",
    "rarefied_trend()": "--rarefy",
    "changes()": "--changes",
    "binarize()": "--binarize",
}
_MEANINGS = {1: "1", 0: "0", None: "absent", ...: "MEANING"}


def with_flags(text: str, flags: Mapping[str, str], others: Collection[str] = ()) -> str:
    """Respell the options that have ``flags``, and the ``others`` that ``--option`` takes."""

    def respell(found: re.Match[str]) -> str:
        name, value = found["name"] or found["subject"], found["value"]
        if name not in flags:
            return f"--option {found[0]}" if name in others else _CALLS.get(found[0], found[0])
        try:
            return _with_value(flags[name], ast.literal_eval(value)) if value else flags[name]
        except (ValueError, SyntaxError):
            return f"{flags[name]} {value}"

    return _WORDS.sub(respell, text).replace("None for an absence", "absent for an absence")


def _with_value(flag: str, value: Any) -> str:
    if isinstance(value, bool):
        return flag if value else f"--no-{flag[2:]}"
    if not isinstance(value, dict):
        words = ["none" if value is None else _typed(value)]
    elif flag == "--marks":
        meant = {x: [mark for mark in value if value[mark] == x] for x in value.values()}
        words = [f"{_MEANINGS.get(x, x)}={_typed(marks)}" for x, marks in meant.items()]
    else:
        as_list = flag != "--split"
        cells = {k: [x] if as_list and not isinstance(x, list) else x for k, x in value.items()}
        words = [f"{key}={_typed(own)}" for key, own in cells.items()] or [""]
    # argparse would take a word with a leading dash for a flag.
    return " ".join(f"{flag}{'=' if word[:1] == '-' else ' '}{_quoted(word)}" for word in words)


def _typed(value: Any) -> str:
    if not isinstance(value, list):
        return "" if value is False else str(value).replace("\n", "\\n").replace("\t", "\\t")
    cells = ["" if x is None else "..." if x is ... else str(x) for x in value]
    return ",".join('"' + x.replace('"', '""') + '"' if {",", '"'} & set(x) else x for x in cells)


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w.-][\w.,=-]*", word):
        return word
    return shlex.quote(word) if set(word) & set('"$`!') else f'"{word}"'
