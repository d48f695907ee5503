"""The overloads, TypedDicts and Literals say what the functions really take."""

import inspect
import re
from typing import Literal, get_args, get_origin, get_overloads, get_type_hints

import networkx as nx
import pytest

import nx_backbone as nxb
from nx_backbone._data.options import keywords_of
from nx_backbone._engine.registry import file_formats, structural_models
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.methods import method_named, method_names

OVERLOADED = [
    "backbone",
    "extract",
    "project",
    "read_bipartite",
    "from_edgelist",
]


def parameters(function):
    """Each named parameter's type, and the names of those that may be given by position."""
    listed = inspect.signature(function, eval_str=False).parameters.values()
    named = {p.name: p.annotation for p in listed if p.kind is not p.VAR_KEYWORD}
    return named, [p.name for p in listed if p.kind is p.POSITIONAL_OR_KEYWORD]


def unpacked(overload):
    """The keys of an overload's TypedDict, or None if it takes any keyword."""
    name = inspect.getfullargspec(overload).varkw
    if name is None:
        return {}
    hint = overload.__annotations__[name]
    inside = get_args(eval(hint, overload.__globals__) if isinstance(hint, str) else hint)
    keys = get_type_hints(inside[0]) if inside else None
    return keys and {name: hint for name, hint in keys.items() if name != "backend"}


def names_in(alias):
    if get_origin(alias) is Literal:
        return set(get_args(alias))
    return {name for part in get_args(alias) for name in names_in(part)}


@pytest.mark.parametrize("name", OVERLOADED)
def test_each_overload_has_the_functions_parameters(name):
    function = getattr(nxb, name)
    assert get_overloads(function)
    real, positional = parameters(function)
    for overload in get_overloads(function):
        own, leading = parameters(overload)
        assert leading == positional
        if (keys := unpacked(overload)) is None:
            continue
        assert real.keys() <= {*own, *keys}
        if not inspect.getfullargspec(function).varkw:
            assert {*own, *keys} == real.keys()
            hints = get_type_hints(function)
            assert keys == {key: hints[key] for key in keys}


@pytest.mark.usefixtures("fresh_plugins")
def test_backbone_lists_every_built_in_model_and_its_options():
    assert names_in(t.ModelName) == set(method_names())
    sparsifiers = {name for name, model in structural_models().items() if not model.weighted}
    assert names_in(t.SparsifierName) == sparsifiers
    options = {option for name in method_names() for option in method_named(name).options}
    assert get_type_hints(t.Backbone).keys() - parameters(nxb.backbone)[0].keys() == {
        *options,
        "backend",
    }


@pytest.mark.usefixtures("fresh_plugins")
def test_read_bipartite_lists_every_built_in_format_and_its_options():
    readers = {name: found.read for name, found in file_formats().items() if found.read}
    assert names_in(t.Format) == readers.keys()
    options = {option for read in readers.values() for option in keywords_of(read)}
    assert get_type_hints(t.Reading).keys() == {
        "format",
        "progress",
        "member",
        "max_expansion",
        *options,
    } - {"node_columns"}


B, G = nx.davis_southern_women_graph(), nx.Graph(nx.karate_club_graph().edges)
CUSTOM = {"model": "custom", "parameter": 0.5, "score": "jaccard", "filter": "threshold"}


@pytest.mark.parametrize(
    ("alias", "function", "data", "option", "others"),
    [
        (t.Alternative, nxb.backbone, B, "alternative", {}),
        (t.Correction, nxb.backbone, B, "correction", {}),
        (t.Output, nxb.project, B, "output", {}),
        (t.EdgeLayout, nxb.from_edgelist, [], "layout", {}),
        (t.Missing, nxb.from_edgelist, [], "missing", {}),
        (t.Layout, nxb.read_bipartite, __file__, "layout", {"format": "csv"}),
        (t.Pairs, nxb.sdsm, B, "pairs", {}),
        (t.TailMethod, nxb.sdsm, B, "tails", {}),
        (t.Probabilities, nxb.sdsm, B, "probabilities", {}),
        (t.FdsmMethod, nxb.fdsm, B, "method", {}),
        (t.BinarizeMethod, nxb.binarize, B, "method", {}),
        (t.EdgePairs, nxb.lans, nx.karate_club_graph(), "pairs", {}),
        (t.RankAt, nxb.lans, nx.karate_club_graph(), "rank_at", {}),
        (t.Ties, nxb.sparsify, G, "ties", CUSTOM),
        (t.Score, nxb.sparsify, G, "score", CUSTOM),
        (t.Normalize, nxb.sparsify, G, "normalize", CUSTOM),
        (t.Filter, nxb.sparsify, G, "filter", CUSTOM),
    ],
)
@pytest.mark.usefixtures("fresh_plugins")
def test_a_literal_has_the_values_that_the_error_offers(alias, function, data, option, others):
    with pytest.raises(nxb.OptionError, match="Choose from") as error:
        function(data, **others | {option: "?"})
    offered = re.findall(r"'([\w-]+)'", str(error.value).partition("Choose from")[2])
    assert {name.lower() for name in names_in(alias)} == set(offered)
