"""Reading back how a result was made."""

from typing import Any

from nx_backbone._api.inputs import to_network
from nx_backbone._data.containers import Network
from nx_backbone._data.options import keywords_of
from nx_backbone._inference.model import Model
from nx_backbone._inference.record import THRESHOLD, read_record
from nx_backbone._plugins.registry import models

_COUNTS = (
    "agents",
    "artifacts",
    "memberships",
    "tests",
    "significant",
    "undecided",
    "trials_needed",
)


def provenance(G: Any) -> tuple[Network, dict[str, Any]]:
    """Return a result and its record, or raise if it has none."""
    network = to_network(G)
    record = read_record(network.graph_attrs)
    if "agents" not in record:
        raise ValueError(
            "This graph does not record how it was made. Pass a result of nx_backbone, as a graph "
            "or an edge table; GraphML and JSON keep the record, but GEXF and matrices do not."
        )
    # igraph's files turn every number into a float.
    model = model_of(record)
    whole = [name for name, kind in model.record_keys.items() if kind is int] if model else []
    return network, record | {n: int(record[n]) for n in (*_COUNTS, *whole) if n in record}


def model_of(record: dict[str, Any]) -> type[Model] | None:
    """Return the model's class, unless it was a threshold or its plugin is gone."""
    return models().get(str(record.get("model")).lower())


def options_of(record: dict[str, Any]) -> dict[str, Any]:
    """Return the recorded values that are options of the method."""
    names = ["upper", "lower", "diagonal"]
    if model := model_of(record):
        keywords = keywords_of(model) or ()
        names = [name for name in (*model.record_keys, *keywords) if name in keywords]
    return {name: record[name] for name in names if name in record}


def model_title(record: dict[str, Any]) -> str:
    """Return a noun phrase for the method."""
    if "model" not in record:
        return "none (a weighted projection)"
    if record["model"] == THRESHOLD:
        return "a universal threshold"
    model = model_of(record)
    return model.title if model and model.title else f"the {record['model']} model"
