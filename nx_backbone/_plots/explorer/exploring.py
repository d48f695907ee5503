"""From two-mode data to every view of the page, each decided as `backbone` decides it."""

from __future__ import annotations

import inspect
import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import ConvergenceError, OptionError
from nx_backbone._data.independence import require_independent
from nx_backbone._data.options import choice, flag, keywords_of, resolve_seed
from nx_backbone._data.presence import means_missing
from nx_backbone._data.record import Record, edge_record
from nx_backbone._engine.decision import Decision
from nx_backbone._engine.distributions import NullTable
from nx_backbone._engine.model import NullModel, fit
from nx_backbone._nulls.conditions.options import SCOPES
from nx_backbone._nulls.direct.model import Regression
from nx_backbone._pipeline.caveats import CAVEATS
from nx_backbone._pipeline.direct import regression_candidates
from nx_backbone._pipeline.edges import Candidates
from nx_backbone._pipeline.methods import method_named
from nx_backbone._pipeline.request import Nodes, Request
from nx_backbone._pipeline.two_mode import (
    PAIRS,
    PairTails,
    beyond_affinity,
    table_for,
    with_affinities,
)
from nx_backbone._plots.explorer.names import forms, names_in, parse_names
from nx_backbone._plots.explorer.page import Explorer, agents_content, artifacts_content
from nx_backbone._plots.layout import given_places, place_nodes
from nx_backbone._plots.subject import colour_nodes
from nx_backbone_adapters.extras import optional

ALPHAS = (
    *(1e-6, 1e-5, 1e-4, 2e-4, 5e-4, 0.001, 0.0015, 0.002, 0.003, 0.005, 0.007),
    *(0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5),
)
#: From the model that holds least fixed to the one that holds most.
MODELS = ("fixed_fill", "fixed_column", "hypergeometric", "sdsm", "fdsm")
_CORRECTIONS = ("none", "discrete_bh", "bh", "holm", "bonferroni")
_MOST_AGENTS, _MOST_MEMBERSHIPS = 1_000, 200_000
#: Direct ties are offered up to so many agents squared times artifacts: a few seconds' work.
_MOST_DIRECT_WORK = 100_000_000


