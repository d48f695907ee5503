"""The command's options."""

import argparse
import ast
import csv
from collections.abc import Hashable, Sequence
from typing import Any, Literal, NoReturn, get_args, get_origin, get_type_hints

import nx_backbone
from nx_backbone._api.binarizing import METHODS
from nx_backbone._api.reading import MAX_EXPANSION
from nx_backbone._cli.outputs import endings
from nx_backbone._data.errors import OptionError
from nx_backbone._engine.corrections import CORRECTIONS
from nx_backbone._engine.registry import file_formats
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.methods import method_names
from nx_backbone._pipeline.one_mode import EDGE_PAIRS

#: Each flag's help, by group. Its type follows from the library's option of that name.
_TEST = {
    "alpha": "the significance level (default: 0.05)",
    "correction": f"{', '.join(CORRECTIONS)} (default: auto, which controls false discoveries)",
    "alternative": "the tails to test (default: two-sided)",
    "signed": "keep negative edges (default: yes)",
    "pairs": "the pairs to test (default: all)",
    "top": "in place of --alpha, keep this many of the best edges, or this share, such as 0.1",
    "connected": "add the heaviest edges that keep the result connected",
    "affinity": "give each edge an effect size; --top then ranks by it",
    "min_affinity": "test for an affinity beyond this, such as 0.69",
    "direct": "keep only the ties that the other agents do not explain",
    "covariates": "keep only the ties that these columns of the artifacts do not explain",
    "independent": "artifacts that look copied, or last from period to period, are fresh evidence",
    "max_edges": "refuse a larger result (default: 10 million)",
    "n_jobs": "workers (default: all cores)",
    "progress": "show a bar (default: in a terminal, after a second)",
}
_CONDITIONS = {
    "strata": "each agent's degree within these kinds of artifact",
    "agent_strata": "each artifact's degree within these groups",
    "tenure": "no memberships outside each agent's first and last period in this column",
}
_MODELS = {
    "method": "fdsm: analytic, or by sampling (default: auto, which samples if it must)",
    "trials": "fdsm: random networks (default: enough)",
    "seed": "fdsm, subsamples: makes the result reproducible",
    "burn_in": "fdsm: trades before a chain's first trial",
    "thinning": "fdsm: trades between trials",
    "tails": "sdsm: exact or approximate tails",
    "probabilities": "sdsm: how the cells' chances are fitted",
    "upper": "threshold: positive above this weight",
    "lower": "threshold: negative below this weight",
    "parameter": "salience and the sparsifiers: where to cut",
}
SUBSAMPLING = {
    "artifacts": "their size: a number or a share (default: half; --rarefy: the smallest period)",
    "draws": "their number (default: 100)",
    "clusters": "draw the artifacts that share this value together",
}
READING = {
    "layout": "what a table holds",
    "header": "whether the first row holds names",
    "row_labels": "the first column, or this one, holds the rows' names",
    "source": "the agents in an edge list, by name or position from 0",
    "target": "the artifacts in an edge list, by name or position from 0",
    "weight": "the values in an edge list, by name or position from 0",
    "period": "only tell artifacts of one name apart by this column",
    "split": "what parts several names in a cell",
    "where": "keep only rows with these values",
    "present": 'the rows in which an agent could have joined ("" for all); others are absences',
    "missing": "rows with an empty side (default: error)",
    "missing_values": "labels that mean an empty cell",
    "attribute_columns": "columns that describe the agents",
    "artifact_columns": "columns that describe the artifacts",
    "drop": "rows or columns of an incidence table to leave out",
    "marks": "an incidence table's cells that mean 1, 0 or absent; or 'any', for any text",
    "skip_rows": "lines above the table",
    "delimiter": "the separator: a character, 'tab', or ' ' for any spaces",
    "decimal": "the decimal mark",
    "encoding": "such as cp1252",
    "sheet": "a workbook's sheet, by name or position from 0",
    "network": "one of several in a file",
    "member": "one of several files in a zip archive",
    "relation": "Pajek: the relations to read, by name or number, or all",
    "side_attr": "in a graph, the attribute that marks the sides",
}
TESTING = _TEST | _CONDITIONS | _MODELS
#: The command's own flags. Those whose help starts with a word in capitals take such a value.
_OWN = {
    "periods": {
        "by": "COLUMN a backbone for each period in this column, and their trend",
        "window": "N with --by: pool this many periods at a time",
        "changes": "A,B with --by: the ties that grew or faded from one period to another",
        "rarefy": "with --by: the trend with all periods at one size",
    },
    "weighted memberships": {
        "binarize": "METHOD turn values into 0 and 1, by --above, by rca, or by the test biwcm",
        "above": "X the value, or the advantage, to exceed",
        "counts": "biwcm: counts, or amounts (default: counts if all are whole)",
        "cell_alpha": "X biwcm: the cells' level (default: 0.05)",
        "cell_correction": "NAME biwcm: their correction (default: bh)",
    },
    "results": {
        "stability": "give each edge the share of subsamples that keep it",
        "attributes": "FILE a table with a header and the agents in its first column",
        "groups": "NAME report modularity, and colour a picture, by this attribute",
        "names": "A,B a page's words for the sides: senator,bill",
        "show_artifacts": "put the artifacts' labels and the memberships into a page",
        "narrative": "print a methods paragraph with its references",
    },
    "the file": {
        "side": "NAME the side to project: 1 for the second, or its name",
        "max_nodes": "N refuse a file that declares more (default: 10 million)",
        "max_expansion": f"N refuse one that unpacks to more times its size ({MAX_EXPANSION})",
    },
}
_ESCAPED = {"tab": "\t", "\\t": "\t", "\\n": "\n"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message}. See nx-backbone --help.")


