"""
Which model recovers a planted truth?
=====================================

The paper leaves open which backbone is the most accurate, since real data come without the true
ties. In simulated data we know them: here two members are tied if they are of one party.

*Precision* is the share of a backbone's positive edges that are true, and *recall* the share of
the true ties that it finds. We widen the spread of the degrees and change nothing else.
"""

import matplotlib.pyplot as plt
import numpy as np

import nx_backbone as nxb

SIZES, SPREADS, SEEDS = (20, 20, 20), np.linspace(0, 1.5, 6), range(4)
TRUE_TIES = sum(size * (size - 1) // 2 for size in SIZES)
MODELS = {
    "threshold": {"upper": lambda w: w.mean() + w.std(), "diagonal": False},
    "fixed_column": {},
    "hypergeometric": {},
    "sdsm": {},
    "fdsm": {},
}


def score(G):
    party = G.nodes(data="party")
    true = sum(party[u] == party[v] for u, v in G.edges)
    return true / max(len(G.edges), 1), true / TRUE_TIES


scores = {model: [] for model in MODELS}
for spread in SPREADS:
    worlds = [nxb.datasets.legislature(SIZES, 3000, degree_spread=spread, seed=s) for s in SEEDS]
    for model, options in MODELS.items():
        found = [score(nxb.backbone(B, model=model, signed=False, **options)) for B in worlds]
        scores[model].append(np.mean(found, axis=0))

# %%

figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
colours = ["#999999", "#E69F00", "#009E73", "#0072B2", "#D55E00"]
for column, (ax, title) in enumerate(zip(axes, ["Precision", "Recall"], strict=True)):
    for (model, rows), colour, marker in zip(scores.items(), colours, "xs^oD", strict=True):
        ax.plot(SPREADS, np.array(rows)[:, column], color=colour, marker=marker, label=model)
    ax.set(title=title, xlabel="Degree spread (SD of log activity and appeal)", ylim=(0, 1.03))
axes[0].legend(loc="lower left")
plt.show()

# %%
# With even degrees every model is precise. As the spread grows, the models that ignore a side's
# degrees take busy members or popular bills for ties, and lose precision. SDSM and FDSM keep it,
# and FDSM finds more of the truth. This is one simulated world, in which degrees are pure
# nuisance; on real ties (:doc:`/validation`), FDSM alone does not come first.
