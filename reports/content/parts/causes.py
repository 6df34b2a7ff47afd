"""Precision and pairs of points, which help to find causes. The report, the pages and the command show these parts.

A participant's copy of an evaluation holds neither, and so has no such section.
"""

from collections.abc import Iterator, Sequence

from comparison.dossier.round import Dossier
from comparison.evaluation.record.shapes import PointRecord, ResultRecord
from comparison.evaluation.record.statistics import Cause, Limits, PairRecord, PairScore, Precision, Signal
from comparison.language import translator
from reports.charts.kinds import Mandel, MandelLab, Youden, YoudenLab
from reports.content.parts.figures import Rounding, amount, brief, count, fixed
from reports.content.parts.front import LABORATORY, POINT, UNIT
from reports.content.parts.reading import in_parts, labs_at, numbered, points_of, some
from reports.document import Cell, Column, Figure, Paragraph, Part, Row, Section, Table, Tone, table
from reports.text import Joined, Symbol, Words, clauses, sentences

_ = translator("reports")

MOST_ROWS = 100  # A longer table lists only the labs that have a signal.
MOST_CHARTS = 12
NO_VERDICT = _("These statistics help to find causes. They change no verdict, and participants' copies lack them.")
_MARKS: dict[Signal | None, tuple[str, Tone]] = {"straggler": ("*", "doubtful"), "outlier": ("**", "bad")}
_CAUSES: dict[Cause | None, Words] = {
    "bias": _("A bias at both points"),
    "slip": _("A slip, or poor repeatability"),
    "both": _("A bias that differs between the points"),
}
_RAW = _(
    "For a scale the readings are those of the repeatability test, at whatever load it was made, and $h$ is that of "
    "the results."
)


def appendix(dossier: Dossier) -> Section:
    parts = sections(dossier)
    return Section(_("Precision and pairs of points"), [Paragraph(NO_VERDICT), *parts] if parts else [], appendix=True)


def sections(dossier: Dossier, name: str | None = None) -> list[Section]:
    """The sections that have something to show, at one point or at all."""
    points = [point for point in points_of(dossier) if "precision" in point and name in (None, point["point"])]
    every_pair = dossier.evaluation.get("pairs", []) if dossier.evaluation else []
    pairs = [pair for pair in every_pair if name in (None, pair["A"], pair["B"])]
    found = [Section(_("Precision of the readings"), list(_precision(dossier, points)))] if points else []
    return found + ([Section(_("Scores of pairs of points"), list(_pairs(pairs)))] if pairs else [])


def _precision(dossier: Dossier, points: Sequence[PointRecord]) -> Iterator[Part]:
    about = _(
        "By ISO 5725-2, $s_'r'$ is the repeatability and $s_'R'$ the reproducibility standard deviation. Mandel's $h$ "
        "shows a laboratory whose mean stands apart. Mandel's $k$ and Cochran's $C$ show one whose readings scatter "
        "more than the others'. * marks a straggler (5 %) and ** an outlier (1 %). What the steps of a display "
        "explain is not marked, even beyond a limit."
    )
    yield Paragraph(sentences(about, _RAW if dossier.protocol and dossier.protocol.is_scale else None))
    columns = [POINT, UNIT, *(Column(Symbol(each)) for each in ("p", "n", "s_'r'", "s_'R'", "C"))]
    columns += [Column(_("Limits of $C$, 5 % / 1 %")), Column(_("Largest scatter"), "text")]
    left_out = [
        _("{place}: {text}", place=point["point"], text=some(labs))
        for point in points
        if (labs := point["precision"]["left_out"])
    ]
    note = sentences(
        _("$p$ laboratories gave $n$ readings each. Where the numbers differ, the limits are those of the commonest."),
        _("Left out, as excluded or with readings that do not give the result: {labs}.", labs=clauses(left_out[:12]))
        if left_out
        else None,
    )
    rows = [_precision_row(point, point["precision"]) for point in points]
    yield table(_("Repeatability, reproducibility and Cochran's test"), columns, rows, note)
    yield _mandel_table(points)
    charts = list(_mandel_charts(dossier, points))
    if len(charts) <= MOST_CHARTS:
        yield from (Figure(chart, title) for title, chart in numbered(_("Mandel's $h$ and $k$"), charts))


def _marked(figure: float | None, signal: Signal | None, places: int = 2) -> Words | Cell | None:
    shown = fixed(figure, places)
    return Cell(Joined((shown, _MARKS[signal][0])), _MARKS[signal][1]) if shown and signal else shown


def _limits(limits: Limits) -> Words:
    return Joined(tuple(fixed(limit, 3) or "" for limit in (limits["straggler"], limits["outlier"])), " / ")


def _precision_row(point: PointRecord, precision: Precision) -> Row:
    return [
        point["point"],
        point["unit"],
        count(precision["labs"]),
        count(precision["readings"]),
        brief(precision["s_r"]),
        brief(precision["s_R"]),
        _marked(precision["cochran"], precision["cochran_signal"], 3),
        _limits(precision["cochran_limits"]),
        precision["cochran_lab"],
    ]


def _with_readings(point: PointRecord) -> list[ResultRecord]:
    return [result for result in point["results"] if "readings_n" in result]


