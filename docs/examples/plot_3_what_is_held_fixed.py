"""
What each null model holds fixed
================================

One pair, five nulls. In this simulated legislature we take the two busiest members of opposing
parties. They share many bills, but is that many for *them*?
"""

import matplotlib.pyplot as plt

import nx_backbone as nxb

B = nxb.datasets.legislature(polarization=0.5, degree_spread=0.8, seed=1)
pair = [max((n for n, p in B.nodes(data="party") if p == party), key=B.degree) for party in "AB"]
print({member: B.degree(member) for member in pair})

held_fixed = {
    "fixed_fill": "the number of sponsorships",
    "fixed_column": "each bill's sponsors",
    "hypergeometric": "each member's bills",
    "sdsm": "both degrees, on average",
    "fdsm": "both degrees, exactly",
}

# %%
# The first two models take them for average members, and find a strong tie. The third knows that
# they are busy, but not that some bills attract everyone. The last two know both, and expect the
# most. FDSM's distribution is narrower than SDSM's, because its degrees cannot fluctuate.

figure, axes = plt.subplots(5, 1, figsize=(7.5, 11), layout="constrained")
for ax, (model, fixed) in zip(axes, held_fixed.items(), strict=True):
    null = nxb.null_distribution(B, *pair, model=model)
    null.plot(ax).set(title=f"{model} fixes {fixed}", ylabel="Probability")
    ax.set_xlim(0, 1.7 * null.observed)
    ax.label_outer()
plt.show()
