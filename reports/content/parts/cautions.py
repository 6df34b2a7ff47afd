"""What a reader must know before acting on a verdict: a pulled reference value, other doubts, weak tests, claims."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from comparison.dossier.round import Dossier, DoubtCode, Justification
from comparison.evaluation.record.shapes import Capability, PointRecord, ResultRecord
from comparison.evaluation.titles import CAPABILITY, CAPABILITY_EXPLAINED, CAPABILITY_TITLES, CLAIMED_U
from comparison.language import Message, translator
from reports.content.parts import front
from reports.content.parts.figures import typed
from reports.content.parts.reading import at_points, ordered, points_of, public, some
from reports.document import Cell, Column, Paragraph, Table, table
from reports.text import Words, sentences

_ = translator("reports")

_REMEDY = _(
    "The remedy is to evaluate again by the largest consistent subset, or to exclude the discrepant results with a "
    "reason."
)
# A pulled reference value has a warning of its own.
_DOUBTS: dict[DoubtCode, Message] = {
    "no-consensus": _("At one point or more, the results agree on no reference value."),
    "uncertainty-implausible": _("A reported uncertainty is implausibly large."),
    "uncertainty-outdated": _("A figure that a laboratory stated no longer follows from its own record."),
    "earlier-formulas": _("The evaluation was computed by formulas that have since been corrected."),
}


def named_by(dossier: Dossier, code: str) -> dict[str, list[str]]:
    """The labs that the findings with this code name, each with its points."""
    found = defaultdict(list)
    for point in points_of(dossier):
        for finding in public(point["findings"]):
            if finding["code"] == code:
                for lab in finding["labs"]:
                    found[lab].append(point["point"])
    return {lab: found[lab] for lab in ordered(dossier, found, str)}


def _places(points_by_lab: Mapping[str, Sequence[str]]) -> Words:
    """Each lab with its points, as far as a sentence holds them. Labs with the same points stand together."""
    groups = defaultdict(list)
    for lab, points in points_by_lab.items():
        groups[tuple(points)].append(lab)
    return some([_("{labs} ({points})", labs=some(labs), points=at_points(points)) for points, labs in groups.items()])


def pulled(dossier: Dossier, lab: str | None = None) -> Paragraph | None:
    """The warning of a pulled reference value: for the report, or for the notice of one lab if it is concerned."""
    wronged = named_by(dossier, "reference-pulled")
    if not wronged or (lab is not None and lab not in wronged):
        return None
    if lab is None:
        warning = _(
            "Discrepant results have pulled the reference value. These laboratories have results that fail by the "
            "method in force, but pass once the discrepant results are kept from pulling it: {labs}.",
            labs=_places(wronged),
        )
    else:
        warning = _(
            "Discrepant results have pulled the reference value. At {points} your result fails by the method in "
            "force, but passes once the discrepant results are kept from pulling it.",
            points=at_points(wronged[lab]),
        )
    return Paragraph(sentences(warning, _REMEDY, *_reasons(dossier.justifications, "reference-pulled")), "notice")


def _reasons(justifications: Sequence[Justification], code: DoubtCode) -> list[Words]:
    given = [each.reason for each in justifications if each.code == code]
    return [_("The pilot's reason for issuing this evaluation: {reason}", reason=reason) for reason in given]


def issued_in_doubt(justifications: Sequence[Justification]) -> Iterator[Paragraph]:
    """Each further doubt in spite of which a paper was issued, with the pilot's reason."""
    for code, doubt in _DOUBTS.items():
        if reasons := _reasons(justifications, code):
            yield Paragraph(sentences(doubt, *reasons), "notice")


def pulled_somewhere(dossier: Dossier) -> Paragraph | None:
    """The same warning, for a paper that must name no lab with a failing result."""
    words = _("Discrepant results have pulled the reference value, so some laboratories have no verdict yet.")
    return Paragraph(words, "notice") if named_by(dossier, "reference-pulled") else None


def capability_cell(capability: Capability | None) -> Cell | None:
    return Cell(CAPABILITY_TITLES[capability], "bad" if capability == "contradicted" else "") if capability else None


def claims(results: Iterable[tuple[str, str, str | None, Capability | None]]) -> Table | None:
    """One lab's claims, each with its point, unit and judgement. Only a paper for that lab may have them."""
    rows = [[point, unit, typed(claim), capability_cell(found)] for point, unit, claim, found in results if claim]
    columns = [front.POINT, front.UNIT, Column(CLAIMED_U), Column(_("Judgement"), "text")]
    return table(CAPABILITY, columns, rows, CAPABILITY_EXPLAINED) if rows else None


def claims_in(scored: Iterable[tuple[PointRecord, ResultRecord]]) -> Table | None:
    return claims((at["point"], at["unit"], own.get("claimed_U"), own.get("capability")) for at, own in scored)


def weak_tests(dossier: Dossier, lab: str | None = None) -> Words | None:
    """Say which passes do not confirm the uncertainty claimed: of all labs, or of one."""
    weak = named_by(dossier, "weak-test")
    if not weak or (lab is not None and lab not in weak):
        return None
    return _(
        "Some passes do not confirm the uncertainty claimed, since $U(d)$ is over 1.5 times the laboratory's own "
        "$2u$: {results}.",
        results=_places(weak) if lab is None else at_points(weak[lab]),
    )