def _mandel_table(points: Sequence[PointRecord]) -> Table:
    found = [(point, result) for point in points for result in _with_readings(point)]
    note: Words = ""
    if len(found) > MOST_ROWS:
        found = [(point, result) for point, result in found if result["h_signal"] or result["k_signal"]]
        note = _("Only the laboratories that stand out are listed.")
    rows = [
        [
            point["point"],
            result["lab"],
            count(result["readings_n"]),
            amount(brief(result["readings_s"]), point["unit"]),
            _marked(result["mandel_h"], result["h_signal"]),
            _marked(result["mandel_k"], result["k_signal"]),
        ]
        for point, result in found
    ]
    columns = [POINT, LABORATORY, *(Column(Symbol(each)) for each in "nshk")]
    return table(_("Mandel's $h$ and $k$ of each laboratory"), columns, rows, note)


def _mandel_charts(dossier: Dossier, points: Sequence[PointRecord]) -> Iterator[Mandel]:
    """Points share a chart if they share their limits, a few at a time."""
    alike: dict[tuple[int, int], list[PointRecord]] = {}
    for point in points:
        alike.setdefault((point["precision"]["labs"], point["precision"]["readings"]), []).append(point)
    for group in alike.values():
        for part in in_parts(group, 5):
            precision = part[0]["precision"]
            h, k = precision["h_limits"], precision["k_limits"]
            # With equal numbers of readings, C = k²/p.
            cochran = (precision["labs"] * precision["cochran_limits"]["outlier"]) ** 0.5
            by_lab = [{result["lab"]: result for result in _with_readings(point)} for point in part]
            labs = [lab for lab in labs_at(dossier, part) if any(lab in results for results in by_lab)]
            for shown in in_parts(labs, 30):
                yield Mandel(
                    tuple(point["point"] for point in part),
                    tuple(_mandel_lab(lab, [results.get(lab) for results in by_lab]) for lab in shown),
                    (h["straggler"], h["outlier"]),
                    (k["straggler"], k["outlier"]),
                    cochran,
                )


def _mandel_lab(lab: str, results: Sequence[ResultRecord | None]) -> MandelLab:
    h = tuple((each["mandel_h"] or 0, bool(each["h_signal"])) if each else (0, False) for each in results)
    k = tuple((each["mandel_k"] or 0, bool(each["k_signal"])) if each else (0, False) for each in results)
    return MandelLab(lab, h, k)


def _pairs(pairs: Sequence[PairRecord]) -> Iterator[Part]:
    yield Paragraph(
        _(
            "$A$ is the point with the higher median. ZB and ZW are the robust z scores of $(A+B)$/√2 and of "
            "$(A-B)$/√2, by the median and 0.7413 times the interquartile range. A large ZB points to a bias, "
            "and a large ZW to a slip or poor repeatability. A cause is named for a score beyond 3, unless the "
            "laboratory's own uncertainty, or the steps in which results come, explain it."
        )
    )
    for pair in pairs:
        yield _pair_table(pair)
        if len(pairs) <= MOST_CHARTS:
            yield Figure(_youden(pair), _("Youden plot of {A} and {B}", A=pair["A"], B=pair["B"]))


def _pair_table(pair: PairRecord) -> Table:
    scores = [each for each in pair["results"] if each["cause"] or len(pair["results"]) <= MOST_ROWS]
    size = max(pair["spread_S"], pair["spread_D"]) or max(
        abs(each["d_A"]) + abs(each["d_B"]) for each in pair["results"]
    )
    rows = [
        [
            each["lab"],
            Rounding().value(each["d_A"], size),
            Rounding().value(each["d_B"], size),
            _score(each["ZB"], marked=each["cause"] in ("bias", "both")),
            _score(each["ZW"], marked=each["cause"] in ("slip", "both")),
            _cause(each),
        ]
        for each in scores
    ]
    columns = [LABORATORY, Column(_("$A$ less its median")), Column(_("$B$ less its median")), Column("ZB")]
    columns += [Column("ZW"), Column(_("Likely cause"), "text")]
    A, B = (amount(Rounding().value(median, size), pair["unit"]) for median in (pair["median_A"], pair["median_B"]))
    note = sentences(
        _("The medians of $A$ and $B$ are {A} and {B}.", A=A, B=B),
        None
        if pair["spread_S"] and pair["spread_D"]
        else _("Where the interquartile range is zero, there is no score."),
        _("Only the laboratories that stand out are listed.") if len(scores) < len(pair["results"]) else None,
    )
    return table(_("ZB and ZW of {A} ($A$) and {B} ($B$)", A=pair["A"], B=pair["B"]), columns, rows, note)


def _cause(score: PairScore) -> Words | None:
    if not score["cause"] and max(abs(score["ZB"] or 0), abs(score["ZW"] or 0)) > 3:
        return _("None: within its uncertainty, or a step")
    return _CAUSES.get(score["cause"])


def _score(score: float | None, *, marked: bool) -> Words | Cell | None:
    shown = fixed(score, 2)
    return Cell(shown, "bad") if shown and marked else shown


def _youden(pair: PairRecord) -> Youden:
    labs = tuple(YoudenLab(each["lab"], each["d_A"], each["d_B"], bool(each["cause"])) for each in pair["results"])
    centre, spreads = (pair["median_S"], pair["median_D"]), (pair["spread_S"], pair["spread_D"])
    return Youden(pair["A"], pair["B"], pair["unit"], labs, centre, spreads)
