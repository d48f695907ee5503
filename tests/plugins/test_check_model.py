"""Every registered model passes ``check_model``, and each of its checks catches a fault."""

import re
import threading

import numpy as np
import pytest
from scipy.stats import poisson

import nx_backbone as nxb
from nx_backbone._engine.registry import models
from nx_backbone._pipeline import checks
from nx_backbone.plugin import EdgeModel, NullModel, Scores, StructuralModel, Tails, check_model
from tests.support import ROOT

NEEDED = {
    "fdsm": {"trials": 200, "seed": 1},
    "skeleton": {"parameter": 0.5, "seed": 1},
    "custom": {"parameter": 0.5, "score": "triangles", "normalize": "rank", "filter": "degree"},
}
VARIANTS = [
    ("fdsm", {"method": "analytic"}),
    ("sdsm", {"probabilities": "logit"}),
    ("polya", {"reinforcement": 0}),
    ("lspar", {"parameter": 0.5, "ties": "keep"}),
]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, None) for name, model in models().items() if name == model.name != "regression"),
        *VARIANTS,
    ],
)
def test_every_registered_model_passes(name, options):
    model = models()[name]
    usual = {"parameter": 0.3} if "parameter" in model.record_keys else {}
    check_model(model, **options or NEEDED.get(name, usual))


class Null(NullModel):
    name = "sound"

    def __init__(self, B, *, scale=1):
        super().__init__(B)
        self.record["scale"] = scale
        self.prepare()

    def prepare(self):
        pass

    def mean(self, cells):
        return self.degrees[cells.a] * self.degrees[cells.b] / self.B.matrix.shape[1]

    def tails(self, cells):
        return poisson_tails(cells.weight, self.mean(cells))


class Edge(EdgeModel):
    name = "sound"

    def tails(self):
        return poisson_tails(self.edges.weight, self.edges.weight.mean())


class Structural(StructuralModel):
    name, weighted = "sound", True

    def scores(self):
        return Scores(self.edges.weight, self.edges.weight > 2)


def poisson_tails(weight, mean):
    return Tails(mean, poisson.sf(weight - 1, mean), poisson.cdf(weight, mean))


def recording(**values):
    return {"prepare": lambda self: self.record.update(values)}


def writing(array, method):
    def faulty(self, *arguments):
        array(self)[:] = 1
        return method(self, *arguments)

    return {method.__name__: faulty}


def null_tails(function):
    return {"tails": lambda self, cells: Tails(1.0, *function(cells.weight))}


def null_mean(function):
    return {"mean": function}


def scores(function):
    return {"scores": lambda self: Scores(*function(self.edges.weight))}


FAULTS = [
    (Null, recording(steps=3), "record_keys: 'steps' is not declared"),
    (Null, recording(alpha=3), "record_keys: 'alpha' is one of the package's"),
    (Null, recording(scale=[1]), "record_keys: scale=[1] cannot be saved"),
    (Null, {"record_keys": {"scale": str}}, "record_keys: scale=1 has another type"),
    (Null, {"option_scopes": {"size": "agent"}}, "option_scopes: 'size' is no option"),
    (Null, {"option_scopes": {"scale": "row"}}, "option_scopes: 'row' is no scope"),
    (Null, null_tails(lambda w: (poisson.sf(w, 2), poisson.cdf(w, 2))), "tails: P(X >= 0) is"),
    (Null, null_tails(lambda w: (0.5 ** (w % 2), 1.0)), "tails: a tail grows"),
    (Edge, {"tails": lambda self: Tails(1, 0.4, 0.4)}, "tails: the two tails add up to less"),
    (Structural, scores(lambda w: (np.append(w, 1), w > 2)), "scores: a length is wrong"),
    (Structural, scores(lambda w: (w * np.inf, w > 2)), "scores: a score is not finite"),
    (Structural, scores(lambda w: (w, w % 2)), "scores: kept is not Boolean"),
    (Null, writing(lambda self: self.B.artifact_degrees, Null.tails), "data_unchanged: they"),
    (Edge, writing(lambda self: self.edges.weight, Edge.tails), "data_unchanged: they"),
    (Null, null_mean(lambda self, cells: self.B.agent_degrees[0]), "node_order: shuffled"),
    (Structural, scores(lambda w: (w, np.arange(len(w)) < 5)), "node_order: shuffled"),
    (Null, null_mean(lambda self, cells: 1 / self.B.matrix.nnz), "degenerate_data: with no memb"),
    (Null, {"prepare": lambda self: setattr(self, "lock", threading.Lock())}, "pickling: TypeE"),
    (
        Null,
        {"needs_data": False, "mean": lambda self, cells: self.B.matrix.nnz / 50},
        "pickling: a worker's copy gives other tails",
    ),
    (Null, null_mean(lambda self, cells: self.workers.count()), "workers: two runs differ"),
    (Null, null_mean(lambda self, cells: self.decision.alpha), "two_steps: backbone() and"),
    (Null, null_mean(lambda self, cells: cells.weight.mean()), "chosen_pairs: pairs= changes"),
    (Null, null_mean(lambda self, cells: 2 if self.B.between else 1), "chosen_pairs: between="),
]


@pytest.mark.parametrize("model", [Null, Edge, Structural])
def test_a_sound_model_passes_without_being_registered(model):
    check_model(model)
    assert "sound" not in models()


@pytest.mark.parametrize(("base", "members", "line"), FAULTS, ids=[line for *_, line in FAULTS])
def test_a_fault_is_named_with_its_fix(base, members, line):
    with pytest.raises(AssertionError, match="Model 'sound' failed") as error:
        check_model(type("Faulty", (base,), members))
    advice = getattr(checks, "_" + line.partition(":")[0]).__doc__
    assert re.search(f"^- {re.escape(line)}.*{re.escape(advice)}$", str(error.value), re.MULTILINE)


def test_every_check_has_a_fault_here_and_a_row_in_the_manual():
    names = [check.__name__[1:] for check in checks._CHECKS]
    assert {line.partition(":")[0] for *_, line in FAULTS} == set(names)
    page = (ROOT / "docs" / "extending.md").read_text("utf-8")
    assert re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE) == names


def test_a_wrong_call_is_not_a_failed_check():
    with pytest.raises(TypeError, match="no subclass of NullModel"):
        check_model(object)
    with pytest.raises(TypeError, match="has no option .?scael"):
        check_model(Null, scael=2)
    with pytest.raises(nxb.OptionError, match="parameter must"):
        check_model(models()["lspar"])
    with pytest.raises(ValueError, match=r"a tail outside \[0, 1\]"):
        check_model(type("Faulty", (Edge,), {"tails": lambda self: Tails(1, 2, 1)}))
