"""The rules of an evaluation: the options of `bidui evaluate`, and the same fields of a comparison."""

from comparison.evaluation.rules.entries import Correlation, Exclusion, Link, Pair, figure_at
from comparison.evaluation.rules.model import (
    DEFAULT_METHOD,
    FIGURE_FIELDS,
    GIVEN,
    ONLY_POINT,
    REQUEST_FIELDS,
    RULES,
    Rules,
)
from comparison.evaluation.rules.naming import (
    PUBLIC_FIELDS,
    as_stored,
    check_rules,
    named_labs,
    named_points,
    public_rules,
    rules_of,
)

__all__ = [
    "DEFAULT_METHOD",
    "FIGURE_FIELDS",
    "GIVEN",
    "ONLY_POINT",
    "PUBLIC_FIELDS",
    "REQUEST_FIELDS",
    "RULES",
    "Correlation",
    "Exclusion",
    "Link",
    "Pair",
    "Rules",
    "as_stored",
    "check_rules",
    "figure_at",
    "named_labs",
    "named_points",
    "public_rules",
    "rules_of",
]
