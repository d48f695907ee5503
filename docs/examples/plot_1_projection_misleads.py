"""
Why a projection misleads
=========================

Davis, Gardner and Gardner recorded which of 14 events each of 18 women attended. Join two women
whenever they met at one, and nearly everyone is tied to everyone.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_backbone as nxb

B = nx.davis_southern_women_graph()
P = nxb.project(B)

# %%
# The women seem a close-knit circle. But shuffle the attendances, keeping each woman's and each
# event's total, and the projection is as dense and as clustered. Those are marks of projecting,
# not of friendship.

shuffled = nxb.project(nxb.curveball(B, seed=1))
for name, graph in {"observed": P, "shuffled": shuffled}.items():
    print(f"{name}: density {nx.density(graph):.2f}, clustering {nx.transitivity(graph):.2f}")

# %%
# Heavy weights mislead too, since women who go out often meet often. A backbone asks whether a
# pair met more, or less, than their degrees predict. Fourteen events are too few for more
# than one pair to pass the default correction, so this test is lenient and has none.

G = nxb.backbone(B, alpha=0.2, correction=None)
groups = nxb.communities(G, seed=1)
circle = nx.circular_layout([woman for group in groups for woman in sorted(group)])

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5.5), layout="constrained")
nxb.draw(P, pos=circle, with_labels=True, ax=left).set_title("Projection")
nxb.draw(G, groups, pos=circle, negative=True, with_labels=True, ax=right)
right.set_title("FDSM backbone and its communities")
plt.show()

# %%
# The same weight can be strong for one pair and weak for another.

tested = nxb.fdsm(B)
for u, v in [("Olivia Carleton", "Flora Price"), ("Evelyn Jefferson", "Nora Fayette")]:
    edge = tested[u][v]
    print(f"{u} and {v} met {edge['weight']} times; chance gives {edge['expected']:.1f}")
