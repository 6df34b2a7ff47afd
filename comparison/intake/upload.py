"""A file or a paste against a protocol: how it was understood, all its problems, and what it would submit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import cast

from comparison.errors import InputError, Problem
from comparison.findings import Finding, Where
from comparison.intake.form.filled import Filled, marker_of, read_form
from comparison.intake.log import Log
from comparison.intake.options import ReadOptions
from comparison.intake.points import matcher
from comparison.intake.shapes import ReadingRecord, ResultData, ResultRow, SubmissionData, Understood
from comparison.intake.table import open_into, read_certificate_into
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.figures import in_unit
from comparison.intake.tables.reading import Reading, read_results
from comparison.language import translator
from comparison.protocol import Point, Protocol
from comparison.protocol.submission import Submission
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.units import convert
from comparison.quantities.validation import validate
from comparison.uncertainty.setting import Sign

_ = translator("intake")


@dataclass(frozen=True)
class Upload:
    """A file as it was read against a protocol.

    `submissions` is the data for a `Submission` by lab, under "" if the file names none; empty if any problem.
    """

    _reading: Reading
    submissions: dict[str, SubmissionData]

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(problem for _row, problem in self._reading.log.problems)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(self._reading.log.findings)

    @property
    def understood(self) -> Understood:
        return self._reading.understood()

    def record(self, language: str | None = None) -> ReadingRecord:
        """How the file was understood, as JSON. Its results have the file's own sign."""
        return self._reading.record(language)


@dataclass
class _Found:
    """One result on its way to a submission. What the file leaves out is ""."""

    point: str
    row: int = 0
    lab: str = ""
    sign: Sign | None = None
    value: str = ""
    unit: str = ""
    u: str = ""
    U: str = ""
    k: str = ""
    dof: str = ""
    claimed_U: str = ""
    date: str = ""
    artifact: str = ""
    loop: str = ""
    included: bool = True
    budget: Mapping[str, object] | None = None


def _found(row: ResultRow, sign: Sign | None) -> _Found:
    return _Found(
        point=row.get("point") or "",
        row=row["row"] or 0,
        lab=row["lab"] or "",
        sign=sign,
        value=row["value"],
        unit=row["unit"] or "",
        u=row["u"] or "",
        U=row["U"] or "",
        k=row["k"] or "",
        dof=row.get("dof") or "",
        claimed_U=row.get("claimed_U") or "",
        date=row["date"] or "",
        artifact=row.get("artifact") or "",
        loop=row.get("loop") or "",
        included=row.get("included", True),
    )


def read_upload(
    content: bytes | str,
    name: str,
    protocol: Protocol,
    *,
    many_labs: bool,
    options: ReadOptions | None = None,
    mapping: Mapping[int, str] | None = None,
) -> Upload:
    """Read a file, or text that was pasted, into submissions.

    Nothing that it holds raises: see the upload's problems. `mapping` gives a certificate's results their points.
    """
    options, reading, match = options or ReadOptions(), Reading(), matcher(protocol.points)
    log, submissions = reading.log, {}
    with log.catching():
        source, filled = open_into(reading, content, options), Filled({}, {})
        if source.format == "xml":
            read_certificate_into(reading, source)
            rows = _mapped(reading.rows(), mapping or {}, protocol.sign, options, match, log)
        else:
            if marker_of(source) and not options.sheet:
                filled = read_form(reading, source, protocol, options, match)
            else:
                needs = ("lab",) if many_labs else ()
                read_results(reading, source, options, Expected(needs, protocol.sign, match))
            rows = [_found(row, reading.sign) for row in reading.rows()]
        named = [lab for lab in dict.fromkeys(reading.results.columns.get("lab", ())) if lab]
        if len(named) > 1 and not many_labs:
            log.refuse(_("the file holds the results of several labs ({names}): leave only your own", names=named[:10]))
        by_lab = _by_lab(_with_budgets(rows, filled, log), many_labs, log)
        if not log.failed:
            _note_changes(rows, protocol.sign, log)
            if any(reading.results.columns.get("readings", ())):
                log.note("readings-not-kept", _("a submission keeps the result, but not the readings in this table"))
            submissions = {lab: _submission(lab, own, filled, protocol, log) for lab, own in by_lab.items()}
    return Upload(reading, {} if log.failed else submissions)


def _mapped(
    found: list[ResultRow],
    mapping: Mapping[int, str],
    sign: Sign,
    options: ReadOptions,
    match: Callable[[str], Point],
    log: Log,
) -> list[_Found]:
    """The results of a certificate that `mapping` chooses, each at its point."""
    if not mapping:
        raise InputError(_("choose which of the certificate's results belongs to which point"))
    by_index = {row["index"]: _found(row, row["sign"]) for row in found}
    rows: dict[str, _Found] = {}
    for index, name in mapping.items():
        try:
            point = match(name)
            if index not in by_index:
                raise InputError(_("the certificate has no such result"))
            if point.name in rows:
                raise InputError(_("the point “{name}” is given twice", name=point.name))
            rows[point.name] = _at_point(by_index[index], point, sign, options)
        except InputError as error:
            log.refuse(_("result {index}: {cause}", index=index, cause=error.problems[0].message))
    return list(rows.values())


