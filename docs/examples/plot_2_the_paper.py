"""
The paper, reproduced
=====================

Domagalski, Neal and Sagan (2021) extracted five backbones from their data on bill sponsorship in
the 114th US Senate. Call ``nxb.datasets.senate114()`` once to download the file; without it, this
example uses a simulated legislature.
"""

import matplotlib.pyplot as plt

import nx_backbone as nxb

try:
    B = nxb.datasets.senate114(download=False)
    party, pair = "caucus", ("Booker, C. (NJ-D)", "Warren, E. (MA-D)")
    print("Data:", B.graph["name"])
except FileNotFoundError:
    B = nxb.datasets.legislature()
    party, pair = "party", ("A1", "A2")
    print("The Senate file is not here, so these are simulated data, not the paper's results.")

paper = {"alpha": 0.01, "correction": None}
backbones = {
    "Threshold 0": nxb.threshold(B, upper=0),
    "Mean ± SD": nxb.threshold(
        B, upper=lambda w: w.mean() + w.std(), lower=lambda w: w.mean() - w.std()
    ),
    "Hypergeometric": nxb.backbone(B, model="hypergeometric", **paper),
    "SDSM": nxb.backbone(B, model="sdsm", **paper),
    "FDSM": nxb.backbone(B, model="fdsm", **paper),
}

# %%
# The five backbones
# ------------------
# In the Senate, the parties show most plainly when both sides' degrees are controlled for.

figure, axes = plt.subplot_mosaic("aabbcc;dddeee", figsize=(11, 7), layout="constrained")
for ax, (name, G) in zip(axes.values(), backbones.items(), strict=True):
    nxb.draw(G, color=party, legend=name == "SDSM", ax=ax).set_title(name)
plt.show()

# %%
# The table
# ---------
# ``r(1)`` is the correlation with the first row, and so on. :doc:`/validation` sets these figures
# beside the paper's.

print(nxb.compare(backbones, groups=party))

# %%
# The histogram
# -------------
# What two members of one party would share by chance, against what they do share.

nxb.null_distribution(B, *pair, trials=1000, seed=1).plot(alpha=0.01)
plt.show()
