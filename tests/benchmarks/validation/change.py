"""The test of change and the polarisation: false alarms, power, coverage, speed and history."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

import nx_backbone as nxb
from tests.benchmarks.measuring import header, matrix, row, seconds, spell
from tests.benchmarks.validation.real import chosen, read

RUNS = 400


def bills(path):
    """Return the senators by their bills, and who is a Republican."""
    table = pd.read_csv(path, index_col=0)
    return table.to_numpy(), np.array([name[-2] == "R" for name in table.index])


def roll_calls(folder, congress):
    """Return yeas and nays with NaN for absences, who is a Republican, and NOMINATE's gap."""
    votes, members = (
        pd.read_csv(folder / f"S{congress:03}_{name}.csv") for name in ("votes", "members")
    )
    members = members[(members.chamber == "Senate") & members.party_code.isin([100, 200])]
    members = members.drop_duplicates("icpsr").set_index("icpsr")
    votes = votes[votes.icpsr.isin(members.index)].assign(yea=votes.cast_code.map({1: 1, 6: 0}))
    table = votes.pivot_table(index="icpsr", columns="rollnumber", values="yea")
    members = members.loc[table.index]
    means = members.groupby("party_code").nominate_dim1.mean()
    return table.to_numpy(), (members.party_code == 200).to_numpy(), means[200] - means[100]


def split(B, share, rng):
    first = rng.permutation(B.shape[1]) < share * B.shape[1]
    return B[:, first], B[:, ~first]


def false_alarms(senate, votes, matrices):
    """Deal the artifacts of real data into two sets at random."""
    rng = np.random.default_rng(0)

    def keeps_an_edge(B, share):
        return nxb.changes(*split(B, share, rng), prohibited="missing").number_of_edges() > 0

    cases = {"the 114th Senate's bills": [bills(senate)[0]] * 100}
    cases["roll calls of 10 Senates, with absences"] = [
        roll_calls(votes, congress)[0] for congress in range(90, 118, 3)
    ] * 5
    for kind in sorted(matrices.iterdir()):
        cases[kind.name] = [B for B in map(read, chosen(kind)) if B.shape[1] >= 20] * 3
    header("Data", "Splits", "Halves with an edge", "A fifth against the rest")
    for name, sets in cases.items():
        alarms = [sum(keeps_an_edge(B, share) for B in sets) for share in (0.5, 0.2)]
        row(name, str(len(sets)), *map(str, alarms))


def planted(senate):
    """In one half of the bills, one senator of each of 10 pairs copies the other on a share."""
    B, rng = bills(senate)[0], np.random.default_rng(0)
    header("Share copied", "Found of 100", "Other edges", "Those between untouched senators")
    for share in (0.1, 0.2, 0.4):
        counts = np.zeros(3, dtype=int)
        for _ in range(10):
            before, after = split(B, 0.5, rng)
            pairs = rng.permutation(len(B))[:20].reshape(10, 2)
            for copier, source in pairs:
                copied = rng.random(after.shape[1]) < share
                after[copier, copied] = after[source, copied]
            G = nxb.changes(before, after)
            found = sum(G.has_edge(*pair) for pair in pairs.tolist())
            untouched = G.subgraph(set(G) - set(pairs[:, 0].tolist())).number_of_edges()
            counts += found, G.number_of_edges() - found, untouched
        row(f"{share:.0%}", *map(str, counts))


def parties(rng, votes, gap, groups=2, absent=0.0, repeats=1):
    """Simulated: 60 members, of whom one group is likelier by ``gap`` to vote yea."""
    group, motions = np.arange(60) % groups, votes // repeats
    favoured = group[:, None] == rng.integers(groups, size=motions)
    chance = rng.uniform(0.05, 0.95 - gap, motions) + gap * favoured
    yeas = rng.random((60, votes)) < chance.repeat(repeats, axis=1)
    return np.where(rng.random(yeas.shape) < absent, np.nan, yeas), group