def _at_point(row: _Found, point: Point, sign: Sign, options: ReadOptions) -> _Found:
    if row.sign and (row.sign == "value") != (sign == "value"):
        raise InputError(_("the certificate and the protocol differ on whether this is a value or an error"))
    if not (row.U or row.u) or any(Decimal(figure) <= 0 for figure in (row.U, row.u, row.k) if figure):
        raise InputError(_("the uncertainty is missing"))
    unit = row.unit or "?"
    temperature = options.temperature if sign == "value" else "difference"
    U, u = (plain(convert(Decimal(figure), unit, point.unit)) if figure else "" for figure in (row.U, row.u))
    value = plain(in_unit(Decimal(row.value), unit, point.unit, temperature))
    return replace(row, point=point.name, value=value, unit=point.unit, U=U, u=u)


def _with_budgets(rows: list[_Found], filled: Filled, log: Log) -> list[_Found]:
    """Give the results a form's lab and budgets.

    A budget stands in for an uncertainty, and raw readings for a whole result.
    """
    stated = {row.point for row in rows}
    rows = rows + [_Found(point) for point in filled.budgets if point not in stated]
    lab = filled.details.get("lab", "")
    for row in rows:
        row.lab, row.budget = row.lab or lab, filled.budgets.get(row.point)
        if claim := filled.claims.get(row.point):
            row.claimed_U = claim
    if log.failed:
        return rows
    for row in rows:
        if not (row.U or row.u or row.budget):
            log.refuse(_("the uncertainty is missing"), row.row)
    if not rows:
        log.refuse(_("the form has not been filled in"))
    return rows


def _by_lab(rows: list[_Found], many_labs: bool, log: Log) -> dict[str, list[_Found]]:
    labs: dict[str, list[_Found]] = {}
    for row in rows:
        labs.setdefault(row.lab, []).append(row)
    if many_labs and "" in labs and not log.failed:
        log.refuse(_("the file does not name the lab"))
    return labs


def _is_opposite(row: _Found, sign: Sign) -> bool:
    return {row.sign, sign} == {"error", "correction"}


def _note_changes(rows: list[_Found], sign: Sign, log: Log) -> None:
    if any(_is_opposite(row, sign) for row in rows):
        to_errors = _("the file gives corrections and the protocol asks for errors, so each sign is reversed")
        to_corrections = _("the file gives errors and the protocol asks for corrections, so each sign is reversed")
        log.note("sign-reversed", to_errors if sign == "error" else to_corrections)
    if any(row.u and not row.U for row in rows):
        log.note("u-expanded", _("standard uncertainties are submitted as U = 2u, with k = 2"))
    log.note_rows(
        "exclusion-not-kept",
        _("marked as not included, which a submission does not record: the pilot excludes results when evaluating"),
        [row.row for row in rows if not row.included],
    )


def _result(row: _Found, sign: Sign) -> ResultData:
    result: ResultData = {"point": row.point}
    for key in ("value", "unit", "U", "k", "dof", "claimed_U", "artifact", "loop"):
        if text := getattr(row, key):
            result[key] = text
    if row.budget:
        result["budget"] = row.budget
    if _is_opposite(row, sign):
        result["value"] = plain(Decimal(row.value).copy_negate())
    if row.u and not row.U:
        result["U"], result["k"] = plain(EXACT.multiply(2, Decimal(row.u))), "2"
    return result


def _submission(lab: str, rows: list[_Found], filled: Filled, protocol: Protocol, log: Log) -> SubmissionData:
    order = {point.name: index for index, point in enumerate(protocol.points)}
    rows = sorted(rows, key=lambda row: order[row.point])
    data: SubmissionData = {"results": [_result(row, protocol.sign) for row in rows]}
    where: Where = {"lab": lab} if lab else {}
    dates = sorted({row.date for row in rows if row.date})
    if dates:
        data["measured_on"] = dates[0]
    if len(dates) > 1:
        log.note("several-dates", _("a submission has one date, so the first is kept: {date}", date=dates[0]), **where)
    data.update(cast(SubmissionData, {key: text for key, text in filled.details.items() if text and key != "lab"}))
    measured = {row.point for row in rows}
    if missing := [name for name in order if name not in measured]:
        log.note("points-missing", _("there is no result for {names}", names=missing[:20]), **where)
    with log.catching():
        validate(Submission, data)
    return data
