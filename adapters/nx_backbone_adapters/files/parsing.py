"""Numbers, sizes and tokens, with errors that name the line."""

import math
import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from pathlib import Path

from nx_backbone.plugin import FileFormatError, Message, warn
from nx_backbone_adapters.files.text import open_text

# Excel writes TRUE and FALSE in its user's language.
_WORDS = dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "vero", "waar"), 1.0)
_WORDS |= dict.fromkeys(("", "false", "no", "falsch", "faux", "falso", "onwaar"), 0.0)
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_TOKEN = re.compile(r'"([^"]*)"|([^\s",]+)|(")')


def fault(line: int, message: str) -> FileFormatError:
    """Return the error for a line."""
    return FileFormatError(f"line {line}: " + message)


def in_file(path: Path, error: FileFormatError) -> FileFormatError:
    """Return the same error with the file's name in front."""
    return FileFormatError(Message("{}: {}", path.name, error.args[0] if error.args else ""))


def plain_number(text: str) -> float | None:
    """Return what a cell would mean as a number, if anything; blank is 0."""
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return _WORDS.get(text.lower())


def weight_of(text: str, line: int, where: str = "", doubtful: str = ",") -> float:
    """Return a membership's value. ``doubtful`` are the marks that might group thousands."""
    value = plain_number(text)
    if value is None or not math.isfinite(value):
        raise fault(line, f"{text!r}{where} is not a number. Replace it, with 0 for no membership.")
    if value < 0:
        raise fault(line, f"{text!r}{where} is negative. Recode it, with 0 for no membership.")
    grouped = _MAYBE_THOUSANDS.fullmatch(text)
    if grouped and grouped[1] in doubtful:
        raise fault(
            line,
            Message(
                "{!r}{} may be a decimal or thousands. Name the mark with {decimal=}.", text, where
            ),
        )
    return value


def count_of(text: str, line: int) -> int:
    """Return a size or an index."""
    if not (text.isascii() and text.isdigit() and len(text) < 100):
        raise fault(line, f"expected a whole number, but found {text[:40]!r}. Correct it.")
    return int(text)


def index_of(text: str, size: int, line: int) -> int:
    """Turn a number from 1 to ``size`` into a position."""
    number = count_of(text, line)
    if not 1 <= number <= size:
        raise fault(
            line, f"node {number} is outside 1 to {size}. Correct it, or the declared size."
        )
    return number - 1


def check_declared(nodes: int, max_nodes: int | None, line: int) -> None:
    """Refuse a size before anything is allocated for it."""
    if max_nodes is not None and nodes > max_nodes:
        raise fault(
            line,
            Message(
                "the file declares {:,} nodes, more than {max_nodes=}. If that is right, raise "
                "{max_nodes}.",
                nodes,
                max_nodes=max_nodes,
            ),
        )


def check_unique(labels: Sequence[Hashable], lines: Iterable[int], what: str) -> None:
    """Refuse a label that stands for two nodes of one side."""
    seen = set()
    for label, line in zip(labels, lines, strict=False):
        if label in seen:
            raise fault(line, f"the {what} label {label!r} stands twice. Merge or rename them.")
        seen.add(label)


def warn_of_lookalikes(labels: Collection[str]) -> None:
    """Labels stay as written, but a difference that cannot be seen is rarely meant."""
    seen: dict[str, str] = {}
    for label in [label for label in labels if not label.isascii() or "  " in label]:
        plain = " ".join(unicodedata.normalize("NFKC", label).replace("\u200b", "").split())
        twin = plain if plain != label and plain in labels else seen.setdefault(plain, label)
        if twin != label:
            warn(
                f"The labels {twin!a} and {label!a} look the same but are two nodes. If they are "
                "one, spell them alike.",
                UnicodeWarning,
            )
            return


def tokens(text: str, line: int) -> list[str]:
    """Split on spaces and commas, keeping quoted labels whole."""
    if '"' not in text:
        return text.replace(",", " ").split()
    found = _TOKEN.findall(text)
    if any(stray for _, _, stray in found):
        raise fault(line, "a quotation mark is never closed. Close it.")
    return [quoted.strip() or bare for quoted, bare, _ in found]


def content_lines(path: Path, encoding: str | None) -> Iterator[tuple[int, str]]:
    """Yield the number and the stripped text of each line that is not blank."""
    for line, raw in enumerate(open_text(path, encoding), 1):
        if text := raw.strip():
            yield line, text


def one_mode(line: int, evidence: str) -> FileFormatError:
    """Return the error for a file that holds a one-mode network."""
    return fault(
        line,
        evidence
        + ", so this is a one-mode network. "
        + Message.either(
            python="Read it with networkx or igraph, and filter it with disparity() or another "
            "model for weighted graphs.",
            command="The command needs the two-mode data behind it.",
        ),
    )
