"""Real data with strata, groups or absences, each as a matrix and the options that hold them."""

import pandas as pd

from tests.benchmarks import conditions


def tumours(folder):
    names = "binary-mutation-matrix.txt", "annotation-matrix.txt"
    mutated, about = (pd.read_csv(folder / name, sep="\t") for name in names)
    return mutated.T.to_numpy(), {"strata": about.set_index("id")["type"][mutated.index].to_numpy()}


def roll_calls(path):
    """Voteview has 1 for yea and 6 for nay."""
    votes = pd.read_csv(path).pivot(index="icpsr", columns="rollnumber", values="cast_code")
    return (votes == 1).to_numpy(int), {"prohibited": ~votes.isin([1, 6]).to_numpy()}


CASES = {
    "bills, by party": conditions.by_party,
    "mutations, by type of cancer": tumours,
    "roll calls, with absences": roll_calls,
}


def against_sampling(*paths):
    conditions.accuracy_header()
    for (name, read), path in zip(CASES.items(), paths, strict=True):
        conditions.against_sampling(name, *read(path))
