"""The results at one point."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.evaluation.record.shapes import PointRecord, ResultRecord
from comparison.language import translator
from reports.content.parts import plots
from reports.content.parts.figures import Rounding, amount, brief, fixed, per, score, symbol
from reports.content.parts.front import LABORATORY
from reports.content.parts.method import shows_z, uses_weights
from reports.content.parts.reading import (
    finding_words,
    is_given,
    lab_name,
    public,
    results_at,
    score_at,
    score_cell,
    verdict_cell,
    verdict_of,
    wanted,
)
from reports.document import Cell, Column, Figure, Paragraph, Part, Row, Table, table
from reports.text import Joined, Symbol, Words, sentences

_ = translator("reports")

VERDICT = Column(_("Verdict"), "short")
ADJUSTED = _("$x_'c'$ and $U_'c'$ are the result and its expanded uncertainty after correction.")
LABS_IN_A_CHART = 100


def at_point(dossier: Dossier, point: PointRecord, *, compact: bool = False) -> Iterator[Part]:
    """One point's results. Where there are many points, each is `compact`: a table with its notes, and no chart."""
    results, rounding = results_at(dossier, point), Rounding.of(dossier)
    reference, scores = _reference_words(point, rounding), _results(dossier, point, results)
    findings = [
        finding_words(dossier, finding)
        for finding in public(point["findings"])
        if finding["code"] != "no-z" or shows_z(point["formulas"])
    ]
    if compact:
        yield replace(scores, note=sentences(reference, *findings, scores.note))
    else:
        caption = _("Results with their expanded uncertainties, and $En$, at point {point}", point=point["point"])
        if score_at(point) == "z":
            caption = _("Results and $z$ scores at point {point}", point=point["point"])
        yield from (Paragraph(reference), scores)
        yield _chart(dossier, point, results, caption) if wanted(dossier, "charts") else None
        yield from (Paragraph(words, "item") for words in findings)
    yield _further(dossier, point, results)
    yield from _joins(point, rounding)


def _chart(dossier: Dossier, point: PointRecord, results: Sequence[ResultRecord], caption: Words) -> Figure:
    """A row for each lab. Where those would fill pages, the results stand unnamed, in the order of their size."""
    if len(results) <= LABS_IN_A_CHART:
        return Figure(plots.results(dossier, point, results), caption)
    chart = plots.results(dossier, point, sorted(results, key=lambda result: result["d"] or 0))
    return Figure(replace(chart, named=False), _("{caption}, in order of size", caption=caption))


def _reference_words(point: PointRecord, rounding: Rounding) -> Words:
    reference, unit = point["reference"], point["unit"]
    value, expanded = (amount(figure, unit) for figure in rounding.result(reference["value"], reference["U"]))
    verdicts = [verdict for result in point["results"] if (verdict := verdict_of(point, result))]
    interval = point.get("bootstrap")
    return sentences(
        _(
            "The reference value is {value}, with $U_'ref'$ = {U} ($k$ = {k}).",
            value=value,
            U=expanded,
            k=brief(reference["k"]),
        ),
        _source(point),
        _(
            "A bootstrap of {replicates} replicates gives it a 95 % interval from {low} to {high}.",
            replicates=interval["replicates"],
            low=amount(rounding.value(interval["low"], reference["U"]), unit),
            high=amount(rounding.value(interval["high"], reference["U"]), unit),
        )
        if interval
        else None,
        _("$σ$ = {sigma}.", sigma=amount(rounding.uncertainty(point["sigma"]), unit))
        if point["sigma"] and shows_z(point["formulas"])
        else None,
        _("Satisfactory results: {passed} of {scored}.", passed=verdicts.count("satisfactory"), scored=len(verdicts))
        if verdicts
        else None,
    )


def _source(point: PointRecord) -> Words | None:
    lab = point["reference"]["lab"]
    if lab and point["formulas"]["corrections"]:
        return _("It is the result of {lab}, after correction.", lab=lab)
    return _("It is the result of {lab}.", lab=lab) if lab else None


def result_columns(unit: str) -> list[Column]:
    with_unit = [Column(symbol(each, unit)) for each in ("x", "U")] + [Column(Symbol("k"))]
    with_unit += [Column(symbol(each, unit)) for each in ("x_'c'", "U_'c'")] + [Column(Symbol("w"))]
    with_unit += [Column(symbol(each, unit)) for each in ("d", "U(d)")]
    return [*with_unit, Column(Symbol("En")), Column(Symbol("En(τ)")), Column(Symbol("z")), VERDICT]


