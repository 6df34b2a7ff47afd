"""The record of the software's validation, which a provider can file under ISO/IEC 17043."""

from collections.abc import Iterator

from comparison.examples.published.example import Figure
from comparison.examples.published.validation import ExampleRun, Validation
from comparison.language import translator
from comparison.quantities.decimals import plain
from reports.content.parts.figures import fixed
from reports.content.parts.reading import some
from reports.document import Cell, Column, Document, Paragraph, Part, Row, Section, Signatures, Table, table
from reports.text import Joined, Number, Symbol, Words, sentences

_ = translator("reports")

_OUTCOME = Column(_("Agreement"), "short")


def validation_record(validation: Validation) -> Document:
    method = _(
        "Each example was computed by the installed program at the time above, through the same code that evaluates "
        "comparisons. A figure agrees if it is within the tolerance: half a unit of its last printed digit, unless a "
        "remark gives the reason for more."
    )
    caveat = _(
        "The examples are restated second-hand, and have not been checked against the originals. A provider that "
        "holds a source should compare its figures with those given here."
    )
    chapters = [Section(title, list(map(figures_table, outcomes))) for title, outcomes in validation.chapters]
    parts: list[Part] = [
        Section(_("Outcome of the validation"), [conclusion(validation), overview(validation)]),
        Section(_("How it was validated"), [Paragraph(method), Paragraph(caveat)]),
        Section(_("What has no published example"), list(gaps(validation))),
        *chapters,
        Section(_("Approval"), [Signatures([_("Validated by"), _("Approved by")])]),
    ]
    return Document(_("Software Validation Record"), f"bidui {validation.version}", parts, facts=facts(validation))


def facts(validation: Validation) -> list[tuple[Words, Words]]:
    return [
        (_("Version of the program"), f"bidui {validation.version}"),
        (_("Version of its formulas"), str(validation.formula_version)),
        (_("Platform"), validation.platform),
        (_("Numerical libraries"), validation.libraries),
        (_("Time of the validation"), validation.made.isoformat(" ", "minutes")),
    ]


def conclusion(validation: Validation) -> Paragraph:
    if failed := validation.failed:
        message = _(
            "The validation failed: do not rely on this installation. These examples differ: {examples}.",
            examples=some([outcome.title for outcome in failed]),
        )
        return Paragraph(message, "notice")
    outcomes = validation.outcomes
    message = _(
        "All {figures} figures of {examples} examples agree. Of the examples, {published} have published figures, and "
        "the others those of an independent program.",
        figures=sum(len(outcome.figures) for outcome in outcomes),
        examples=len(outcomes),
        published=sum(outcome.published for outcome in outcomes),
    )
    return Paragraph(message)


def _verdict(agrees: bool) -> Cell:
    return Cell(_("Agrees")) if agrees else Cell(_("Differs"), "bad")


def overview(validation: Validation) -> Table:
    columns = [Column(_("Example"), "text"), Column(_("Source of its figures"), "text"), _OUTCOME]
    rows: list[Row] = [[outcome.title, outcome.source, _verdict(outcome.agrees)] for outcome in validation.outcomes]
    return table(_("The examples"), columns, rows)


def gaps(validation: Validation) -> Iterator[Paragraph]:
    yield Paragraph(_("These are compared here with an independent program only:"))
    yield from (Paragraph(title, "item") for title in validation.by_program)
    yield Paragraph(_("These have no example in this record:"))
    yield from (Paragraph(title, "item") for title in validation.unchecked)


def figures_table(outcome: ExampleRun) -> Table:
    theirs = _("Published figure") if outcome.published else _("Independent figure")
    columns = [Column(_("Figure compared"), "text"), Column(theirs), Column(_("Our figure")), Column(_("Tolerance"))]
    rows = [_row(figure) for figure in outcome.figures]
    if outcome.fault:
        rows.append([_("The computation stopped: {fault}", fault=outcome.fault), None, None, None, _verdict(False)])
    note = sentences(_("Source: {source}.", source=outcome.source), outcome.remark)
    return table(outcome.title, [*columns, _OUTCOME], rows, note)


def _row(figure: Figure) -> Row:
    # Two digits more than the source prints.
    places = len(figure.printed.partition(".")[2]) + 2
    return [
        Joined((Symbol(figure.symbol), f", {figure.of}" if figure.of else "")),
        Number(figure.printed),
        fixed(figure.computed, places),
        Number(plain(figure.tolerance)),
        _verdict(figure.agrees),
    ]
