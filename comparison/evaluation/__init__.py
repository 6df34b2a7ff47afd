"""Reference values, consistency, scores, drift and linking. See docs/library.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from comparison.evaluation.estimators.auto import AUTO_EXPLAINED
from comparison.evaluation.methods import METHOD_TITLES, METHODS
from comparison.evaluation.record.coding import coded
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evaluation.rules import (
    REQUEST_FIELDS,
    Correlation,
    Exclusion,
    Link,
    Pair,
    Rules,
    check_rules,
    public_rules,
)
from comparison.evaluation.titles import (
    CAUSE_TITLES,
    CHOICE_TITLES,
    EXCLUSION_TITLES,
    FIELD_TITLES,
    TEST_TITLES,
    VERDICT_TITLES,
)

if TYPE_CHECKING:
    from comparison.evaluation.evaluation import Evaluation, evaluate

__all__ = [
    "AUTO_EXPLAINED",
    "CAUSE_TITLES",
    "CHOICE_TITLES",
    "EXCLUSION_TITLES",
    "FIELD_TITLES",
    "METHODS",
    "METHOD_TITLES",
    "REQUEST_FIELDS",
    "TEST_TITLES",
    "VERDICT_TITLES",
    "Correlation",
    "Evaluation",
    "EvaluationRecord",
    "Exclusion",
    "Link",
    "Pair",
    "Rules",
    "check_rules",
    "coded",
    "evaluate",
    "public_rules",
]


def __getattr__(name: str) -> object:
    # Whoever only reads rules or records should not wait for the steps of an evaluation to load.
    if name in ("Evaluation", "evaluate"):
        return getattr(import_module("comparison.evaluation.evaluation"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