class _Binarize(argparse.Action):
    """The method may be left out, so what follows the flag may be the file."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        namespace.binarize = value if value in METHODS else self.const
        if value not in METHODS:
            namespace.after_binarize = value


class _Once(argparse.Action):
    """A second column would silently take the place of the first."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            parser.error(f"{flag} takes one column. To cross two, make one column of both")
        setattr(namespace, self.dest, value)


class _Split(argparse.Action):
    """A separator for either side, or one for each column that is named."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        column, equals, mark = value.partition("=")
        mark = _ESCAPED.get(mark, mark) if column and equals else _ESCAPED.get(value, value)
        earlier = namespace.split if isinstance(namespace.split, dict) else {}
        namespace.split = (
            {**earlier, _name_or_position(column): mark or False} if column and equals else mark
        )


class _Where(argparse.Action):
    """Conditions on several columns must all hold; more values for one column add to its own."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        column, equals, values = value.partition("=")
        setattr(namespace, self.dest, conditions := getattr(namespace, self.dest) or {})
        if equals:
            conditions.setdefault(_name_or_position(column), []).extend(_names(values) or [""])
        elif value or self.dest != "present":
            parser.error(f"{flag} takes a column, an equals sign and values, not {value!r}")


class _Marks(argparse.Action):
    """The meaning comes first, since a mark may be a dash or an equals sign."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        meaning, equals, texts = value.partition("=")
        meanings = {"1": 1, "0": 0, "absent": None}
        if value == "any" and not namespace.marks:
            namespace.marks = value
        elif equals and meaning in meanings and namespace.marks != "any":
            marks = dict.fromkeys(_names(texts) or [""], meanings[meaning])
            namespace.marks = (namespace.marks or {}) | marks
        else:
            parser.error(f"{flag} takes 1=, 0= or absent= with marks, or 'any' alone: {value!r}")


def _name_or_position(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _share_or_number(text: str) -> float:
    try:
        if text.endswith("%"):
            return float(text[:-1]) / 100
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or a share, not {text!r}") from None


def _names(text: str) -> list[str]:
    """Names are parted by commas, and quoted as in CSV if they have one."""
    return next(csv.reader([text], skipinitialspace=True), [])


def _columns(text: str) -> list[int | str]:
    return list(map(_name_or_position, _names(text)))


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    try:
        return name.replace("-", "_"), ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return name.replace("-", "_"), value


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the arguments of a call that makes sense."""
    parser = build_parser()
    arguments = parser.parse_args(argv)
    arguments.output = list(dict.fromkeys(filter(None, arguments.output)))
    if word := getattr(arguments, "after_binarize", None):
        if arguments.file:
            parser.error(f"--binarize takes one of {', '.join(METHODS)}, not {word!r}")
        arguments.file = word
    if isinstance(arguments.row_labels, str) and not (arguments.file or arguments.demo):
        arguments.file, arguments.row_labels = arguments.row_labels, True
    elif isinstance(arguments.row_labels, str):
        arguments.row_labels = _name_or_position(arguments.row_labels)
    if arguments.demo and (arguments.file or arguments.output):
        raise OptionError("--demo reads and writes no file. Leave out one or the other.")
    if not (arguments.demo or arguments.file):
        parser.error("Give a FILE, or try --demo")
    for name in ("window", "rarefy", "changes"):
        if getattr(arguments, name) not in (None, False) and not arguments.by:
            parser.error(f"--{name} needs --by")
    if arguments.changes is not None and (len(arguments.changes) != 2 or arguments.rarefy):
        parser.error("--changes takes two periods, as in 2020,2021, and no --rarefy")
    if arguments.stability and arguments.by:
        parser.error("--stability is for one backbone. With --by, use --rarefy")
    if not (arguments.stability or arguments.rarefy):
        for name in SUBSAMPLING:
            if getattr(arguments, name) is not None:
                parser.error(f"--{name} needs --stability or --rarefy")
    if len({arguments.by, arguments.period} - {None}) > 1:
        parser.error("--by and --period must name the same column")
    if arguments.binarize != "biwcm" and (arguments.cell_alpha, arguments.cell_correction) != (
        None,
        None,
    ):
        parser.error("--cell-alpha and --cell-correction need --binarize biwcm")
    for name in {"model", "output", "side"}.intersection(dict(arguments.option)):
        parser.error(f"Give {name} as --{name}, not through --option")
    return arguments


