"""
Trade, ratings and other amounts
================================

Which countries specialise in the same products? The data are amounts, so we first decide which of
them count as memberships. These exports are simulated: countries and products differ a
thousandfold in size, and each of three kinds of economy favours its own third of the products.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nx_backbone as nxb

rng = np.random.default_rng(0)
kind = np.repeat(["farming", "industry", "mining"], 15)
favoured = kind[:, None] == np.repeat(["farming", "industry", "mining"], 200)
size = np.outer(rng.lognormal(0, 1.5, 45), rng.lognormal(0, 1.5, 600))
exports = pd.DataFrame(size * np.where(favoured, 4, 1) * rng.exponential(size=size.shape))
exports.index = [f"{name} {number % 15 + 1}" for number, name in enumerate(kind)]
kinds = dict(zip(exports.index, kind, strict=True))

# %%
# :func:`~nx_backbone.binarize` offers three rules. A fixed cut suits ratings, as in
# ``binarize(stars, above=3)``. Here it would only find the large countries and products. Revealed
# comparative advantage asks whether a country exports more than its share of a product, and the
# weighted configuration model whether it exports significantly more.

rules = {
    "Comparative advantage": {"method": "rca"},
    "Significantly large": {"method": "biwcm", "alpha": 0.1, "correction": None},
}
tables = {name: nxb.binarize(exports, **rule) for name, rule in rules.items()}

# %%
# Both backbones have most of their positive edges within the three kinds. The rule matters, so try
# more than one. The test keeps far fewer cells, and in these data it also sets the largest
# countries apart from the rest, because it expects a cell to follow the smaller of its two totals.

backbones = {name: nxb.backbone(table) for name, table in tables.items()}
print(nxb.compare(backbones, kinds))

figure, axes = plt.subplots(1, 2, figsize=(9, 5.6), layout="constrained")
for ax, (name, G) in zip(axes, backbones.items(), strict=True):
    nxb.draw_matrix(G, color=kinds, labels=False, title=name, ax=ax)
plt.show()
