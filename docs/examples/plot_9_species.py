"""
Which species occur together?
=============================

Ecologists ask which species share sites more, or less, than chance. Their usual null model keeps
every species' frequency and every site's richness, and that is the fixed degree sequence model
(FDSM). This survey is simulated. Sites run from dry to wet, and each species has a preference.
Only two pairs interact: ``sp5`` helps ``sp18``, and ``sp11`` drives out ``sp12``.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

import nx_backbone as nxb

rng = np.random.default_rng(3)
sites = pd.DataFrame({"wetness": rng.uniform(-1, 1, 600)})
preference, frequency = np.linspace(-3, 3, 24), rng.normal(-0.7, 0.8, 24)
odds = np.outer(sites.wetness, preference) + rng.normal(0, 0.7, (600, 1)) + frequency
species = [f"sp{number + 1}" for number in range(24)]
luck = pd.DataFrame(odds - rng.logistic(size=odds.shape), columns=species)
luck["sp18"] += 2 * (luck["sp5"] > 0)
luck["sp12"] -= 2.5 * (luck["sp11"] > 0)
survey = luck > 0

# %%
# Community tables have the sites in their rows, so ``side=1`` makes the columns the agents.
# ``covariates`` takes what was measured at each site, in any unit.

plain = nxb.backbone(survey, side=1)
beyond = nxb.backbone(survey, side=1, covariates=sites)
print(plain.number_of_edges(), "edges; beyond wetness:", list(beyond.edges(data="sign")))

# %%
# Solid edges join species that go together, and dashed ones those that avoid each other. The
# colours are the preferences. FDSM's edges are real, but mostly show a shared habitat. Given the
# wetness, the interactions remain. So would any habitat that was not measured.

figure, axes = plt.subplots(1, 2, figsize=(11, 4.8), layout="constrained")
look = {"color": dict(zip(species, preference, strict=True)), "negative": True, "labels": True}
look["pos"] = nx.circular_layout(species)
nxb.draw(plain, title="FDSM", legend=False, ax=axes[0], **look)
nxb.draw(beyond, title="Beyond wetness", ax=axes[1], **look)
plt.show()
