"""The register of audits (测量审核台账)."""

from collections.abc import Sequence
from datetime import date

from comparison.dossier.audit import STATE_TITLES, RegisterLine
from comparison.language import translator
from reports.content.parts import front
from reports.content.parts.figures import count
from reports.document import Column, Document, Paragraph, Row, known, table
from reports.text import Words, clauses

_ = translator("reports")

_CORRECTIVE_ACTIONS = {
    "open": _("To be reported"),
    "submitted": _("Awaiting a decision"),
    "accepted": _("Accepted"),
    "returned": _("Returned"),
    "cancelled": _("Cancelled"),
}


def _state(line: RegisterLine) -> Words:
    remarks = (line.verdict_only and _("verdict alone"), line.illustrative and _("illustrative data"))
    return clauses([STATE_TITLES[line.state], *(remark for remark in remarks if remark)])


def audit_register(lines: Sequence[RegisterLine], keeper: str, subject: str, today: date) -> Document:
    """`subject` is the audit's title, if the register is of one alone."""
    columns = [
        front.SERIAL,
        Column(_("Measurement audit"), "text"),
        front.LABORATORY,
        Column(_("Serial number"), "text"),
        Column(_("Joined on"), "short"),
        Column(_("Submitted on"), "short"),
        Column(_("Notice"), "text"),
        Column(_("Date of issue"), "short"),
        Column(_("Status"), "text"),
        Column(_("Corrective action"), "text"),
    ]
    rows: list[Row] = [
        [
            count(number),
            None if subject else line.title,
            line.lab,
            line.artifact,
            line.joined_on,
            line.submitted_on,
            line.notice,
            line.issued_on,
            _state(line),
            line.corrective_action and _CORRECTIVE_ACTIONS[line.corrective_action],
        ]
        for number, line in enumerate(lines, 1)
    ]
    title = _("Register of Measurement Audits")
    return Document(
        title,
        subject,
        [table(title, columns, rows) if rows else Paragraph(_("No laboratory has joined yet."))],
        facts=known((_("Kept by"), keeper), (_("Date"), today)),
        author=keeper,
        issued=today,
        notice=front.ILLUSTRATIVE if lines and all(line.illustrative for line in lines) else "",
    )
