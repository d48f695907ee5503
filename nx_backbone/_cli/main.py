"""The entry point: errors and warnings become one line each, and an exit status."""

import io
import sys
import warnings
from collections.abc import Sequence

import nx_backbone as nxb
from nx_backbone._cli.arguments import build_parser, parse
from nx_backbone._cli.run import run
from nx_backbone._cli.spelling import with_flags
from nx_backbone._data.errors import OptionError, UnknownOptionError
from nx_backbone._pipeline.methods import method_named, method_names


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command; return 0, or 1 for a failure, 2 for a wrong call and 130 for Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Some consoles lack a label's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        for category in (UserWarning, UnicodeWarning, RuntimeWarning):
            warnings.simplefilter("default", category)
        # pyparsing's, which an older matplotlib draws, are UserWarnings too.
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", _text(message))
        try:
            arguments = parse(argv)
            demo() if arguments.demo else run(arguments)
        except KeyboardInterrupt:
            _say("stopped", "interrupted")
            return 130
        except BrokenPipeError:  # as when the output goes to head
            return 1
        except Exception as error:
            if isinstance(error, OSError) and error.filename:
                _say("error", f"{error.filename}: {error.strerror}. Check the path.")
            else:
                _say("error", _text(error) or repr(error))
            return 2 if isinstance(error, OptionError | UnknownOptionError) else 1
    return 0


def _text(problem: object) -> str:
    """Return an error's or a warning's text, with its options spelt as flags."""
    flags = {action.dest: action.option_strings for action in reversed(build_parser()._actions)}
    others = {name for model in method_names() for name in method_named(model).options or ()}
    return with_flags(str(problem), {name: own[0] for name, own in flags.items() if own}, others)


def _say(kind: str, text: str) -> None:
    # Spaces within a line stay, as they may be all that tells two labels apart.
    line = " ".join(filter(None, map(str.strip, text.splitlines())))
    print(f"nx-backbone: {kind}: {line}", file=sys.stderr)


def demo() -> None:
    """Compare the default with three other methods, and print the table."""
    B = nxb.datasets.legislature()
    members = sum(side == 0 for _, side in B.nodes(data="bipartite"))
    print(f"A simulated legislature: {members} members of two parties, {len(B) - members:,} bills.")
    print("The first run takes longer, to compile.\n", flush=True)
    backbones = {
        "fdsm (the default)": nxb.backbone(B),
        "sdsm": nxb.backbone(B, model="sdsm"),
        "hypergeometric": nxb.backbone(B, model="hypergeometric"),
        "threshold": nxb.threshold(
            B,
            upper=lambda w: w.mean() + w.std(),
            lower=lambda w: w.mean() - w.std(),
            diagonal=False,
        ),
    }
    print(nxb.compare(backbones, groups="party"))
    print("\nEdges by sign, modularity by party, and correlations with the rows above.")
    print(
        "The null models allow 5% of false edges; the threshold is the mean plus or minus one SD."
    )
