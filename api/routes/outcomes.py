"""An evaluation's request and answer."""

from typing import Any

from pydantic import Field, RootModel, create_model

from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.protocol import Protocol
from comparison.quantities.validation import Lenient, Prose
from comparison.workflow.editing import EditedVersion
from comparison.workflow.evaluating.evaluations import CHANGEABLE, StoredEvaluation
from comparison.workflow.views import AsStored


class RuleChanges(Lenient):
    """Only the rules that are sent change, and they are checked together with the protocol's others."""

    reason: Prose = Field("", description="Required where a rule that was fixed at opening changes.")
    version: EditedVersion = None

    def changes(self) -> dict[str, object]:
        return self.model_dump(mode="json", exclude_unset=True, exclude={"reason", "version"})


_RULES: dict[str, Any] = {
    name: (Protocol.model_fields[name].annotation, Protocol.model_fields[name]) for name in CHANGEABLE
}
EvaluationRequest: Any = create_model("EvaluationRequest", __base__=RuleChanges, __doc__=RuleChanges.__doc__, **_RULES)


class EvaluationView(RootModel[AsStored[EvaluationRecord]]):
    """An evaluation: see docs/library.md."""


class StoredEvaluationView(RootModel[AsStored[StoredEvaluation]]):
    """An evaluation that is stored, with its number."""
