"""How well each method recovers ties that are known from outside the two-mode data."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

import nx_backbone as nxb
from tests.benchmarks.measuring import as_matrix, header, row

BACKBONES = {
    "SDSM, uncorrected": {"model": "sdsm", "correction": None},
    "the default": {},
    '`correction="holm"`': {"correction": "holm"},
    "`min_affinity=1`": {"min_affinity": 1},
    "`direct=True`": {"direct": True},
}
SECONDS_APART = 20


def scores(B, known, truth, groups=None):
    """Score each method on the pairs of the ``known`` agents, whose ties ``truth`` marks."""
    first, second = (known[ends] for ends in np.triu_indices(len(known), 1))
    true = truth[first, second]

    def as_backbone(kept):
        return f"{np.corrcoef(kept, true)[0, 1]:.2f} ({true[kept].sum()} of {kept.sum():,})"

    def allies(**options):
        signs = nxb.backbone(B, side=0, output="scipy", **options).toarray()
        return signs[first, second] > 0

    weight = (B @ B.T).toarray()[first, second]
    best = max(np.unique(weight)[:-1], key=lambda cut: np.corrcoef(weight > cut, true)[0, 1])
    kept = {"the best threshold": weight > best}
    kept |= {name: allies(**options) for name, options in BACKBONES.items()}
    if groups:
        kept["`agent_strata=` party"] = allies(agent_strata=groups)
    return {name: as_backbone(edges) for name, edges in kept.items()}


def states(path):
    B = nxb.datasets.senate114(path)
    senators = pd.DataFrame(attrs for _, attrs in B.nodes(data=True) if attrs["bipartite"] == 0)
    state = senators.state.to_numpy()
    return as_matrix(B), np.arange(len(state)), state == state[:, None], list(senators.caucus)


def school(contacts, friends):
    """Yield the data with three kinds of artifact, all of them groups joined by contacts."""
    time, one, other = np.loadtxt(contacts, dtype=int, usecols=(0, 1, 2), unpack=True)
    students, named = np.union1d(one, other), np.loadtxt(friends, dtype=int)
    truth = np.zeros((len(students),) * 2, dtype=bool)
    truth[tuple(np.searchsorted(students, named[np.isin(named, students).all(axis=1)]).T)] = True
    answered = np.flatnonzero(np.isin(students, named[:, 0]))
    ends = (zip(time, np.searchsorted(students, side), strict=True) for side in (one, other))
    parts = nx.connected_components(nx.Graph(zip(*ends, strict=True)))
    moments = [(min(part)[0], tuple(sorted(student for _, student in part))) for part in parts]
    seen = set(moments)
    for name, groups in {
        "Friends: moments": [group for _, group in moments],
        "Friends: meetings": [
            group for at, group in moments if (at - SECONDS_APART, group) not in seen
        ],
        "Friends: every 5 minutes": [group for at, group in moments if at % 300 == 0],
    }.items():
        cells = np.concatenate(groups), np.repeat(range(len(groups)), list(map(len, groups)))
        B = sparse.csr_array((np.ones_like(cells[0]), cells), shape=(len(students), len(groups)))
        yield name, (B, answered, truth | truth.T)


def recovery(senate, contacts, friends):
    cases = {"Same state": states(senate), **dict(school(contacts, friends))}
    del cases["Friends: moments"]  # they are not independent
    columns = [scores(*case) for case in cases.values()]
    header("Backbone", *cases)
    for method in columns[0]:
        row(method, *(column.get(method, "") for column in columns))
    print()
    for name, (B, known, *_) in cases.items():
        print(
            "{}: {:,} by {:,}; the ties of {} agents are known".format(name, *B.shape, len(known))
        )
