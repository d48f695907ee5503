"""The ties that differ between two sets of artifacts, by Zelen's exact test of equal affinities.

Given the sum t of a pair's two weights, a common affinity cancels: P(x) ~ P1(t - x) P2(x).
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._analysis.comparison import with_labels
from nx_backbone._data.between import restrict
from nx_backbone._data.categories import label_key
from nx_backbone._data.containers import Array, Between, Incidence, Network, some_nodes
from nx_backbone._data.errors import BackboneWarning, did_you_mean, warn, warnings_held
from nx_backbone._data.independence import require_independent
from nx_backbone._data.options import MAX_EDGES, keywords_of, require_known, rereadable
from nx_backbone._data.periods import busiest_apart
from nx_backbone._data.presence import unless_full
from nx_backbone._data.record import facts_of, read_record
from nx_backbone._engine.affinity import Tilted
from nx_backbone._engine.classes import EVEN_SAMPLE, systematic_sample
from nx_backbone._engine.distributions import TIE, Distributions, NullTable
from nx_backbone._engine.kernels.buffers import (
    NO_WEIGHT,
    class_pair_numbers,
    class_pairs,
    distinct,
    end_to_end,
    run_bounds,
    weights_of,
)
from nx_backbone._engine.model import SMALLEST_TAIL, NullModel, fit
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.edges import Candidates, EdgeTests, finish
from nx_backbone._pipeline.methods import null_model_named
from nx_backbone._pipeline.parts import Splitter
from nx_backbone._pipeline.request import Request, Sets, deliver, to_incidence
from nx_backbone._pipeline.two_mode import PairTails, data_record

#: The weights of one task's pairs add up to about this.
_TASK_WEIGHT = 2_000_000
#: One product gives both of a pair's weights, if the second set's artifacts count so many times.
_SECOND = 1 << 32
#: A smaller tail is worked out again, from whole distributions.
_FAR = 1e-3
_OF_SAMPLING = ("method", "trials", "seed", "burn_in", "thinning")
_OTHER_OPTIONS = ("nodes", "side", "side_attr", "n_jobs", "progress")


@dispatchable
def changes(
    before: Any,
    after: Any,
    *,
    model: t.ModelName = "auto",
    alpha: float = 0.05,
    alternative: t.Alternative = "two-sided",
    correction: t.Correction = "auto",
    between: Sets = None,
    independent: bool = False,
    output: t.Output = None,
    max_edges: int | None = MAX_EDGES,
    **options: Any,
) -> Any:
    """Return the signed graph of the ties that grew (+1) or faded (-1).

    Each pair is tested for a difference in its affinity, so neither more data nor busier agents
    make a change. Two backbones that are compared edge by edge differ mostly by chance.

    Parameters
    ----------
    before, after : graph, matrix or DataFrame
        Two sets of artifacts, such as two periods or cases and controls, as for `backbone`. Agents
        are matched by label. Those with memberships in only one count in its null model alone.
    model : str
        A null model that has affinities. ``"auto"`` is FDSM, which is never sampled here.
    alpha, alternative, correction, between, independent, output, max_edges
        As in `backbone`. ``"greater"`` looks only for ties that grew.
    **options
        The conditions of `fdsm`, such as ``strata``, and ``nodes``, ``side``, ``side_attr``,
        ``n_jobs`` and ``progress``. A list or a mask covers the artifacts of both, in that order.

    Returns
    -------
    graph
        The agents that are in both. Edges have ``sign``, ``p_value``, ``affinity_before``,
        ``affinity_after`` and ``observed_before``. ``observed`` is the weight in ``after``, and
        ``expected`` what it would be without a change. A tie also grows if opposition fades.

    See Also
    --------
    polarization : One figure for all ties within and between groups.

    Examples
    --------
    >>> import numpy as np
    >>> before, after = np.random.default_rng(0).random((2, 30, 400)) < 0.3
    >>> after[1, :200] = after[0, :200]
    >>> list(nxb.changes(before, after).edges(data="sign"))
    [(0, 1, 1)]
    """
    kind = null_model_named(model)
    own = keywords_of(kind) or ()
    known = [name for name in (*own, *_OTHER_OPTIONS) if name not in _OF_SAMPLING]
    require_known("changes()", options, known, lambda name: did_you_mean(name, known))
    if "method" in own:
        options["method"] = "analytic"
    test = {"alpha": alpha, "alternative": alternative, "correction": correction}
    request = Request.of(
        (before, after), between=between, independent=independent, max_edges=max_edges,
        **test, **rereadable(options),
    )  # fmt: skip
    return deliver(lambda: finish(_test_changes(kind, request), request), output, request.workers)


def _test_changes(kind: type[NullModel], request: Request) -> Candidates:
    B, models, classes = _fit_both(kind, request)
    decision, first = request.decision, models[0].B.matrix.shape[1]
    assert decision is not None
    tilted = [Tilted(model) for model in models]
    pairs = _Pairs(B, first, [model.portable() for model in tilted], classes, decision.alpha)
    found, table = [np.empty((8, 0))], _Sample()
    with request.workers.stage("Tails", len(pairs.tasks), "blocks") as stage:
        for parts in request.workers.run_if_long(_Pairs.test, pairs, pairs.tasks):
            for rows, *sample in parts:
                found.append(rows)
                table.add(*sample)
            stage.advance(1)
    rows = np.hstack(found)
    counts = np.ones(rows.shape[1], dtype=np.int64)
    if rest := table.total - len(counts):  # one test stands for all whose tails are large
        rows, counts = np.column_stack([[0, 0, 0, 0, 0, 1, 1, 0], rows]), np.append(rest, counts)
    rows = rows[:, np.lexsort((rows[1], rows[0]))]
    source, target, *weights = rows[:4].astype(np.int64)
    tests = EdgeTests(Network((), source, target))
    tests.counts = counts
    columns = dict(zip(("expected", "p_upper", "p_lower", "z"), rows[4:], strict=True))
    record = data_record(B) | _model_record(models)
    record |= {"artifacts_before": first, "independent": request.independent or None}
    record["period_last"] = facts_of(models[1].B.agents.graph_attrs).period_last
    candidates = Candidates(
        B.agents, tests, weights[1], {"observed_before": weights[0], **columns}, record
    )
    candidates = candidates.tested(decision, table, columns["z"])

    assert candidates.verdict is not None
    kept, columns = candidates.verdict.sign != 0, dict(candidates.columns)
    for name, model, own, weight in zip(("before", "after"), tilted, classes, weights, strict=True):
        columns[f"affinity_{name}"] = affinity = np.zeros(len(kept))
        affinity[kept] = model.affinities(own[source[kept]], own[target[kept]], weight[kept])[0]
    return replace(candidates, columns=columns, model=kind)


def _fit_both(
    kind: type[NullModel], request: Request
) -> tuple[Incidence, list[NullModel], list[Array]]:
    """Return the pooled data of the agents in both sets, each set's model, and their classes."""
    prohibited = request.options.get("prohibited")
    given = [with_labels(replace(request, data=data).adapted().data) for data in request.data]
    if any(isinstance(data, Network) and read_record(data.graph_attrs).result for data in given):
        raise ValueError("changes() takes two-mode data, not backbones. Pass each set's own data.")
    sets = [to_incidence(data, request.sides, None, prohibited) for data in given]
    pooled, places = _pooled(*sets)
    pooled = restrict(pooled, request.between)
    active = [np.sort(rows[B.agent_degrees > 0]) for B, rows in zip(sets, places, strict=True)]
    if len(common := np.intersect1d(active[0], active[1])) < 2:
        raise ValueError(
            "Fewer than two agents have memberships in both sets. Give each the same label in both."
        )
    splitter, start, models = Splitter(pooled, request.options, kind.option_scopes), 0, []
    for B, rows in zip(sets, places, strict=True):
        part, options = splitter.of(np.arange(start, start := start + B.matrix.shape[1]))
        # Each set has its own absences and attributes: an agent may have changed its party.
        own = (order := np.argsort(rows))[B.agent_degrees[order] > 0]
        present = None if B.present is None else unless_full(B.present[own])
        agents = some_nodes(B.agents, own)
        part = replace(part, agents=agents, artifacts=B.artifacts, present=present)
        if not request.independent:
            require_independent(part)
        models.append(fit(kind, part, options, request.workers))
        if not models[-1].has_distributions:
            raise ValueError(
                f"Model {kind.name!r} has no null distributions for these data, as happens to FDSM "
                'if they are almost perfectly nested. Use model="hypergeometric".'
            )
        if len(busiest_apart(part)[0]):
            PairTails(models[-1], "all")  # refuses absences that would pass for opposition
    classes = [x.classes[rows.searchsorted(common)] for x, rows in zip(models, active, strict=True)]
    between = pooled.between and Between(*(members[common] for members in pooled.between))
    agents = some_nodes(pooled.agents, common)
    B = replace(pooled, matrix=pooled.matrix[common], agents=agents, between=between)
    return B, models, classes


