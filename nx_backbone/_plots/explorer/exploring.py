"""From two-mode data to the page."""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from nx_backbone._api import types as t
from nx_backbone._data.options import choice, own_options, resolve_seed
from nx_backbone._data.presence import means_missing
from nx_backbone._data.sides import Sides
from nx_backbone._inference.decisions.decision import Decision
from nx_backbone._models.conditions.options import SCOPES
from nx_backbone._models.fdsm.model import FDSM
from nx_backbone._pipeline.auto import Advice
from nx_backbone._pipeline.methods import PROJECTION, method_of
from nx_backbone._pipeline.request import Nodes, Request, to_incidence
from nx_backbone._pipeline.two_mode import PAIRS
from nx_backbone._plots.colours import colour_nodes
from nx_backbone._plots.explorer import choices, content
from nx_backbone._plots.explorer.names import checked_names, forms, names_in
from nx_backbone._plots.explorer.page import Explorer
from nx_backbone._plots.explorer.sweep import Sweep
from nx_backbone._plots.layout import given_places
from nx_backbone._plugins.registry import from_object
from nx_backbone._running.workers import Workers
from nx_backbone_adapters.extras import optional

_DEFAULTS = ("two-sided", "all")


def explore(
    B: Any,
    color: Any = None,
    *,
    names: Sequence[str] | None = None,
    model: t.NullModelName | Literal["auto"] = "sdsm",
    alpha: float = 0.05,
    signed: bool = True,
    alternative: t.Alternative = "two-sided",
    correction: t.Correction = None,
    affinity: bool = False,
    min_affinity: float | None = None,
    pairs: t.Pairs = "all",
    nodes: Nodes = None,
    side: Any = None,
    side_attr: str | None = None,
    title: str | None = None,
    palette: Any = None,
    colorbar: bool | None = None,
    seed: Any = 0,
    pos: Mapping[Hashable, Any] | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Explorer:
    """Return an interactive page on which the projection becomes a backbone.

    A short tour leads from the hairball to allies and opponents. The reader then switches between
    the null models, drags alpha, chooses a correction, looks at one agent or pair, and saves the
    picture or the edges. Each view has the edges and the chance edges that `backbone` gives, and
    shows that call. The page works offline, and needs the extra ``[explore]``.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data, of at most 1,000 agents, 200,000 memberships, and 20,000 pairs that share
        an artifact or get a negative edge. The page holds all the labels and memberships.
    color : str, mapping or list, optional
        The agents' groups, or a number for each, as in `draw`.
    names : two str, optional
        The words for one agent and one artifact, such as ``("senator", "bill")``. An irregular
        plural follows a slash: ``"mouse/mice"``. By default they come from the names of the
        columns that were read, a DataFrame's axes, or the labels of the sides.
    model : str
        The first view: ``"projection"``, which starts the tour, a null model for two-mode data, or
        ``"auto"`` for FDSM with the correction that `suggest` advises. FDSM is analytic, unless
        that is a poor approximation or its options say otherwise; it then has 10,000 trials.
    alpha, signed, correction
        Where the controls start, as in `extract`.
    alternative, affinity, min_affinity, pairs, nodes, side, side_attr
        As in `backbone`. They hold for every view. With affinities, an agent's allies and
        opponents are listed by those, and not by ``z``.
    title : str, optional
        The page's heading; by default the graph's name.
    palette, colorbar, pos
        As in `draw`.
    seed : int or generator
        Seeds the layout, and any model that samples.
    n_jobs, progress
        As in `backbone`.
    **options
        The options of ``model``, such as ``trials`` for `fdsm`. With ``strata`` or another of
        its conditions, each model that takes them is offered both without and with them.

    Returns
    -------
    Explorer
        A notebook shows it, and ``.save("page.html")`` writes it as one file.

    Raises
    ------
    ValueError
        If the data are above a limit.

    See Also
    --------
    draw : A still picture, of a backbone of any size.
    null_distribution : One pair's whole null distribution.

    Examples
    --------
    >>> page = nxb.explore(nx.davis_southern_women_graph(), model="fdsm", alpha=0.2)
    >>> page
    <Explorer of 18 agents: show it in a notebook, or .save("page.html")>
    """
    optional("matplotlib", "explore")
    family, seed = choice("pairs", pairs, PAIRS), resolve_seed(seed)
    first, workers = choices.starting_model(model), Workers(n_jobs, progress)
    # Absences belong to the data, so every model on the page gets them.
    absences = options.pop("prohibited") if means_missing(options.get("prohibited")) else None
    newer: dict[str, Any] = {"names": names, "affinity": affinity, "min_affinity": min_affinity}
    if first is None or choices.is_auto(model):
        replace(PROJECTION, name=model, options=tuple(SCOPES)).check_options(options)
    else:  # a plugin that had an option of one of these names first still gets it
        given = {name: value for name, value in newer.items() if value is not False}
        options |= own_options(first, given | {"n_jobs": n_jobs, "progress": progress})
        method_of(first).check_options(options, others=inspect.signature(explore).parameters)
    ours = {name: value for name, value in newer.items() if name not in options}
    nouns = None if (names := ours.pop("names", None)) is None else checked_names(names)
    start = Decision.checked(alpha, signed, alternative, correction, **ours)
    source, held = from_object(B), choices.conditions_in(options)
    data = to_incidence(source, Sides(nodes, side, side_attr), prohibited=absences)
    content.check_limits(data)
    colouring = colour_nodes(data.agents, color, palette, colorbar, data.agent_degrees >= 0)
    layouts = None if pos is None else [given_places(data.agents.nodes, pos)]
    words = forms(nouns or names_in(source, data, side_attr))

    alphas = sorted({*choices.ALPHAS, start.alpha})
    sweeps, described = {}, []
    with workers.stage("Working"):
        if choices.is_auto(model) and correction is None:
            start = Advice(data, Request(data, workers, start, held, pairs=family)).decision
        for kind, own in choices.on_offer(first, data, options):
            fitted, used = choices.fitted(kind, data, own, start, seed, workers)
            fitted.warn_of_limits()
            sweeps[choices.key_of(kind, own)] = Sweep(fitted, family, start, alphas[0])
            described.append(choices.describe(fitted, used, words))
        tested = list(sweeps.values())
        corrections = content.offered_corrections(tested, start)
        cuts = content.all_cuts(tested, corrections, alphas, workers)
        drawn = content.Pairs(data, tested)
        trusted = next(key for key in (choices.key_of(FDSM, held), *sweeps) if key in sweeps)
        guides = [sweep for key, sweep in sweeps.items() if key in (FDSM.name, trusted)]
        layouts = layouts or drawn.places(guides, seed)

    test = {"alternative": start.alternative, "pairs": family}
    test |= {name: value for name, value in ours.items() if value is not False}
    opening = choices.key_of(first, held) if first else choices.PROJECTION
    return Explorer(
        {
            "title": str(data.agents.graph_attrs.get("name", "") if title is None else title),
            "words": words,
            **content.nodes_content(data, layouts, colouring, held.get("strata")),
            "pairs": drawn.content(),
            "models": [
                {**said, **drawn.tested_by(sweep), "cuts": own}
                for said, sweep, own in zip(described, tested, cuts, strict=True)
            ],
            "trusted": trusted,
            "alphas": alphas,
            "corrections": [[name, choices.CORRECTION_TITLES[name]] for name in corrections],
            "start": {"model": opening} | vars(start),
            "sidesCall": choices.spelt(
                {"nodes": nodes, "side": side, "side_attr": side_attr, "prohibited": absences}
            ),
            "testCall": choices.spelt({k: v for k, v in test.items() if v not in _DEFAULTS}),
        }
    )
