"""
Roll calls over time
====================

Has a chamber become more polarised? We make one backbone for each session, and measure how well
the parties fit it. The roll calls are simulated: two parties drift apart over eight sessions, and
each session replaces a tenth of the members.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nx_backbone as nxb

rng, sessions = np.random.default_rng(0), []
for session, loyalty in enumerate(np.linspace(0.2, 1.6, 8), start=101):
    member = np.arange(60) + 6 * (session - 101)
    side = np.where(member % 2, 1, -1)
    stance = loyalty * side + rng.normal(size=60)
    yea = rng.logistic(size=(60, 300)) < np.outer(stance, rng.normal(size=300))
    cast = np.where(rng.random(yea.shape) < 0.05, "absent", np.where(yea, "yea", "nay"))
    table = pd.DataFrame(cast, pd.Index(member, name="member"))
    table = table.reset_index().melt("member", var_name="roll", value_name="vote")
    sessions.append(table.assign(session=session, party=np.where(table.member % 2, "L", "R")))
votes = pd.concat(sessions, ignore_index=True)
print(votes.head())

# %%
# Such files have a row for every member and roll call. ``where`` says which rows are memberships,
# and ``present`` in which a member could have voted yea: without it, absence looks like opposition.
# Each session numbers its roll calls afresh, and :func:`~nx_backbone.by_period` keeps them apart.
# :doc:`/conditions` says why the nays must not be added as artifacts of their own.

backbones = nxb.by_period(
    votes,
    "session",
    source="member",
    target="roll",
    where={"vote": "yea"},
    present={"vote": ["yea", "nay"]},
    layout="edgelist",  # members and roll calls are both numbers, but are different things
    attribute_columns=["party"],
)
table = nxb.trend(backbones, "party")
print(table)

# %%
# Modularity rises towards 0.5, its limit for two parties, and frustration, the share of edges that
# go against the parties, falls.

figure, axes = plt.subplot_mosaic("aa;bc", figsize=(8, 7), layout="constrained")
table.plot(ax=axes["a"])
nxb.draw(backbones[101], color="party", title="Session 101", ax=axes["b"])
nxb.draw(backbones[108], color="party", title="Session 108", ax=axes["c"])
plt.show()