def _model_record(models: list[NullModel]) -> dict[str, Any]:
    """Return the options of both models, with their fixed cells added up and the larger error."""
    with warnings_held():  # their remedy, to sample, is none here
        for model in models:
            model.warn_of_limits()
    both: list[dict[str, Any]] = [model.record for model in models]
    record = both[0] | both[1]
    for name, join in (("required", sum), ("prohibited", sum), ("overlooked_variance", max)):
        if name in record:
            record[name] = join([own.get(name, 0) for own in both])
    for caution in models[0].cautions(record):
        warn(f"Some changes may be missed: {caution}.", BackboneWarning)
    return record | {"model": models[0].name, "constraint_blocks": None}


def _pooled(*sets: Incidence) -> tuple[Incidence, list[Array]]:
    """Return all agents by the artifacts of both sets, and the rows of each set's agents."""
    before, after = (B.agents for B in sets)
    # One file may spell an ID as 14009 and the other as 14009.0.
    spelt = {label_key(label): label for label in before.nodes}
    own, others = set(before.nodes), set(after.nodes)
    found = ((x, spelt.get(label_key(x), x)) for x in after.nodes)
    labels = before.nodes, [x if x in own or twin in others else twin for x, twin in found]
    row = {label: k for k, label in enumerate(dict.fromkeys([*labels[0], *labels[1]]))}
    places, parts = [], []
    for B, agents in zip(sets, labels, strict=True):
        is_unnamed = isinstance(B.agents.nodes, range) or not B.agents.named
        Network(agents).require_unique_labels()
        if is_unnamed and len(row) > len(agents):
            raise ValueError(
                "The two sets have different agents, and no labels to match them by. Name the rows "
                "or the vertices."
            )
        places.append(rows := np.array([row[label] for label in agents], dtype=np.int64))
        cells, shape = B.matrix.tocoo(), (len(row), B.matrix.shape[1])
        parts.append(sparse.csr_array((cells.data, (rows[cells.row], cells.col)), shape))
    added = np.arange(len(before.nodes), len(row))
    attrs = before.node_attrs and [*before.node_attrs, *[{}] * len(added)]
    pooled = replace(
        sets[0],
        matrix=sparse.hstack(parts, format="csr"),
        agents=replace(before, nodes=list(row), node_attrs=attrs),
        artifacts=Network([*sets[0].artifacts.nodes, *sets[1].artifacts.nodes]),
        agent_ids=np.append(sets[0].agent_ids, added),
        present=None,
    )
    return pooled, places


