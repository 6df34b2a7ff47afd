"""What the pilot declares in the summary report (计量比对管理办法, article 16; ISO/IEC 17043:2023, 7.4.3.2)."""

from collections.abc import Iterator

from comparison.dossier.round import Dossier
from comparison.language import translator
from comparison.protocol.presentation import Presentation
from reports.content.parts.front import LABORATORY
from reports.content.parts.reading import is_given, lab_name, ordered, points_of, score_at, wanted
from reports.document import Column, Facts, Paragraph, Part, Table, known, prose, table
from reports.text import Words, sentences
from reports.titles import TEST_TITLES

_ = translator("reports")

PROBLEMS, ADVICE = _("Problems found"), _("Advice")


def _presentation(dossier: Dossier) -> Presentation:
    return dossier.presentation or Presentation()


def advance_tests(dossier: Dossier) -> Facts:
    return Facts(known(*((TEST_TITLES[name], text) for name, text in _presentation(dossier).advance_tests)))


def traceability(dossier: Dossier) -> list[Paragraph]:
    """The pilot's account, or else what follows from the method. Nothing follows for a value from outside."""
    if text := _presentation(dossier).traceability:
        return prose(text)
    points = points_of(dossier)
    if dossier.protocol is None:
        return []
    if not any(map(is_given, points)):
        words = _(
            "The reference value comes from the participants' results, and is traceable only through their "
            "measurement standards."
        )
        return [Paragraph(words)]
    if all(point["reference"]["lab"] for point in points):
        return [Paragraph(_("The reference value is traceable through the reference laboratory's standards."))]
    return []


def remarks(dossier: Dossier) -> Table:
    given = ordered(dossier, _presentation(dossier).remarks, lambda each: each.lab)
    rows = ([lab_name(dossier, each.lab), each.problems, each.advice] for each in given if each.problems or each.advice)
    columns = [LABORATORY, Column(PROBLEMS, "text"), Column(ADVICE, "text")]
    return table(_("Problems and advice for each laboratory"), columns, rows)


def statements(dossier: Dossier) -> Iterator[Part]:
    if dossier.protocol is None:
        return
    if wanted(dossier, "interpretation"):
        yield Paragraph(_interpretation(dossier), "item")
    yield Paragraph(_confidentiality(dossier), "item")
    if outsourced := _presentation(dossier).outsourced:
        yield Paragraph(_("Outsourced activities: {activities}", activities=outsourced), "item")


def _interpretation(dossier: Dossier) -> Words:
    by_en = _(
        "A satisfactory $En$ shows that a result agrees with the reference value within the uncertainties claimed. A "
        "large uncertainty passes more easily, so $En$ does not rank the laboratories."
    )
    return sentences(
        by_en if any(score_at(point) == "En" for point in points_of(dossier)) else None,
        _(
            "A verdict holds for this artifact, these points and the time of the measurement. One unsatisfactory "
            "result calls for a search for its cause, and does not alone show that a laboratory is not competent."
        ),
    )


def _confidentiality(dossier: Dossier) -> Words:
    if any(lab.code for lab in dossier.labs):
        readers = _("This copy is confidential, and for the pilot, the organiser and the reviewers alone.")
    elif dossier.reader:
        readers = _("This copy is confidential: it marks the results of the laboratory that it is for.")
    else:
        readers = _("This copy is for the participants.")
    return sentences(readers, _("No data may be disclosed before the outcome of the comparison is published."))
