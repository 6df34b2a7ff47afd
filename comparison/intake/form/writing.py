"""The blank form. Every text is written as a string, so that a name which starts with = is no formula."""

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from comparison.intake.form import labels
from comparison.intake.form.runs import Column, run_columns
from comparison.language import Message, say, translator
from comparison.protocol import Protocol
from comparison.protocol.records import records_for
from comparison.protocol.records.cells import Fields
from comparison.protocol.records.description import Field, RawRecord, Table
from comparison.protocol.records.sheet import RUN, SheetRecord, Slot
from comparison.quantities.decimals import plain
from comparison.weighing.terms import COMPONENTS

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

_ = translator("intake")

Text = Message | str
_SPARE_COMPONENTS = 30
_RUNS_ACROSS = 10
_BUDGET_WIDTHS = (20, 26, 8, 13, 12, 13, 13, 11, 11, 12, 11, 14, 14)
_NOMINAL_VALUES_LISTED = 30
_BOX = {"border": 1, "border_color": "#9AA3AD", "valign": "vcenter", "text_wrap": True}
_STYLES: dict[str, Mapping[str, object]] = {
    "title": {"bold": True, "font_size": 14, "valign": "vcenter", "text_wrap": True},
    "hint": {"font_color": "#444444", "valign": "top", "text_wrap": True},
    "head": _BOX | {"bold": True, "bg_color": "#DDE5EE", "align": "center"},
    "given": _BOX | {"bg_color": "#F3F4F6", "num_format": "@"},
    "load": _BOX | {"bg_color": "#F3F4F6", "num_format": "@", "align": "right"},
    # Text cells keep the digits as typed: a spreadsheet would turn 1.50 into 1.5, and 1-2 into a date.
    "entry": _BOX | {"bg_color": "#FFFDE7", "num_format": "@", "align": "right"},
    "prose": _BOX | {"bg_color": "#FFFDE7", "num_format": "@"},
}
_SIGNS = {
    "error": _("The error of indication is the indication minus the true value."),
    "correction": _("The correction is the true value minus the indication."),
    "value": _("Give the measured value itself."),
}


class _Writer:
    """Writes row after row."""

    def __init__(self, book: "Workbook", name: str, language: str, widths: Sequence[int]) -> None:
        self.language, self.widths, self.row = language, widths, 0
        self.worksheet = book.add_worksheet(labels.WORKSHEETS[name].text(language))
        self.styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_paper(9)  # A4
        self.worksheet.fit_to_pages(1, 0)
        self.worksheet.ignore_errors({"number_stored_as_text": "A1:Z20000"})

    def _write(self, column: int, text: Text, style: str) -> None:
        write = self.worksheet.write_string if text else self.worksheet.write_blank
        write(self.row, column, say(text, self.language), self.styles[style])

    def _lines(self, text: Text, width: float) -> int:
        """Estimate how many lines a text takes: a spreadsheet does not fit a row's height to a merged cell."""
        return int(len(say(text, self.language).encode("gb18030")) * 1.1 / width) + 1

    def across(self, text: Text, style: str, first: int = 0) -> None:
        self.worksheet.merge_range(self.row, first, self.row, len(self.widths) - 1, "", self.styles[style])
        self._write(first, text, style)
        size = 1.4 if style == "title" else 1
        self.worksheet.set_row(self.row, 15 * size * self._lines(text, sum(self.widths[first:]) / size) + 6)
        self.row += 1

    def line(self, *cells: tuple[Text, str]) -> None:
        for column, (text, style) in enumerate(cells):
            self._write(column, text, style)
        lines = max((self._lines(cell[0], width) for cell, width in zip(cells, self.widths, strict=False)), default=0)
        self.worksheet.set_row(self.row, 15 * lines + 5 if cells else 10)
        self.row += 1

    def head(self, *names: Text) -> None:
        self.line(*((name, "head") for name in names))

    def offer(self, column: int, choices: Sequence[Text] | str, rows: int = 1) -> None:
        """A list to pick from, starting in the next row: its entries, or the range that holds them."""
        source = choices if isinstance(choices, str) else [say(choice, self.language) for choice in choices]
        rule = {"validate": "list", "source": source, "show_error": False}
        self.worksheet.data_validation(self.row, column, self.row + rows - 1, column, rule)