def result_cells(
    point: PointRecord, result: ResultRecord, rounding: Rounding, *, weighted: bool
) -> list[Words | Cell | None]:
    """A result's cells. Its weight is among them if `weighted`."""
    adjusted = result.get("correction")
    # Under codes, others' results are known only as adjusted.
    as_reported = adjusted is None or adjusted["shift"] is not None
    return [
        *(rounding.result(result["value"], result["U"]) if as_reported else (None, None)),
        brief(result["k"]),
        rounding.value(adjusted["value"], adjusted["U"] or point["reference"]["U"]) if adjusted else None,
        rounding.uncertainty(adjusted["U"]) if adjusted else None,
        fixed(result["weight"], 3) if weighted else None,
        rounding.value(result["d"], result["U_d"] or point["reference"]["U"]),
        rounding.uncertainty(result["U_d"]),
        score_cell(result["En"], result["verdict"]),
        score(result["En_tau"]),
        score_cell(result["z"], None if result["verdict"] else result["z_verdict"])
        if shows_z(point["formulas"])
        else None,
        verdict_cell(point, result),
    ]


def _results(dossier: Dossier, point: PointRecord, results: Sequence[ResultRecord]) -> Table:
    rounding = Rounding.of(dossier)
    weighted = uses_weights(point["formulas"]) and any(each["weight"] for each in results)
    rows: list[Row] = []
    for result in results:
        name = lab_name(dossier, result["lab"])
        cells = result_cells(point, result, rounding, weighted=weighted)
        rows.append([Joined((name, " *")) if result["exclusion"] else name, *cells])
    notes = []
    if any(result["exclusion"] for result in results):
        untested = _("* Scored, but left out of the test of consistency.")
        notes.append(untested if is_given(point) else _("* Scored, but not in the reference value."))
    if any("correction" in result for result in results):
        notes.append(ADJUSTED)
    caption = _("Results and degrees of equivalence at point {point}", point=point["point"])
    return table(caption, [LABORATORY, *result_columns(point["unit"])], rows, sentences(*notes) if notes else "")


def _further(dossier: Dossier, point: PointRecord, results: Sequence[ResultRecord]) -> Table:
    """A table of the leave-one-out and bootstrap scores, if the pilot asked for them."""
    rounding, unit = Rounding.of(dossier), point["unit"]
    rows: list[Row] = []
    for result in results:
        left_out, bootstrap = result.get("leave_one_out"), result.get("bootstrap")
        if left_out or bootstrap:
            difference = rounding.result(left_out["d"], left_out["U_d"]) if left_out else (None, None)
            en = score(left_out["En"]) if left_out else None
            rows.append([result["lab"], *difference, en, rounding.uncertainty(bootstrap["U_d"]) if bootstrap else None])
    columns = [
        LABORATORY,
        *(
            Column(_("Left out: {quantity}", quantity=each))
            for each in (symbol("d", unit), symbol("U(d)", unit), Symbol("En"))
        ),
        Column(_("Bootstrap: {quantity}", quantity=symbol("U(d)", unit))),
    ]
    note = _("Left out: against the reference value of the other laboratories alone.")
    caption = _("Further degrees of equivalence at point {point}, for information", point=point["point"])
    return table(caption, columns, rows, note if any(row[1] for row in rows) else "")


def _joins(point: PointRecord, rounding: Rounding) -> Iterator[Table]:
    """Tables of how loops, and an earlier comparison, were joined."""
    repeated = (
        [result["lab"], each["group"], *rounding.result(each["value"], each["u"])]
        for result in point["results"]
        for each in result.get("measurements", ())
    )
    columns = [
        LABORATORY,
        Column(_("Loop or artifact"), "text"),
        *(Column(symbol(each, point["unit"])) for each in ("x", "u")),
    ]
    yield table(_("Measurements in each loop at point {point}", point=point["point"]), columns, repeated)
    yield _loops(point, rounding)
    links = (
        [
            link["lab"],
            rounding.value(link["d"], link["U"] or link["U_d"]),
            rounding.uncertainty(link["U"]),
            rounding.uncertainty(link.get("U_d")),
            fixed(link["weight"], 3),
        ]
        for link in point.get("links", ())
    )
    columns = [LABORATORY, *(Column(symbol(each, point["unit"])) for each in ("d", "U", "U(d)")), Column(Symbol("w"))]
    yield table(_("Earlier results of the linking laboratories at point {point}", point=point["point"]), columns, links)


def _loops(point: PointRecord, rounding: Rounding) -> Table:
    """A table of the loops. By the first formulas they have only offsets, which are from the first loop."""
    unit = point["unit"]
    rows = (
        [
            loop["group"],
            *rounding.result(loop.get("value"), loop.get("U")),
            rounding.value(loop["offset"], loop["u"] or point["reference"]["U"]),
            rounding.uncertainty(loop["u"]),
        ]
        for loop in point.get("loops", ())
    )
    columns = [
        Column(_("Loop or artifact"), "text"),
        *(Column(symbol(each, unit)) for each in ("x_'ref'", "U_'ref'")),
        Column(per(_("Offset"), unit)),
        Column(symbol("u", unit)),
    ]
    if "loops" not in point["formulas"]:
        return table(_("Offsets from the first loop at point {point}", point=point["point"]), columns, rows)
    note = _("The offset is from the point's reference value, and $u$ is its standard uncertainty.")
    return table(_("Reference value of each loop at point {point}", point=point["point"]), columns, rows, note)
