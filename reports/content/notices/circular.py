"""The circular (比对结果通报): each project's facts, then the labs that passed (计量比对管理办法, articles 17, 18)."""

from collections.abc import Sequence

from comparison.dossier.oversight import Circular, CircularProject
from comparison.language import translator
from reports.content.parts import front
from reports.content.parts.figures import count
from reports.document import Column, Document, Facts, Paragraph, Part, Row, Section, Signatures, known, table
from reports.text import Joined, clauses, sentences

_ = translator("reports")


def _tally(projects: Sequence[CircularProject]) -> Paragraph:
    participations, passed = sum(each.participants for each in projects), sum(len(each.passed) for each in projects)
    return Paragraph(
        sentences(
            _("Comparisons concluded: {count}.", count=len(projects)),
            _("Participations: {count}.", count=participations),
            _("Results that meet the specified requirements: {count}.", count=passed),
            _("The laboratories whose results meet them are listed below, by comparison."),
        )
    )


def _project(project: CircularProject) -> Section:
    facts = known(
        (_("Number of the comparison"), project.number),
        (_("Pilot laboratory"), project.pilot),
        (_("Item"), project.item),
        (_("Governing regulation"), project.regulation),
    )
    rows: list[Row] = [
        [count(number), lab.name, clauses(lab.remarks) if lab.remarks else None]
        for number, lab in enumerate(project.passed, 1)
    ]
    columns = [front.SERIAL, front.LAB_NAME, Column(_("Remarks"), "text")]
    passed: Part = table(_("Laboratories whose results meet the specified requirements"), columns, rows)
    if not rows:
        passed = Paragraph(_("No laboratory's results meet the specified requirements."))
    return Section(project.title, [Facts(facts), passed])


def circular(content: Circular) -> Document:
    """It names no lab that did not pass, and holds no code and no result."""
    signatures = Signatures([_("Issued by")], Joined((content.issuer, front.SEAL), "\n"))
    return Document(
        _("Circular on the Results of Comparisons"),
        content.issuer,
        [_tally(content.projects), *map(_project, content.projects), signatures],
        facts=known((_("Date"), content.issued_on)),
        number=content.number,
        author=content.issuer,
        issued=content.issued_on,
        notice=front.ILLUSTRATIVE if any(each.illustrative for each in content.projects) else "",
    )
