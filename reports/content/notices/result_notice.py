"""A participant's result notice (比对结果通知单): one page to sign, with any remarks after it.

It holds the reference values and no other lab's name or result.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.dossier.standing import OUTCOME_TITLES
from comparison.evaluation import EXCLUSION_TITLES
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.language import translator
from reports.content.notices import retests
from reports.content.parts import (
    budget_tables,
    cautions,
    conclusions,
    declarations,
    departures,
    front,
    method,
    points,
    recalculation,
    review,
)
from reports.content.parts.figures import Rounding
from reports.content.parts.reading import at_points, is_given, points_of, score_at, verdict_of
from reports.document import Column, Document, Facts, Paragraph, Part, Section, Table, is_empty, known, table
from reports.text import Joined, Symbol, Words, clauses, sentences

_ = translator("reports")


def notice(dossier: Dossier, evaluation: EvaluationRecord, lab: str) -> Document:
    own = [(point, result) for point in points_of(dossier) for result in point["results"] if result["lab"] == lab]
    sheet = Section(_("Remarks on your results"), _remarks(dossier, lab, own), appendix=True, runs_on=True)
    retested = [replace(each, appendix=True) for each in retests.sections(dossier) if isinstance(each, Section)]
    attached = not is_empty(sheet) or bool(retested)
    parts: list[Part] = [
        front.amendment(dossier),
        _replacement(dossier),
        cautions.pulled(dossier, lab),
        _results(dossier, own) if own else None,
        Paragraph(sentences(*_verdict(dossier, lab, own), _("The appendix has more.") if attached else None)),
        *retests.conclusions(dossier),
        _corrective_action(dossier, lab, own),
        front.authorisation(dossier),
        _footnote(dossier),
        sheet,
        *retested,
    ]
    return replace(
        front.issued_by_pilot(dossier, _("Notice of Comparison Results"), parts),
        number=_number(dossier, lab),
        facts=_facts(dossier, lab),
        draft=not dossier.final,
        marking=front.CONFIDENTIAL,
        worksheets=[recalculation.scores(dossier, lab)] if own else [],
    )


def _code(dossier: Dossier, lab: str) -> str | None:
    return lab if dossier.coded else next((each.code for each in dossier.labs if each.lab == lab), None)


def _number(dossier: Dossier, lab: str) -> str:
    """The edition's number and the lab's code. A notice that follows a retest adds that retest's number."""
    retest = f"R{dossier.after_retest}" if dossier.after_retest else None
    # With no number in the protocol, an amended notice must still differ from the one that it replaces.
    amendment = f"A{dossier.version - 1}" if dossier.final and dossier.version > 1 else None
    return "-".join(filter(None, (front.edition_number(dossier) or amendment, _code(dossier, lab), retest)))


def _replacement(dossier: Dossier) -> Paragraph | None:
    if not dossier.after_retest:
        return None
    return Paragraph(
        _("This notice follows retest {number}, and replaces the one before.", number=dossier.after_retest)
    )


def _facts(dossier: Dossier, lab: str) -> list[tuple[Words, Words]]:
    code, name = _code(dossier, lab), dossier.reader_name or ("" if dossier.coded else lab)
    item = dossier.protocol.artifact if dossier.protocol else None
    return known(
        (_("Laboratory"), _("{name} (code {code})", name=name, code=code) if name and code else name or code),
        (_("Artifact"), " ".join(filter(None, (item.name, item.model, item.serial))) if item else None),
        (_("Reference value"), method.reference_title(dossier)),
        (_("Issued under"), Joined(tuple(value for _label, value in front.edition(dossier)), " · ")),
        (_("Outcome"), _outcome(dossier, lab)),
    )


def _outcome(dossier: Dossier, lab: str) -> Words | None:
    standing = conclusions.standings_in(dossier).get(lab)
    if standing is None or standing["outcome"] == "undecided":
        return None
    title, remark = OUTCOME_TITLES[standing["outcome"]], conclusions.qualified(standing)
    return _("{outcome} ({remark})", outcome=title, remark=remark) if remark else title


def _footnote(dossier: Dossier) -> Paragraph | None:
    facts = front.contact(dossier) + known((_("Evidence hash (SHA-256)"), dossier.evidence_hash))
    lines = tuple(_("{place}: {text}", place=label, text=value) for label, value in facts)
    return Paragraph(Joined(lines, "\n"), "note") if lines else None


