"""The labs and points that rules name, and the part of the rules that participants may read."""

from collections.abc import Collection, Iterator, Mapping

from comparison.errors import InputError, Path, Problem
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evaluation.rules.model import FIGURE_FIELDS, FORMER_DEFAULT_METHOD, RULES, Rules
from comparison.language import translator

_ = translator("evaluation")


def as_stored(content: Mapping[str, object]) -> dict[str, object]:
    """Stored rules, or a stored protocol, with the method that held when they were stored."""
    return {"method": FORMER_DEFAULT_METHOD, **content}


def rules_of(record: EvaluationRecord) -> Rules:
    """The rules by which a record was evaluated."""
    return Rules.model_validate(as_stored(record["rules"]))


def named_labs(rules: Rules) -> Iterator[tuple[Path, str]]:
    """Each lab that the rules name, with the field that does."""
    if rules.reference_lab:
        yield ("reference_lab",), rules.reference_lab
    for field in ("exclusions", "links"):
        yield from (((field, i, "lab"), entry.lab) for i, entry in enumerate(getattr(rules, field)))
    for i, correlation in enumerate(rules.correlations):
        yield from ((("correlations", i, "labs", j), lab) for j, lab in enumerate(correlation.labs))


def named_points(rules: Rules) -> Iterator[tuple[Path, str]]:
    """Each point that the rules name, with the field that does."""
    for field in FIGURE_FIELDS:
        if isinstance(figure := getattr(rules, field), dict):
            yield from (((field, point), point) for point in figure)
    for field in ("exclusions", "links", "correlations"):
        yield from (((field, i, "point"), entry.point) for i, entry in enumerate(getattr(rules, field)) if entry.point)
    for i, pair in enumerate(rules.pairs):
        yield from ((("pairs", i, "a"), pair.a), (("pairs", i, "b"), pair.b))


def check_rules(rules: Rules, points: Collection[str], labs: Collection[str] | None = None) -> None:
    """Refuse rules that name an unknown point or, if `labs` is given, an unknown lab."""
    some_points, some_labs = list(points)[:20], list(labs or ())[:20]
    problems = [
        Problem(_("“{name}” is not one of the points: {known}", name=point, known=some_points), path)
        for path, point in named_points(rules)
        if point not in points
    ]
    problems += [
        Problem(_("“{name}” is not one of the labs: {known}", name=lab, known=some_labs), path)
        for path, lab in named_labs(rules)
        if labs is not None and lab not in labs
    ]
    if problems:
        raise InputError(problems)


PUBLIC_FIELDS = tuple(name for name, rule in RULES.items() if rule.public)


def public_rules(rules: Rules) -> Rules:
    """What a participant may read before the draft: no lab's name, and no figure that hints at the answer."""
    return Rules.model_validate({name: getattr(rules, name) for name in PUBLIC_FIELDS} | {"method": rules.basis})
