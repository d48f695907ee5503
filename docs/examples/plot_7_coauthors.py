"""
Co-authors from a bibliographic export
======================================

Exports have one row for each paper, with all its authors in one cell. This one is simulated: 40
groups of 12 authors, of whom a few write most of the papers, and sometimes with a guest.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nx_backbone as nxb

rng, rows = np.random.default_rng(2), []
activity = rng.lognormal(0, 1.1, (40, 12))
for number in range(900):
    group = rng.choice(40, p=activity.sum(axis=1) / activity.sum())
    own = rng.choice(12, rng.integers(2, 5), False, activity[group] / activity[group].sum())
    authors = {12 * group + member for member in own} | set(rng.choice(480, rng.poisson(0.4)))
    rows.append(("; ".join(f"Author {a}" for a in sorted(authors)), f"Paper {number}"))
export = pd.DataFrame(rows, columns=["Authors", "Title"])
print(export.head(3))

# %%
# ``split`` names what stands between two authors. For a file, give the same options to
# :func:`~nx_backbone.read_bipartite`.

B = nxb.from_edgelist(export, source="Authors", target="Title", split=";")
print(nxb.project(B).number_of_edges(), "pairs wrote a paper together")

# %%
# Most of those pairs met once, and on sparse data even one shared paper looks surprising.
# The default correction keeps the share of such chance edges small.

G = nxb.backbone(B, signed=False)
print(nxb.summary(G))

# %%
# Many authors have no edge left, so we hide them. Thicker edges are further above chance.

papers = {author: B.degree(author) for author in G}
nxb.draw(G, isolates=False, node_size=papers, width="z", labels=5, title="Simulated co-authors")
plt.show()