def _verdict(dossier: Dossier, lab: str, own: Sequence[conclusions.Scored]) -> Iterator[Words]:
    if not own:
        if not dossier.retests:
            yield _("No result of your laboratory was evaluated, so there is no verdict.")
        return
    if dossier.retests:
        yield _("The table gives your first results. Where there is a retest, the newest counts in their place.")
    found = conclusions.results_by_grade(dossier)[lab]
    passed = len(found.get("satisfactory", ()))
    if passed == len(own):
        yield _("Every result that your laboratory reported is satisfactory.")
    elif passed:
        yield _("Satisfactory results: {passed} of {scored}.", passed=passed, scored=len(own))
    yield from conclusions.about(_("Your laboratory"), found)
    if gaps := conclusions.omitted(dossier, found):
        yield _("{lab} reported no result at {points}.", lab=_("Your laboratory"), points=at_points(gaps))


def _corrective_action(dossier: Dossier, lab: str, own: Sequence[conclusions.Scored]) -> Paragraph | None:
    """Ask for it only where the result that counts is unsatisfactory."""
    retested = [(point, point["results"][0]) for retest in dossier.retests for point in retest.points]
    newest = {point["point"]: (point, result) for point, result in (*own, *retested)}
    failed = [(point, result) for point, result in newest.values() if verdict_of(point, result) == "unsatisfactory"]
    action = conclusions.corrective_action(dossier, {lab: {"unsatisfactory": failed}})
    return Paragraph(action) if action else None


def _remarks(dossier: Dossier, lab: str, own: Sequence[conclusions.Scored]) -> list[Part]:
    said = [
        *_exclusions(own),
        cautions.weak_tests(dossier, lab),
        conclusions.without_consensus([point for point, _result in own]),
    ]
    pilots = [each for each in (dossier.presentation.remarks if dossier.presentation else ()) if each.lab == lab]
    return [
        *(Facts(known((declarations.PROBLEMS, each.problems), (declarations.ADVICE, each.advice))) for each in pilots),
        *(Paragraph(words, "item") for words in said if words),
        cautions.claims_in(own),
        review.changed_results(replace(dossier, changes=[each for each in dossier.changes if each.lab == lab])),
        review.remedies(replace(dossier, remedies=[each for each in dossier.remedies if each.lab == lab])),
        budget_tables.findings(dossier, [each for each in dossier.budgets if each.lab == lab], named=False),
        departures.lapses(dossier, lab),
    ]


def _exclusions(own: Sequence[conclusions.Scored]) -> Iterator[Words]:
    excluded = defaultdict(list)
    for point, result in own:
        if kind := result["exclusion"]:
            excluded[is_given(point), kind, result["reason"]].append(point["point"])
    for (given, kind, reason), names in excluded.items():
        values = {"points": at_points(names), "grounds": clauses(filter(None, (EXCLUSION_TITLES[kind], reason)))}
        if given:
            yield _("At {points} your result is scored, but left out of the test of consistency ({grounds}).", **values)
        else:
            yield _("At {points} your result is scored, but is not in the reference value ({grounds}).", **values)


def _results(dossier: Dossier, own: Sequence[conclusions.Scored]) -> Table:
    rounding = Rounding.of(dossier)
    columns = [
        replace(front.POINT, kind="name"),
        front.UNIT,
        Column(Symbol("x_'ref'")),
        Column(Symbol("U_'ref'")),
        *points.result_columns(""),
    ]
    rows = (
        [
            point["point"],
            point["unit"],
            *rounding.result(point["reference"]["value"], point["reference"]["U"]),
            *points.result_cells(point, result, rounding, weighted=False),
        ]
        for point, result in own
    )
    scores = {score_at(point) for point, _result in own}
    note = sentences(
        _("$x$ and $U$ are your result and its expanded uncertainty; $x_'ref'$ and $U_'ref'$, the reference value's."),
        points.ADJUSTED if any("correction" in result for _point, result in own) else None,
        _("$d$ is the difference from the reference value, and $En=d/U(d)$. $|En|≤1$ is satisfactory.")
        if "En" in scores
        else None,
        _("$|z|≤2$ is satisfactory, and $|z|≥3$ unsatisfactory.") if "z" in scores else None,
    )
    return table(_("Your results and the reference values"), columns, rows, note)
