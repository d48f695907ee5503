"""The model that ``direct=`` and ``covariates=`` ask for."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Incidence, Sparse, Tails
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import flag
from nx_backbone._data.presence import complement
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.model import NullModel
from nx_backbone._nulls.conditions.options import RECORD_KEYS, SCOPES, Conditions
from nx_backbone._nulls.direct.design import covariate_columns, design_of

#: Absences are held cell by cell.
_MOST_CELLS = 100_000_000


class Regression(NullModel):
    """No two agents are alike under it, so it tests pairs, and has no tails for classes."""

    name = "regression"
    title = "a logistic regression of each agent's memberships"
    description = "which allows for the agent's degree and for each artifact's size"
    option_scopes: ClassVar = {
        "covariates": "artifact",
        **{name: SCOPES[name] for name in ("strata", "prohibited", "tenure")},
    }
    record_keys: ClassVar = {
        "direct": bool,
        "covariates": str,
        "without_covariates": int,
        "candidates": int,
        **RECORD_KEYS,
    }

    def __init__(
        self,
        B: Incidence,
        *,
        direct: bool = False,
        covariates: Any = None,
        strata: Any = None,
        prohibited: Any = None,
        tenure: Any = None,
    ) -> None:
        super().__init__(B)
        self.classes, self.record["direct"] = np.arange(len(self.classes)), flag("direct", direct)
        conditions = Conditions.read(B, strata, prohibited=prohibited, tenure=tenure)
        columns = covariate_columns(B.artifacts, covariates)
        self.record |= conditions.record
        if columns:
            self.record["covariates"] = ", ".join(map(str, columns))
        self.design = design_of(B.matrix.shape[1], columns, conditions.strata)
        self.present = _present(B, conditions)

    def tails(self, cells: Cells) -> Tails:
        raise OptionError("The regression has no null distribution of a weight. Use backbone().")

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        given = ["all other agents' memberships"] * bool(record["direct"])
        if "covariates" in record:
            given.append(f"the artifacts' covariates ({record['covariates']})")
        if record.get("strata_count"):
            given.append(f"the artifacts' {record['strata_count']:,} strata")
        sentences = [
            f"Each pair was tested given {' and '.join(given) or 'nothing else'}, by a score test "
            "with saddlepoint tails from either end, and its affinity is the log odds ratio."
        ]
        if (edges := record.get("without_covariates")) is not None:
            sentences.append(f"Without the covariates, the same test kept {edges:,} of the pairs.")
        if "prohibited" in record:
            sentences.append(
                f"The {record['prohibited']:,} absent cells were left out of the fits."
            )
        if "candidates" in record:
            sentences.append(
                f"Only the {record['candidates']:,} pairs that stood out on their own were fitted; "
                "the others counted as tests with p = 1."
            )
        return sentences


def _present(B: Incidence, conditions: Conditions) -> Sparse | None:
    """Return the cells in which a membership was possible, unless all were."""
    marks, tenure = conditions.marks, conditions.tenure
    if marks is None and tenure is None:
        return None
    agents, artifacts = B.matrix.shape
    if agents * artifacts > _MOST_CELLS:
        raise ValueError(
            f"These data have {agents * artifacts:,} cells, too many for the regression to hold "
            "their absences. Pass the periods as strata=."
        )
    absent = sparse.csr_array((agents, artifacts), dtype=bool) if marks is None else marks != 0
    if tenure is not None:
        absent = absent + sparse.csr_array(tenure.outside(np.arange(agents), np.arange(artifacts)))
    return complement(absent)