def teams(rng, papers):
    """Simulated: 500 authors in 10 fields, and teams of about three, mostly from one field."""
    group, paper = np.arange(500) % 10, np.arange(papers).repeat(rng.poisson(2, papers) + 1)
    field = np.where(rng.random(len(paper)) < 0.7, paper % 10, rng.integers(10, size=len(paper)))
    author = field + 10 * (50 * rng.random(len(paper)) ** 2).astype(int)
    cells = np.ones(len(paper), dtype=bool), (author, paper)
    return sparse.csr_array(cells, shape=(500, papers)).astype(int), group


def coverage(senate, votes):
    """The truth is the value of 20,000 artifacts from the same source."""
    rng = np.random.default_rng(0)

    def drawn_from(B, group, *_):
        return lambda size: (B[:, rng.integers(B.shape[1], size=size)], group)

    sources = {
        "no polarisation": partial(parties, rng, gap=0),
        "two parties": partial(parties, rng, gap=0.5),
        "four parties": partial(parties, rng, gap=0.5, groups=4),
        "a tenth absent": partial(parties, rng, gap=0.5, absent=0.1),
        "five votes a motion, as clusters": partial(parties, rng, gap=0.5, repeats=5),
        "five strata": partial(parties, rng, gap=0.5),
        "sparse teams": partial(teams, rng),
        "the 114th Senate's bills": drawn_from(*bills(senate)),
        "its roll calls": drawn_from(*roll_calls(votes, 114)),
    }
    sizes = (100, 300, 1000)
    header("Source", "Truth", *(f"{size:,} artifacts: mean, coverage" for size in sizes))
    for name, source in sources.items():

        def measure(size, name=name, source=source):
            options = {"clusters": np.arange(size) // 5} if "clusters" in name else {}
            options |= {"strata": np.arange(size) % 5} if "strata" in name else {}
            return nxb.polarization(
                *source(size), prohibited="missing", independent=True, **options
            )

        truth, cells = measure(20_000).value, []
        for size in sizes:
            value, low, high = np.array([measure(size) for _ in range(RUNS)]).T
            cells.append(f"{value.mean():.3f}, {((low <= truth) & (truth <= high)).mean():.0%}")
        row(name, f"{truth:.3f}", *cells)


def history(votes):
    """Every fifth Senate is printed, and all are correlated with NOMINATE's gap."""
    header("Senate", "Roll calls", "Polarisation", "Modularity", "NOMINATE's gap")
    figures = []
    for congress in range(70, 119):
        B, party, gap = roll_calls(votes, congress)
        found = nxb.polarization(B, party, prohibited="missing")
        G = nxb.backbone(B, prohibited="missing", method="analytic", output="arrays")
        figures.append((found.value, nxb.modularity(G, party), gap))
        if congress % 5 == 0:
            interval = "{:.2f} ({:.2f} to {:.2f})".format(*found)
            row(str(congress), str(B.shape[1]), interval, f"{figures[-1][1]:.2f}", f"{gap:.2f}")
    ours, modularity = np.corrcoef(np.transpose(figures))[2, :2]
    print(f"\nOver {len(figures)} Senates, r = {ours:.2f}; for modularity, {modularity:.2f}.")


def speed(senate, votes):
    rng = np.random.default_rng(0)
    data = {"bills": bills(senate)[0], "roll calls": roll_calls(votes, 114)[0]}
    data |= {name: matrix(name) for name in ("medium", "large", "huge", "ratings")}
    header("Data", "`changes`", "Two backbones with affinities", "Ratio", "`polarization`")
    for name, B in data.items():
        halves, options = split(B, 0.5, rng), {"prohibited": "missing", "output": "arrays"}
        ours = seconds(partial(nxb.changes, *halves, **options), 2)
        both = sum(seconds(partial(nxb.backbone, x, affinity=True, **options), 2) for x in halves)
        group = np.arange(B.shape[0]) % 10
        measured = seconds(partial(nxb.polarization, B, group, prohibited="missing"), 2)
        row(name, spell(ours), spell(both), f"{ours / both:.1f}", spell(measured))