def blank_workbook(protocol: Protocol, language: str, lab: str = "") -> bytes:
    """The xlsx form in which a participant reports."""
    import xlsxwriter  # Reading a file does not need it.

    output = io.BytesIO()
    font = {"font_name": "宋体" if language == "zh" else "Calibri"}
    with xlsxwriter.Workbook(output, {"in_memory": True, "default_format_properties": font}) as book:
        _results(_Writer(book, "results", language, (26, 9, 16, 16, 13, 13)), protocol, lab)
        record = _offered_record(protocol)
        if isinstance(record, SheetRecord):
            _runs(book, record, language)
        elif record:
            _readings(_Writer(book, "readings", language, record.widths), record)
        _budget(_Writer(book, "budget", language, _BUDGET_WIDTHS), protocol, prefilled=record is None)
        _claims(_Writer(book, "claims", language, (30, 12, 30)), protocol)
        _marker(book.add_worksheet(labels.MARKER), protocol, language)
    return output.getvalue()


def _marker(worksheet: "Worksheet", protocol: Protocol, language: str) -> None:
    """Write the hidden worksheet. It also feeds the lists to pick from, whose entries may be long and hold commas."""
    points = [labels.EVERY_POINT.text(language), *(point.name for point in protocol.points)]
    about = [labels.VERSION, protocol.title, *([SheetRecord(protocol).fingerprint] if protocol.sheet else [])]
    for column, texts in enumerate((about, points, protocol.artifacts, protocol.loops)):
        for row, text in enumerate(texts):
            worksheet.write_string(row, column, text)
    worksheet.hide()


def _listed(column: str, count: int) -> str:
    return f"={labels.MARKER}!${column}$1:${column}${count}"


def _results(writer: _Writer, protocol: Protocol, lab: str) -> None:
    writer.across(protocol.title, "title")
    if protocol.illustrative:
        writer.across(_("This comparison is illustrative."), "hint")
    writer.across(
        _(
            "Fill in the yellow cells and leave the headings as they are. {sign} Leave a point empty if you did not "
            "measure it. A value or U that you leave empty is computed from the other sheets, if they give it.",
            sign=_SIGNS[protocol.sign],
        ),
        "hint",
    )
    choices = {"artifact": ("C", len(protocol.artifacts)), "loop": ("D", len(protocol.loops))}
    for key, label in labels.DETAILS.items():
        if key in choices:
            if not choices[key][1]:
                continue
            writer.offer(1, _listed(*choices[key]))
        writer.line((label, "given"))
        writer.row -= 1
        writer.across(lab if key == "lab" else "", "prose", first=1)
    writer.line()
    unit, *others = labels.RESULTS.values()
    writer.head(labels.POINT, unit, labels.SIGNS[protocol.sign], *others)
    for point in protocol.points:
        writer.line((point.name, "given"), (point.unit, "given"), *[("", "entry")] * 4)


def _claims(writer: _Writer, protocol: Protocol) -> None:
    writer.across(labels.WORKSHEETS["claims"], "title")
    how = _(
        "This sheet is optional. Give the U that your accreditation (CMC) or your standard's certificate claims at "
        "each point. It changes no verdict, and other laboratories never see it."
    )
    writer.across(how, "hint")
    for label in labels.CERTIFICATE.values():
        writer.line((label, "given"))
        writer.row -= 1
        writer.across("", "prose", first=1)
    writer.line()
    writer.head(*labels.CLAIMS.values())
    for point in protocol.points:
        writer.line((point.name, "given"), (point.unit, "given"), ("", "entry"))


def _offered_record(protocol: Protocol) -> RawRecord | None:
    """The worksheet holds one record: one that all points share, or that of the only point."""
    return next((record for record in records_for(protocol) if record.shared or len(protocol.points) == 1), None)


def _readings(writer: _Writer, record: RawRecord) -> None:
    writer.across(labels.WORKSHEETS["readings"], "title")
    proposed: dict[Text, Fields] = {point.name: record.blank_row(point) for point in record.points}
    hint = record.hint
    if any(cells.get("weights") for cells in proposed.values()):
        hint = _("{hint} The weights and their class are proposals: change them to those that you used.", hint=hint)
    if hint:
        writer.across(hint, "hint")
    writer.line((labels.WORKSHEET_UNIT, "given"), (record.unit_at(record.points[0]), "given"))
    for field in record.fields:
        if field.choices:
            writer.offer(1, field.choices)
        writer.line((field.heading, "given"), _entry_cell(field, record.blank_shared()))
    for table in record.tables:
        _table(writer, table, proposed if table.shape == "points" else {})


def _table(writer: _Writer, table: Table, proposed: Mapping[Text, Fields]) -> None:
    """Write one test. `proposed` has what the web form's cells hold at first, by the row's label."""
    columns = [column for column in table.columns if column.offered]
    headed = [table.load, *columns] if table.load else columns
    writer.line()
    writer.head(table.title, *(column.heading for column in headed))
    for row in table.rows:
        cells: list[tuple[Text, str]] = [(row.label, "given")]
        if table.load:
            cells.append((row.load, "load" if table.shape == "points" else "entry"))
        writer.line(*cells, *(_entry_cell(column, proposed.get(row.label, {})) for column in columns))


