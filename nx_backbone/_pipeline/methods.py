"""Everything that ``model=`` can name: what each takes, and how it runs."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from nx_backbone._data.containers import Network
from nx_backbone._data.errors import OptionError, did_you_mean, listing
from nx_backbone._data.options import keywords_of, require_known
from nx_backbone._data.record import AUTO, THRESHOLD
from nx_backbone._engine.model import EdgeModel, Model, NullModel
from nx_backbone._engine.registry import models
from nx_backbone._engine.structure import StructuralModel
from nx_backbone._nulls.direct.model import Regression
from nx_backbone._nulls.fdsm.model import FDSM
from nx_backbone._pipeline.auto import run_auto
from nx_backbone._pipeline.direct import run_regression
from nx_backbone._pipeline.edges import Candidates, finish
from nx_backbone._pipeline.one_mode import MISSING_AS_ZERO, run_edge_model, run_structural
from nx_backbone._pipeline.request import Request, deliver
from nx_backbone._pipeline.saved import run_extraction
from nx_backbone._pipeline.threshold import run_threshold
from nx_backbone._pipeline.two_mode import run_null_model, run_projection


@dataclass(frozen=True)
class Method:
    """One value of ``model=``."""

    name: str
    run: Callable[[Request], Candidates]
    #: Its own; None if it takes any.
    options: tuple[str, ...] | None
    #: Those of them that have a value for each agent, artifact or cell.
    scopes: Mapping[str, str]
    model: type[Model] | None = None
    #: Whether two-mode data must be projected for it.
    one_mode: bool = False
    #: None if it makes a test. Otherwise, the values of ``pairs`` that it takes all the same.
    untested_pairs: tuple[str, ...] | None = None

    def check_options(self, options: Iterable[str], others: Iterable[str] = ()) -> None:
        """Raise for an option that it lacks; ``others`` are more names that may have been meant."""
        known = [*(self.options or ()), *others]
        require_known(f"Model {self.name!r}", options, self.options, partial(_hint, known=known))

    def attributes_named(self, options: Mapping[str, Any]) -> list[tuple[str, str]]:
        """Return each node attribute that these options name, and whose it is."""
        named = [(options.get(name), scope) for name, scope in self.scopes.items()]
        if "covariates" in self.scopes and isinstance(options.get("covariates"), list | tuple):
            named += [(name, "artifact") for name in options["covariates"]]
        return [(name, scope) for name, scope in named if isinstance(name, str) and scope != "cell"]

    def result(self, request: Request) -> Network:
        """Refuse what does not apply, run, and finish."""
        if self.one_mode:
            request.refuse_sides(f"Model {self.name!r}")
        if self.untested_pairs is not None:
            request.refuse_test(self.name, self.untested_pairs)
        return finish(self.run(request), request)


def method_of(model: type[Model]) -> Method:
    """Return the method of a plugin's class, or of a built-in one."""
    own = keywords_of(model)
    common: dict[str, Any] = {"name": model.name, "scopes": model.option_scopes, "model": model}
    if model is Regression:
        return Method(run=run_regression, options=own, **common)
    if issubclass(model, NullModel):
        return Method(run=partial(run_null_model, model), options=own, **common)
    if issubclass(model, EdgeModel):
        run, reading, untested = partial(run_edge_model, model), "weight", None
    else:
        assert issubclass(model, StructuralModel)
        run, untested = partial(run_structural, model), ("all",)
        reading = "weight" if model.weighted else "ignore_weights"
    options = None if own is None else (*own, reading)
    return Method(run=run, options=options, one_mode=True, untested_pairs=untested, **common)


PROJECTION = Method("projection", run_projection, (), {})
EXTRACTION = Method("extraction", run_extraction, (), {})
_WITHOUT_A_CLASS = {
    AUTO: Method(
        AUTO,
        run_auto,
        (*(keywords_of(FDSM) or ()), "direct", "covariates", "weight"),
        {**FDSM.option_scopes, **Regression.option_scopes},
    ),
    THRESHOLD: Method(
        THRESHOLD,
        run_threshold,
        ("upper", "lower", "diagonal", "weight"),
        {},
        untested_pairs=("all", MISSING_AS_ZERO),
    ),
}


def method_names() -> list[str]:
    """Return what ``model=`` accepts, without the aliases."""
    return list(dict.fromkeys([*_WITHOUT_A_CLASS, *(model.name for model in models().values())]))


def method_named(name: object) -> Method:
    """Return the method with this name or alias."""
    key = name.lower() if isinstance(name, str) else ""
    if key in _WITHOUT_A_CLASS or key in models():
        return _WITHOUT_A_CLASS.get(key) or method_of(models()[key])
    names = method_names()
    raise OptionError(
        f"Unknown model {name!r}.{did_you_mean(name, names)} Choose from {listing(names, 99)}."
    )


def null_model_named(name: object) -> type[NullModel]:
    """Return a null model of two-mode data. That of ``"auto"`` is FDSM."""
    kinds = {key: kind for key, kind in models().items() if issubclass(kind, NullModel)}
    kinds.pop(Regression.name)  # which has no distributions to show or to draw from
    names, key = [kind.name for kind in kinds.values()], str(name).lower()
    if (kind := ({AUTO: FDSM} | kinds).get(key)) is None:
        raise OptionError(
            f"{name!r} is not a null model of two-mode data.{did_you_mean(name, names)} Choose "
            f'from {listing(dict.fromkeys(names), 99)}; curveball trades are "fdsm".'
        )
    return kind


def _hint(option: str, known: Collection[str]) -> str:
    """Return a sentence that names the model with this option, or a similar known option."""
    if option == "missing_as_zero":  # R backbone's name
        return ' Use pairs="missing_as_zero" for a weighted graph, or else pairs="all".'
    if option in FDSM.option_scopes:
        return ' It works with model="fdsm".'
    for model in models().values():
        if option in (keywords_of(model) or ()):
            return f" It belongs to model={model.name!r}."
    return did_you_mean(option, known)


def run(method: Method, data: Any, /, output: str | None = None, **keywords: Any) -> Any:
    """Answer a public function's call."""
    request = Request.of(data, **keywords)
    return deliver(lambda: method.result(request), output, request.workers)


def p_values(
    kind: type[Model], data: Any, shared: Mapping[str, Any], known: type, /, **own: Any
) -> Any:
    """Answer a model's own function. The TypedDict ``known`` has its ``shared`` keywords."""
    method, names = method_of(kind), known.__annotations__
    method.check_options(shared.keys() - names.keys(), others=names)
    return run(method, data, **shared, **own)