def build_parser() -> argparse.ArgumentParser:
    """Return the parser. An option that is not given is None, so the library's default holds."""
    parser = _Parser(
        prog="nx-backbone",
        usage="nx-backbone FILE [options]\n       nx-backbone --demo",
        description="Extract the signed backbone of a two-mode network's projection.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    several: dict[str, Any] = {"action": "append", "default": []}
    formats = ", ".join(found.name for found in file_formats().values() if found.read)
    saved = f"save the backbone, or a view of it: {', '.join(endings())}; may be repeated"
    add("file", nargs="?", metavar="FILE", help="the two-mode data; - for standard input")
    add("-o", "--output", metavar="FILE", help=saved, **several)
    add("--format", metavar="NAME", help=formats)
    add("--model", default="auto", help=f"{', '.join(method_names())} (default: auto, or FDSM)")
    add("--option", type=_option, metavar="NAME=VALUE", help="any other of the model's", **several)
    add("--demo", action="store_true", help="compare methods on a simulated legislature")
    add("--version", action="version", version=f"nx-backbone {nx_backbone.__version__}")
    groups = {
        "the test": _TEST,
        "what to hold fixed": _CONDITIONS,
        **_OWN,
        "subsamples of the artifacts": SUBSAMPLING,
        "model options": _MODELS,
        "reading FILE (needed only where it is ambiguous)": READING,
    }
    declared = get_type_hints(t.Backbone) | get_type_hints(t.Reading)
    for title, flags in groups.items():
        add = parser.add_argument_group(title).add_argument
        for name, text in flags.items():
            if name in declared and title not in _OWN:
                kind = _kind_of(declared[name])
            elif (word := text.partition(" ")[0]).isupper():
                kind, text = _VALUES.get(word, {}) | {"metavar": word}, text.partition(" ")[2]
            else:
                kind = {"action": argparse.BooleanOptionalAction}
            add(flag := f"--{name.replace('_', '-')}", help=text, **_SPECIAL.get(name, kind))
            if name in _DENIED:
                add(
                    f"--no-{flag[2:]}",
                    dest=name,
                    action="store_const",
                    const=False,
                    help=_DENIED[name],
                )
    parser.set_defaults(max_expansion=MAX_EXPANSION)
    return parser


def _kind_of(hint: Any) -> dict[str, Any]:
    """Return how argparse reads an option of this type."""
    members = [member for member in get_args(hint) or [hint] if member is not type(None)]
    if get_origin(hint) is Literal:
        return {"choices": members}
    if members == [bool]:
        return {"action": argparse.BooleanOptionalAction}
    if Hashable in members or {int, str} <= set(members):
        return {"type": _name_or_position, "metavar": "COLUMN"}
    word = {int: "N", float: "X"}.get(members[0], "NAME")
    return _VALUES.get(word, {}) | {"metavar": word}


_VALUES: dict[str, dict[str, Any]] = {
    "N": {"type": int},
    "X": {"type": float},
    "A,B": {"type": _names},
}
_BY_KIND: list[tuple[list[str], dict[str, Any]]] = [
    ([*_CONDITIONS, "clusters", "period"], {"action": _Once, "metavar": "COLUMN"}),
    (["top", "artifacts"], {"type": _share_or_number, "metavar": "N"}),
    (["seed", "draws"], {"type": int, "metavar": "N"}),
    (["where", "present"], {"action": _Where, "metavar": "COLUMN=A,B"}),
    (["covariates", "missing_values", "drop", "relation"], {"action": "extend", **_VALUES["A,B"]}),
    (["attribute_columns", "artifact_columns"], {"action": "extend", "type": _columns}),
]
#: The options whose type does not say how to write them.
_SPECIAL: dict[str, dict[str, Any]] = {
    **{name: {"metavar": "A,B"} | kind for names, kind in _BY_KIND for name in names},
    "pairs": {"choices": EDGE_PAIRS},
    "row_labels": {"nargs": "?", "const": True, "metavar": "COLUMN"},
    "split": {"action": _Split, "metavar": "[COLUMN=]MARK"},
    "marks": {"action": _Marks, "metavar": "MEANING=A,B"},
    "delimiter": {"type": lambda text: _ESCAPED.get(text, text), "metavar": "CHAR"},
    "binarize": {"nargs": "?", "const": "threshold", "action": _Binarize, "metavar": "METHOD"},
}
_DENIED = {
    "row_labels": "no column does",
    "weight": "every row is a membership",
    "split": "each cell is one name",
    "present": "no pair is an absence",
}
