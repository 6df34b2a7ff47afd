"""Each lab's outcome in the official wording, and the list of those that passed (计量比对管理办法, articles 17, 18)."""

from collections import Counter
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.dossier.standing import OUTCOME_TITLES
from comparison.language import translator
from reports.content.parts import cautions, front
from reports.content.parts.conclusions import qualified, standings_in
from reports.content.parts.figures import count
from reports.document import Column, Document, Paragraph, Part, Row, table
from reports.text import sentences

_ = translator("reports")


def passing_list(dossier: Dossier) -> Document:
    """It names no lab that did not pass, and holds no code and no result."""
    found = standings_in(dossier)
    passed = [lab.lab for lab in dossier.labs if lab.lab in found and found[lab.lab]["outcome"] == "passed"]
    rows: list[Row] = [
        [count(number), lab, OUTCOME_TITLES["passed"], qualified(found[lab])] for number, lab in enumerate(passed, 1)
    ]
    columns = [front.SERIAL, front.LAB_NAME, Column(_("Outcome"), "short"), Column(_("Remarks"), "text")]
    kinds = Counter(standing["outcome"] for standing in found.values())
    others = len(dossier.labs) - kinds["passed"] - kinds["failed"]
    tally = sentences(
        _("Participating laboratories: {count}.", count=len(dossier.labs)),
        _("Results that meet the specified requirements: {count}.", count=kinds["passed"]),
        _("Results that deviate from the normal range: {count}.", count=kinds["failed"]) if kinds["failed"] else None,
        _("With no result or no verdict: {count}.", count=others) if others else None,
    )
    parts: list[Part] = [
        cautions.pulled_somewhere(dossier),
        Paragraph(tally),
        table(_("Laboratories whose results meet the specified requirements"), columns, rows),
        Paragraph(_("This list is not to be disclosed before the organiser publishes the outcome."), "note"),
        front.authorisation(dossier),
    ]
    return replace(
        front.issued_by_pilot(dossier, _("Laboratories That Meet the Specified Requirements"), parts),
        number=front.edition_number(dossier),
        facts=front.issuers(dossier) + front.edition(dossier),
        draft=not dossier.final,
    )