def explore(
    B: Any,
    color: Any = None,
    *,
    names: Sequence[str] | None = None,
    show_artifacts: bool = False,
    model: str = "auto",
    alpha: float = 0.05,
    signed: bool = True,
    alternative: str = "two-sided",
    correction: str | None = "auto",
    affinity: bool = False,
    min_affinity: float | None = None,
    pairs: str = "all",
    independent: bool = False,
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

    A short tour leads from the hairball to allies, opponents and, where they are quick to compute,
    direct ties. The reader then switches between the models, drags alpha, chooses a correction,
    looks at one agent or pair, and saves the picture or the edges. Each view has the edges and the
    chance edges that `backbone` gives, and shows that call.
    The page works offline, and needs the extra ``[explore]``.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data, of at most 1,000 agents.
    color : str, mapping or list, optional
        The agents' groups, or a number for each, as in `draw`.
    names : two str, optional
        The words for one agent and one artifact, such as ``("senator", "bill")``. An irregular
        plural follows a slash: ``"mouse/mice"``. By default they come from the names of the
        columns that were read, a DataFrame's axes, or the labels of the sides.
    show_artifacts : bool
        Whether the page holds the artifacts' labels and the memberships, at most 200,000, and
        lists what each pair shares. Otherwise it holds only the agents and counts.
    model : str
        The first view: a null model for two-mode data, by default FDSM, or ``"projection"``, which
        starts the tour. Other models are left out if `backbone` would refuse them.
    alpha, signed, correction
        Where the controls start. The first view is that of `backbone` with these options.
    alternative, affinity, min_affinity, pairs, independent, nodes, side, side_attr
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
    >>> nxb.explore(nx.davis_southern_women_graph(), names=("woman", "event"))
    <Explorer of 18 agents: show it in a notebook, or .save("page.html")>
    """
    optional("matplotlib", "explore")
    name, seed = str(model).lower(), resolve_seed(seed)
    asks = options.get("direct") or options.get("covariates") is not None
    usual = "regression" if asks else "fdsm"
    method = method_named(usual if name in ("auto", "projection") else model)
    if not (method.model and issubclass(method.model, NullModel)):
        raise OptionError(
            f"The page compares null models of two-mode data, and {model!r} is not one. With "
            'model="projection" it has a threshold to drag.'
        )
    method.check_options(options, others=inspect.signature(explore).parameters)
    nouns, pairs = None if names is None else parse_names(names), choice("pairs", pairs, PAIRS)
    # These hold for every view, so each view's call repeats them.
    sides: dict[str, Any] = {"nodes": nodes, "side": side, "side_attr": side_attr}
    if means_missing(options.get("prohibited")):
        sides["prohibited"] = options.pop("prohibited")
    test: dict[str, Any] = {"alternative": alternative, "pairs": pairs, "affinity": affinity}
    test |= {"min_affinity": min_affinity, "independent": independent}
    start = Decision.from_options(
        alpha, signed, alternative, correction, affinity=affinity, min_affinity=min_affinity
    )
    request = Request.of(B, **sides, pairs=pairs, n_jobs=n_jobs, progress=progress).adapted()
    source, data = request.data, request.two_mode()
    agents = data.matrix.shape[0]
    if agents < 2:
        raise ValueError("There is no pair to explore. Check that side= names the agents.")
    if agents > _MOST_AGENTS:
        raise ValueError(
            f"A page holds at most {_MOST_AGENTS:,} agents, and these data have {agents:,}. "
            "Explore a part of them, or draw their backbone."
        )
    if flag("show_artifacts", show_artifacts) and data.matrix.nnz > _MOST_MEMBERSHIPS:
        raise ValueError(f"Leave out show_artifacts=True above {_MOST_MEMBERSHIPS:,} memberships.")
    if not flag("independent", independent):
        require_independent(data)
    colouring = colour_nodes(data.agents, color, palette, colorbar, np.full(agents, True))
    layouts = [] if pos is None else [given_places(data.agents.nodes, pos)]

    held = {key: options[key] for key in SCOPES if options.get(key) is not None}
    own = {key: value for key, value in options.items() if key not in SCOPES}
    suffix, alphas = "-held" if held else "", sorted({*ALPHAS, start.alpha})
    first = method.name + suffix
    # Each model without the conditions and with them. One that is refused is left out.
    offered = {usual: (method_named(usual), False) for usual in MODELS}
    offered |= {f"{usual}-held": (method_named(usual), True) for usual in MODELS if held}
    if not asks and agents**2 * data.matrix.shape[1] <= _MOST_DIRECT_WORK:
        offered[f"regression{suffix}"] = method_named("regression"), bool(held)
    offered[first] = method, bool(held)
    models, request = {}, replace(request, data=data, decision=start, independent=True)
    with request.workers.stage("Cutting", len(offered), "models") as stage:
        for key in sorted(offered, key=lambda key: key != first):
            other, is_held = offered[key]
            usual_options = {"direct": True} if other.model is Regression else {}
            some = (own if other.name == method.name else usual_options) | (held if is_held else {})
            try:
                if key == first or not is_held or held.keys() <= other.scopes.keys():
                    models[key] = _views(other.model, replace(request, options=some), alphas, seed)
            except (ValueError, ConvergenceError):
                if key == first:
                    raise
            stage.advance(1)
    trusted = f"fdsm{suffix}" if f"fdsm{suffix}" in models else first

    # The page needs only the pairs that some view draws.
    observed = sparse.triu(data.matrix @ data.matrix.T, 1).toarray()
    drawn = np.nonzero(observed + sum(abs(each["pairs"]["sign"]) for each in models.values()))
    for each in models.values():
        each |= {column: values[drawn] for column, values in each.pop("pairs").items()}
    if not layouts:  # the projection with equal pulls, and then by the excess over chance
        sharing = observed[drawn] > 0
        keys = [key for key in dict.fromkeys(("fdsm", trusted)) if key in models]
        guides = [models[key].get("z", sharing) for key in keys]
        pulls = [np.ones(len(sharing)), *(np.clip(z, 0, 3) ** 2 + 0.15 for z in guides)]
        ends = np.array(drawn)[:, sharing]
        layouts = [place_nodes(agents, ends, pull[sharing], seed)[0] for pull in pulls]

    opening = {"model": name if name == "projection" else first}
    columns = {"source": drawn[0], "target": drawn[1], "observed": observed[drawn]}
    return Explorer(
        {
            "title": str(data.agents.graph_attrs.get("name", "") if title is None else title),
            "words": forms(nouns or names_in(source, data, side_attr)),
            **agents_content(data, layouts, colouring),
            "artifacts": artifacts_content(data, held.get("strata")) if show_artifacts else None,
            "pairs": {column: values.astype("<i4") for column, values in columns.items()},
            "models": [{"name": key, **models[key]} for key in offered if key in models],
            "trusted": trusted,
            "alphas": alphas,
            "start": vars(start) | opening | {"correction": models[first]["correction"]},
            "sidesCall": _keywords(sides),
            "testCall": _keywords({k: v for k, v in test.items() if v not in ("two-sided", "all")}),
        }
    )


def _views(kind: Any, request: Request, alphas: Sequence[float], seed: int) -> dict[str, Any]:
    """Return one model's backbone at each correction and alpha, and its matrices of ``pairs``.

    Every correction keeps the smallest p-values, so a cut keeps the pairs up to some ``rank``.
    """
    start, options = request.decision, dict(request.options)
    assert start is not None
    if "seed" in (keywords_of(kind) or ()):
        options["seed"] = seed
    candidates, tails, table = _tests(kind, replace(request, options=options), alphas[0])
    counts = candidates.tests.counts
    tests = tails[0], tails[1], counts, candidates.record, table
    correction = start.apply(*tests).record["correction"]
    p = replace(start, correction="none").apply(*tests).p_value
    sign, cuts = np.zeros(len(p), dtype="i1"), {}
    for name in dict.fromkeys([*_CORRECTIONS, str(correction)]):
        # The regression's tails are continuous, so the plain procedure is the discrete one.
        used = "bh" if (kind, name) == (Regression, "discrete_bh") else name
        if used == "discrete_bh" and (table is None or candidates.record.get("tails") == "rna"):
            continue
        cuts[name] = own = list[dict[str, Any]]()
        for alpha in alphas:
            verdict = replace(start, alpha=alpha, correction=used, signed=True).apply(*tests)
            kept = verdict.sign != 0
            sign[kept] = verdict.sign[kept]
            record = {**candidates.record, "result": "backbone", **verdict.record}
            cut = _cut(kind, record | edge_record(verdict.sign, counts))
            own.append(cut | {"rank": p[kept].max(initial=-1), "correction": used})
    limits = np.unique([cut["rank"] for own in cuts.values() for cut in own])
    for cut in (cut for own in cuts.values() for cut in own):
        cut["rank"] = int(limits.searchsorted(cut["rank"]))

    numbers = sorted({"expected", "z", "affinity", "affinity_se"} & candidates.columns.keys())
    columns = {name: np.asarray(candidates.columns[name], "<f4") for name in numbers}
    with np.errstate(divide="ignore"):  # five digits of the smallest p-value, in half the room
        columns["log_p"] = np.log(p).astype("<f4")
    columns |= {"sign": sign, "rank": limits.searchsorted(p).astype("u1")}
    (u, v, test), size = candidates.tests.pairs_in(counts > 0), len(candidates.network.nodes)
    matrices = {name: np.zeros((size, size), x.dtype) for name, x in columns.items()}
    for name, values in columns.items():
        matrices[name][np.minimum(u, v), np.maximum(u, v)] = values[test]
    if kind.name == "fdsm":  # left to itself, backbone() would choose the trials by alpha
        options |= {name: candidates.record.get(name) for name in ("seed", "trials")}
    held = {name: value for name, value in options.items() if name in SCOPES}
    return {
        "kind": kind.name,
        "about": f"This is {kind.title or kind.name} {kind.description}".strip() + ".",
        "held": {name: value if isinstance(value, str) else None for name, value in held.items()},
        "trials": candidates.record.get("trials"),
        "call": _keywords({"model": kind.name, **options}),
        "correction": correction,
        "cuts": cuts,
        "pairs": matrices,
    }


def _tests(kind: Any, request: Request, alpha: float) -> tuple[Candidates, Array, NullTable | None]:
    """Return a model's pairs, the two tails that are tested, and distributions that reach alpha."""
    if kind is Regression:
        candidates = regression_candidates(request)
        return (
            candidates,
            np.array([candidates.columns[f"p_{x}"] for x in ("upper", "lower")]),
            None,
        )
    start = request.decision
    assert start is not None
    model = source = fit(kind, request.data, request.options, request.workers, start)
    model.warn_of_limits()
    scored = PairTails(model, request.pairs, for_decision=False)
    candidates = scored.candidates
    tails = np.array([candidates.columns["p_upper"], candidates.columns["p_lower"]])
    if start.affinity:
        candidates = with_affinities(candidates, model, scored.classes)
    if start.min_affinity is not None:
        source, tails = beyond_affinity(candidates, model, scored.classes, start.min_affinity)
    if not (candidates.tests.counts.any() and model.has_distributions):
        return candidates, tails, None
    return candidates, tails, table_for(source, replace(start, alpha=alpha, correction="by"))


def _cut(kind: type[NullModel], signed: dict[str, Any]) -> dict[str, Any]:
    """Return what the page says of a backbone: first without its negative edges, then with them."""
    unsigned = signed | {"negative_edges": 0, "chance_edges": signed.get("chance_positive")}
    records = [Record(unsigned), Record(signed)]
    # The page has its own advice for an empty view.
    caveats = [caveat for name, caveat in CAVEATS.items() if name != "empty"]
    return {
        "kept": [record.edges_kept for record in records],
        "chance": [record.chance_edges for record in records],
        "cautions": [
            kind.cautions(record) + [each.sentence for each in caveats if each.advice(record)]
            for record in records
        ],
    }


def _keywords(options: Mapping[str, Any]) -> str:
    """Spell options as they follow the first argument of a call. Bulky values become dots."""
    return "".join(
        f", {name}={json.dumps(value, ensure_ascii=False)}"
        if isinstance(value, str)
        else f", {name}={value if isinstance(value, Real) else '...'}"
        for name, value in options.items()
        if value is not None and value is not False
    )
