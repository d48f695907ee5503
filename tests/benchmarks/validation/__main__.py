"""Print the tables of docs/validation.md, from a folder with clones of the public data."""

import argparse
import warnings
from pathlib import Path

from tests.benchmarks import accuracy, affinity, errors, mixing
from tests.benchmarks.validation import change, held, published, real, ties

#: A repository on GitHub, the commit behind the manual's figures, and the data's place in it.
SOURCES = {
    "senate": ("domagal9/dissertation", "c4b1a9fbb4e5", "S114.csv"),
    "tumours": ("NKI-CCB/DISCOVER", "bcbb62a1c235", "python"),
    "finches": ("cran/cooccur", "c900eb2120fd", "data/finches.rda"),
    "birds": ("cran/vegan", "b7c7236f6309", "data/sipoo.rda"),
    "mutations": ("cbg-ethz/pancancer-clustering", "2c86d18e4721", "data"),
    "votes": ("duckmayr/gpirt", "2a9751982a2c", "data-raw/S116_votes.csv"),
    "houses": ("saref/clusterability-index", "c4debbd812f8", "network_data"),
    "matrices": ("mjsmith037/Classifying_Bipartite_Networks", "5c91c0a8e4e9", "Data/edgelists"),
    "rolls": ("jaynasser/senate-analysis-appm-3310", "cfcc49f3011c", "data"),
    "contacts": ("musci8/SVH", "e51312f606dd", "data/High-School_data_2013.csv.gz"),
    "friends": (
        "stivalaa/ALAAMEE",
        "23b80aa6284c",
        "examples/data/directed/HighSchoolFriendship/Friendship-network_data_2013.csv.gz",
    ),
}
#: A function, and the sources that it takes.
SECTIONS = {
    "table1": (published.table_1, "senate"),
    "discover": (published.discover, "tumours"),
    "finches": (published.finches, "finches"),
    "sipoo": (published.sipoo, "birds"),
    "houses": (published.houses, "houses"),
    "real": (real.against_sampling, "matrices"),
    "accuracy": (accuracy.accuracy,),
    "conditions": (held.against_sampling, "senate", "mutations", "votes"),
    "errors": (errors.errors,),
    "shuffles": (real.shuffles, "matrices"),
    "mixing": (mixing.mixing,),
    "affinity": (affinity.recovery,),
    "alarms": (change.false_alarms, "senate", "rolls", "matrices"),
    "planted": (change.planted, "senate"),
    "coverage": (change.coverage, "senate", "rolls"),
    "history": (change.history, "rolls"),
    "change-speed": (change.speed, "senate", "rolls"),
    "ties": (ties.recovery, "senate", "contacts", "friends"),
}


def locate(folder, source):
    """Return the data's path; or None, after saying how to get them."""
    repository, commit, inside = SOURCES[source]
    clone = folder / repository.split("/")[1]
    if (clone / inside).exists():
        return clone / inside
    print(f"Left out, because {clone / inside} is not there. To get it:")
    print(f'    git clone https://github.com/{repository} "{clone}"')
    print(f'    git -C "{clone}" checkout {commit}')
    return None


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the clones are, or should go")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    given = parser.parse_args(arguments)
    if unknown := set(given.sections) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", UserWarning)  # shuffled data give empty backbones
    for name in given.sections or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        table, *sources = SECTIONS[name]
        paths = [locate(given.folder, source) for source in sources]
        if all(paths):
            table(*paths)


if __name__ == "__main__":
    main()