class _Pairs:
    """The pairs that share an artifact, in ``tasks`` of two bands of agents each.

    Agents of similar degree go together, so that few class pairs are solved for several tasks.
    """

    def __init__(
        self, B: Incidence, first: int, models: list[Any], classes: list[Array], alpha: float
    ) -> None:
        self._matrix, self._between, self._first = B.matrix.astype(np.int64), B.between, first
        self._models, self._classes, self._alpha = models, classes, alpha
        agents = np.argsort(B.agent_degrees, kind="stable")
        if B.between is not None:
            agents = agents[np.logical_or(*B.between)[agents]]
        work = (B.matrix @ B.artifact_degrees)[agents].cumsum()
        band = work // (work.max(initial=1) * _TASK_WEIGHT) ** 0.5
        self._bands = np.split(agents, run_bounds(band)[1:-1])
        self.tasks = list(combinations_with_replacement(range(len(self._bands)), 2))

    def test(self, one: int, other: int) -> list[tuple[Any, ...]]:
        """Return parts: a column for each pair with a tail below alpha, and a sample of all."""
        left, right = (self._matrix[self._bands[band]] for band in (one, other))
        left.data[left.indices >= self._first] = _SECOND
        shared = (left @ right.T).tocoo()
        u, v = self._bands[one][shared.row], self._bands[other][shared.col]
        tested = (u < v) | (one != other)
        if self._between is not None:
            first, second = self._between
            tested &= first[u] & second[v] | first[v] & second[u]
        both, parts = shared.data[tested], []
        pairs = np.array([u[tested], v[tested], both & (_SECOND - 1), both // _SECOND])
        for whole in (False, True):
            if not pairs.size:
                break
            null, tails = self._tails(pairs, whole=whole)
            settled = whole | ((tail := np.minimum(tails[1], tails[2])) >= _FAR)
            low = tail < self._alpha
            low[tails[1:3].argmin(axis=1)] = True  # an empty result names the smallest tail
            low &= settled
            rows = np.vstack([np.sort(pairs[:2, low], axis=0), pairs[2:, low], tails[:, low]])
            size = EVEN_SAMPLE // len(self.tasks) + 100
            drawn, inclusion = systematic_sample(null.sd * settled, size)
            entries = weights_of(null.start[drawn], end_to_end(null.size[drawn]))
            fields = [x[drawn] for x in (null.first, null.size, null.mean, null.sd)]
            sample: Any = *fields, null.upper[entries], null.lower[entries]
            parts.append((rows, inclusion, Distributions(*sample), int(settled.sum())))
            pairs = pairs[:, ~settled]
        return parts

    def _tails(self, pairs: Array, *, whole: bool) -> tuple[Distributions, Array]:
        """Return the second weights' distributions, and rows of their means, both tails and z.

        Unless ``whole``, each set's distribution reaches only some deviations past its weight.
        """
        from nx_backbone._engine.kernels.tails import tilted_probabilities

        sides = []
        for model, classes, weight in zip(self._models, self._classes, pairs[2:], strict=True):
            numbers, pair = distinct(class_pair_numbers(classes[pairs[0]], classes[pairs[1]]))
            lowest, highest = np.full(len(numbers), 0 if whole else NO_WEIGHT), 0 * numbers
            np.minimum.at(lowest, pair, weight)
            np.maximum.at(highest, pair, pairs[2] + pairs[3] if whole else weight)
            found = model.ratios(*class_pairs(numbers), lowest, highest)
            least, most, zero = found.spans.T.take(pair, axis=1)
            # An approximation may end before a weight that was observed.
            sides.append((weight.clip(least, most), least, most, zero, found.ratios))
        (before, least, most, start, earlier), (after, low, high, zero, later) = sides
        total = before + after
        low, high = np.maximum(low, total - most), np.minimum(high, total - least)
        runs = end_to_end(size := high - low + 1)
        with np.errstate(all="ignore"):  # a window's last ratio is not read
            ratios = later[weights_of(zero + low, runs)]
            ratios /= earlier[-weights_of(low + 1 - total - start, runs)]
        windows, pmf = np.column_stack([low, high, runs[:-1] - low]), np.zeros(len(ratios))
        tilted_probabilities(ratios, windows, 1.0, pmf)
        null = Distributions.from_probabilities(low, size, pmf)
        z = np.divide(after - null.mean, null.sd, out=0 * null.sd, where=null.sd > 0)
        tails = np.array([*null.tails_at(np.arange(len(after)), after), z])
        return null, np.where(abs(tails) < SMALLEST_TAIL, 0, tails)


class _Sample(NullTable):
    """The distributions of some of the pairs, for the correction and the chance edges."""

    def __init__(self) -> None:
        self.pairs, self.total, self.unseen, self.depth = np.empty(0), 0, 0.0, 1.0
        self.shuffled, self.tie = None, TIE
        self._batches: list[tuple[Array, Distributions]] = []

    def add(self, inclusion: Array, batch: Distributions, pairs: int) -> None:
        """Add a sample of so many pairs, and the chance that each had to be in it."""
        self._batches += [(1 / inclusion, batch)] if len(inclusion) else []
        self.pairs, self.total = np.append(self.pairs, 1 / inclusion), self.total + pairs
        self.unseen = (1 / inclusion[inclusion < 1]).max(initial=self.unseen)
        self.depth = 1e-3 / max(self.total, 1)

    def __iter__(self) -> Iterator[tuple[Array, Distributions]]:
        return iter(self._batches)
