"""
Which species occur together?
=============================

Ecologists ask which species share sites more, or less, than chance. Their usual null model keeps
every species' frequency and every site's richness, and that is the fixed degree sequence model
(FDSM). This survey is simulated: sites run from dry to wet, and each species has a preference.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nx_backbone as nxb

rng = np.random.default_rng(3)
wetness, richness = np.linspace(-1, 1, 250), rng.normal(0, 0.7, 250)
preference, frequency = np.linspace(-3, 3, 24), rng.normal(-0.7, 0.8, 24)
odds = np.outer(wetness, preference) + richness[:, None] + frequency
species = [f"sp{number + 1}" for number in range(24)]
survey = pd.DataFrame(rng.logistic(size=odds.shape) < odds, columns=species)

# %%
# Community tables have the sites in their rows, so ``side=1`` makes the columns the agents.

G = nxb.backbone(survey, side=1)
print(nxb.summary(G))

# %%
# Solid edges join species that go together, and dashed ones those that avoid each other. The
# colours are the preferences, which the test never saw. So an edge can come from a shared habitat,
# and need not be an interaction.

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.8), layout="constrained")
liking = dict(zip(species, preference, strict=True))
nxb.draw(G, color=liking, negative=True, labels=True, title="Colour: liking for wet sites", ax=left)
nxb.null_distribution(survey, "sp1", "sp24", side=1).plot(right)
right.set_xlabel("Shared sites")
plt.show()
