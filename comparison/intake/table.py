"""A results table, or the pilot's check measurements, ready to be evaluated."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import cached_property
from typing import TYPE_CHECKING, cast

from comparison.findings import Finding
from comparison.intake.formats.source import Source, open_source
from comparison.intake.options import ReadOptions
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.headings import headings_in
from comparison.intake.tables.reading import Reading, read_results
from comparison.language import translator
from comparison.quantities.decimals import plain
from comparison.uncertainty.setting import Sign

if TYPE_CHECKING:
    import pandas as pd

    from comparison.evaluation.inputs.cells import Columns

_ = translator("intake")

_ONLY_POINT = "1"
_ORDER = (
    *("point", "lab", "value", "unit", "u", "U", "k", "dof", "date", "included"),
    *("reason", "artifact", "loop", "readings", "step", "claimed_U"),
    *("reference", "reference_U", "reference_lab", "reference_method", "sigma_pt"),
    *("printed_En", "printed_verdict", "row"),
)


@dataclass(frozen=True)
class Table:
    """A table as read, with its findings.

    Numbers are decimal strings in their point's unit, and an absent cell is "". `sign` says what the values are.
    """

    columns: "Columns"
    findings: tuple[Finding, ...]
    sign: Sign

    @cached_property
    def frame(self) -> "pd.DataFrame":
        import pandas as pd  # Slow to load, and an evaluation does not need it.

        kinds: dict[str, type] = {"included": bool, "row": int}
        return pd.DataFrame(
            {name: pd.Series(cells, dtype=kinds.get(name, object)) for name, cells in self.columns.items()}
        )

    @property
    def units(self) -> dict[str, str]:
        """Each point's unit, in the order of the file."""
        return dict(zip(self._text("point"), self._text("unit"), strict=True))

    @property
    def labs(self) -> list[str]:
        return list(dict.fromkeys(self._text("lab")))

    def _text(self, name: str) -> Sequence[str]:
        return cast(Sequence[str], self.columns[name])


def read_table(content: bytes, name: str, options: ReadOptions | None = None) -> Table:
    """One row for each lab and point, or an InputError with every problem. The content decides the format."""
    reading = _read(content, options, Expected(needs=("lab",)))
    return _table(reading, _ORDER)


def read_checks(
    content: bytes, name: str, options: ReadOptions | None = None, *, sign: Sign | None = None, batch: bool = False
) -> Table:
    """The pilot's dated measurements of the artifact: point, date, value, unit, and u if it is given.

    In a `batch`, numbered samples are its items, and each repeat on an item is a check of its own.
    """
    reading = _read(content, options, Expected(needs=("date",), sign=sign, batch=batch))
    columns = reading.results.columns
    assumed = []
    for index, (expanded, k) in enumerate(zip(columns["U"], columns["k"], strict=True)):
        if expanded:
            columns["u"][index] = plain(Context(prec=15).divide(Decimal(expanded), Decimal(k or 2)))
            if not k:
                assumed.append(reading.results.rows[index])
    reading.log.note_rows("k-assumed", _("no coverage factor is given, so k = 2 was assumed"), assumed)
    wanted = ("point", "value", "unit", "u", "date", "artifact", "stage", "row")
    if batch and "readings" in columns and len(set(columns.get("artifact", ()))) > 1:
        _part_repeats(reading)
    return _table(reading, wanted)


def _part_repeats(reading: Reading) -> None:
    """A row for each reading, since the items' means alone would pass repeatability off as inhomogeneity."""
    results = reading.results
    values = [own.split() or [mean] for own, mean in zip(results["readings"], results["value"], strict=True)]
    rows = [index for index, own in enumerate(values) for _value in own]
    results.columns = {name: [cells[index] for index in rows] for name, cells in results.columns.items()}
    results.columns["value"] = [value for own in values for value in own]
    results.rows = [results.rows[index] for index in rows]
    reading.log.findings[:] = [finding for finding in reading.log.findings if finding.code != "readings-averaged"]


def inspect_file(content: bytes, options: ReadOptions | None = None) -> Reading:
    """How a certificate or a table is understood: as `read_table` does, except that it need not name a lab."""
    options = options or ReadOptions()
    for needs in (("lab",), ()):
        reading = Reading()
        with reading.log.catching():
            source = open_into(reading, content, options)
            if source.format == "xml":
                read_certificate_into(reading, source)
            else:
                read_results(reading, source, options, Expected(needs))
        if len(reading.results) or not reading.columns:
            break
    reading.log.check()
    if reading.format != "dcc" and any(reading.results["u"] + reading.results["U"]):
        given = zip(reading.results.rows, reading.results["u"], reading.results["U"], strict=True)
        rows = [row for row, u, expanded in given if not (u or expanded)]
        reading.log.note_rows("no-uncertainty", _("no uncertainty is given, so the result will have no En"), rows)
    return reading


def open_into(reading: Reading, content: bytes | str, options: ReadOptions) -> Source:
    source = open_source(content, options.encoding, headings_in)
    reading.format, reading.encoding = source.format, source.encoding
    return source


def read_certificate_into(reading: Reading, source: Source) -> None:
    from comparison.intake.dcc import read_certificate  # Tables need no XML tree.

    reading.results, reading.format = read_certificate(source.markup, reading.log), "dcc"


def _read(content: bytes, options: ReadOptions | None, expected: Expected) -> Reading:
    options, reading = options or ReadOptions(), Reading()
    with reading.log.catching():
        read_results(reading, open_into(reading, content, options), options, expected)
    reading.log.check()
    if reading.sign == "correction":
        reading.log.note("corrections", _("the values are corrections (修正值), whose sign is opposite to an error's"))
    return reading


def _table(reading: Reading, wanted: tuple[str, ...]) -> Table:
    """A table of the wanted columns, in that order, as far as the file has them."""
    from comparison.evaluation.inputs.cells import Columns  # A refusal or an upload need not wait for NumPy.

    results = reading.results
    if not results["point"][0]:
        results.columns["point"] = [_ONLY_POINT] * len(results)
    absent = {name for name in ("u", "U") if not any(results[name])}
    if "U" in absent:
        absent.add("k")
    read = Columns({**results.columns, "included": results.included, "row": results.rows})
    columns = Columns({name: read[name] for name in wanted if name in read and name not in absent})
    return Table(columns, tuple(reading.log.findings), reading.sign)
