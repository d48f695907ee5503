"""
Roll calls over time
====================

Has a chamber become more polarised, and who changed sides? The roll calls are simulated: two
parties drift apart over eight sessions of unequal length, and each session replaces a tenth of the
members. In the last one, member 50 votes with the other party.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nx_backbone as nxb

rng, sessions = np.random.default_rng(0), []
leaning, lengths = rng.normal(0, 0.6, 102), (150, 450, 200, 500, 120, 300, 400, 450)
for session, loyalty in enumerate(np.linspace(0.3, 2.4, 8), start=101):
    member, rolls = np.arange(60) + 6 * (session - 101), lengths[session - 101]
    side = np.where(member % 2 | (member == 50) & (session == 108), 1, -1)
    stance = loyalty * side + leaning[member]
    yea = rng.logistic(size=(60, rolls)) < np.outer(stance, rng.normal(size=rolls))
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

reading = {
    "source": "member",
    "target": "roll",
    "where": {"vote": "yea"},
    "present": {"vote": ["yea", "nay"]},
    "layout": "edgelist",  # members and roll calls are both numbers, but are different things
    "attribute_columns": ["party"],
}
backbones = nxb.by_period(votes, "session", **reading)
table = nxb.trend(backbones, "party")
print(table)

# %%
# Polarisation follows the drift, whatever the length of a session. :func:`~nx_backbone.changes`
# tests which ties differ between the last two sessions, and finds the member who crossed over.

before, after = (nxb.from_edgelist(votes[votes.session == k], **reading) for k in (107, 108))
changed = nxb.changes(before, after)

figure, axes = plt.subplot_mosaic("aa;bc", figsize=(8, 7), layout="constrained")
table.plot(ax=axes["a"])
nxb.draw(backbones[108], color="party", title="Session 108", ax=axes["b"])
nxb.draw(changed, color="party", labels=1, title="Changes since session 107", ax=axes["c"])
plt.show()