def _runs(book: "Workbook", record: SheetRecord, language: str) -> None:
    """Write the raw readings of a record sheet: the inputs of the whole record, then the points with their runs."""
    of_point = [Column(slot) for slot in record.slots("point")]
    of_run = run_columns(record, record.runs_at(record.points[0], _RUNS_ACROSS))
    numbered = [] if record.runs_across else [RUN]
    writer = _Writer(book, "readings", language, (36, *[14] * max(len([*of_point, *numbered, *of_run]), 3)))
    writer.worksheet.set_landscape()
    writer.across(labels.WORKSHEETS["readings"], "title")
    writer.across(_("The grey cells are the pilot's. Leave empty a point or a run that you did not measure."), "hint")
    if numbered and not record.inputs("run", "pilot"):
        writer.across(_("For another run, insert a row and give it the point's name."), "hint")

    def cell(slot: Slot, point: str, position: int) -> tuple[Text, str]:
        if slot.input.by == "lab":
            return "", "entry"
        return plain(record.given[point][slot.input.symbol][position]), "load"

    for slot in record.slots("record"):
        writer.line((Column(slot).heading(language), "given"), cell(slot, record.points[0].name, slot.position))
    writer.line()
    writer.head(
        labels.POINT, *(x.heading(language) for x in of_point), *numbered, *(x.heading(language) for x in of_run)
    )
    for point in record.points:
        for run in range(record.runs_at(point) if numbered else 1):
            cells = [("", "given") if run else cell(x.slot, point.name, x.slot.position) for x in of_point]
            if numbered:
                cells.append((str(run + 1), "load"))
            writer.line((point.name, "given"), *cells, *(cell(x.slot, point.name, run) for x in of_run))


def _entry_cell(field: Field, proposed: Fields) -> tuple[Text, str]:
    return proposed.get(field.key, ""), "prose" if field.holds == "text" else "entry"


def _about_shares(protocol: Protocol) -> Message:
    """What a size in % is a share of, with the nominal values that the protocol gives."""
    if protocol.sign == "value":
        return _("A size in % is a share of your result, unless you give another base in the last column.")
    nominal = [f"{p.name} → {plain(p.load)} {p.unit}" for p in protocol.points if p.load is not None]
    if not nominal:
        return _("The points have no nominal values, so a size in % needs its base in the last column.")
    if len(nominal) > _NOMINAL_VALUES_LISTED:
        nominal[_NOMINAL_VALUES_LISTED:] = ["…"]
    return _(
        "A size in % is a share of the point's nominal value, unless you give another base in the last column. "
        "Nominal values: {values}.",
        values=nominal,
    )


def _budget(writer: _Writer, protocol: Protocol, *, prefilled: bool) -> None:
    """Write the budget worksheet. One that is `prefilled` lists the required components at each point."""
    writer.worksheet.set_landscape()
    writer.across(labels.WORKSHEETS["budget"], "title")
    how = _(
        "One row for each source of uncertainty and point, or for “{every}”. Give one of u, a half-width with its "
        "distribution, or U with its k. An empty sensitivity is 1, and empty degrees of freedom are infinite.",
        every=labels.EVERY_POINT,
    )
    writer.across(how, "hint")
    writer.across(_about_shares(protocol), "hint")
    if protocol.sheet:
        covered = _("Where you gave raw readings, list only further sources, and leave the last column empty.")
        writer.across(covered, "hint")
    elif not prefilled:
        covered = _(
            "Where you gave raw readings, list only the sources that they do not cover. "
            "A size in % is then a share of the indication."
        )
        writer.across(covered, "hint")
    writer.head(*labels.COMPONENTS.values())
    required = [COMPONENTS.get(name, name) for name in protocol.required_components] if prefilled else []
    rows = [(point.name, name) for point in protocol.points[:100] for name in required]
    rows += [("", "")] * _SPARE_COMPONENTS
    keys = list(labels.COMPONENTS)
    lists: dict[str, Sequence[Text]] = {"type": ["A", "B"], "distribution": list(labels.SHAPES.values())}
    for key, choices in (lists | {"point": _listed("B", len(protocol.points) + 1)}).items():
        writer.offer(keys.index(key), choices, len(rows))
    for point, name in rows:
        writer.line((point, "prose"), (name, "prose"), *[("", "entry")] * (len(keys) - 2))
