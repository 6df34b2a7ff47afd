"""Results against the reference band, scores against their limits, and maps of scores."""

from bisect import bisect_left
from collections.abc import Sequence
from statistics import median
from typing import Unpack

from matplotlib.axes import Axes

from comparison.language import translator
from comparison.quantities.rounding import EN_LIMIT, format_en
from reports.charts.canvas import (
    ALERT,
    BAND,
    GRID,
    INK,
    MM_PER_POINT,
    POINTS,
    WIDTH,
    Canvas,
    Key,
    LineStyle,
    Names,
    boxes,
    marks,
    pitch_for,
    strokes,
)
from reports.charts.kinds import HeatMap, History, Result, Results
from reports.charts.lettering import label
from reports.text import Number, Symbol

_ = translator("reports")

_LIMITS = {"En": (1,), "z": (2, 3)}
_STEPS = {"En": (0.5, EN_LIMIT, 2), "z": (1, 2, 3)}
_SHADES = ("#EDF1F6", "#BCCBDF", "#BF4A40", "#560D0D")
_FILLS = {"satisfactory": "#8FA6C4", "unsatisfactory": ALERT, "inconclusive": "white", "questionable": "white"}
_LIMIT_LINE: LineStyle = {"color": ALERT, "linestyle": (0, (4, 2)), "linewidth": 0.8}
_TOP = 6
_UNNAMED_HEIGHT = 105


def _sheet(names: Names, language: str) -> tuple[Canvas, float]:
    """A canvas with its rows named, and the place of the axes' titles."""
    foot = _TOP + names.pitch * len(names.labels) + 8
    canvas = Canvas(foot + 2.5, language)
    canvas.name_rows(names.room, _TOP, names)
    return canvas, foot


def results(chart: Results, language: str) -> Canvas:
    labs = [_("{lab} (you)", lab=each.lab) if each.own else each.lab for each in chart.results]
    if chart.named:
        names = Names(labs, language, pitch_for(len(labs), 7 if len(labs) < 5 else 4.6))
    else:
        names = Names([""] * len(labs), language, _UNNAMED_HEIGHT / len(labs))
    canvas, foot = _sheet(names, language)
    left, room = names.room, WIDTH - names.room - 3
    keys: list[Key] = []
    for panel in chart.panels:
        across = room if len(chart.panels) == 1 else (room - 7) * (0.66 if panel == "results" else 0.34)
        axes = canvas.rows(left, _TOP, across, names)
        stripes = [(0, row - 0.5, 1, row + 0.5) for row in range(1, len(labs), 2)]
        boxes(axes, stripes if chart.named else [], facecolor="#F5F5F5", zorder=0, transform=axes.get_yaxis_transform())
        if panel == "results":
            _values(axes, chart, min(4.2, max(1, names.pitch * 1.4)))
            keys += value_keys(chart)
        else:
            keys += _bars(axes, chart)
            if chart.named:
                _failing_scores(canvas, chart, left + across / 2, names)
        canvas.title(left + across / 2, foot, chart.axis if panel == "results" else Symbol(chart.score), across)
        left += across + 7
    canvas.legend(keys)
    return canvas


def extent(chart: Results) -> tuple[float, float]:
    """The ends of the axis of d. A blunder of a thousand times is left off it, so as not to squash the rest."""
    reach = 12 * max(chart.band, median(abs(each.d) + (each.U or 0) for each in chart.results)) or 1
    near = [each for each in chart.results if abs(each.d) <= reach]
    ends = [max(-reach, min(reach, each.d + side * (each.U or 0))) for each in near for side in (-1, 1)]
    low, high = min([-chart.band, *ends]), max([chart.band, *ends])
    margin = (high - low) * 0.07 or 1
    return low - margin, high + margin


def _values(axes: Axes, chart: Results, size: float) -> None:
    (low, high), at = extent(chart), chart.origin
    axes.set_xlim(at + low, at + high)
    if abs(at) > 50 * (high - low) or not 0.002 < high - low < 10_000:
        axes.locator_params(axis="x", nbins=4)  # The labels are long.
    axes.axvspan(at - chart.band, at + chart.band, facecolor=BAND, linewidth=0, zorder=0.5)
    axes.axvline(at, color=INK, linewidth=0.7, zorder=1)
    for failed, colour, marker in ((False, INK, "o"), (True, ALERT, "s")):
        rows = [(i, each) for i, each in enumerate(chart.results) if (each.verdict == "unsatisfactory") == failed]
        _error_bars(axes, chart, rows, colour)
        for included in (True, False):
            places = [(at + each.d, i) for i, each in rows if each.included == included]
            face = colour if included else "white"
            _pinned(axes, places, marker=marker, color=colour, markerfacecolor=face, markersize=size)


def _error_bars(axes: Axes, chart: Results, rows: Sequence[tuple[int, Result]], colour: str) -> None:
    (low, high), at = extent(chart), chart.origin
    on_scale = [(i, each.d, each.U) for i, each in rows if each.U and low <= each.d <= high]
    bars = [(at + max(d - U, 2 * low), i, at + min(d + U, 2 * high), i) for i, d, U in on_scale]
    if chart.named:
        caps = [(x, i - 0.17, x, i + 0.17) for start, i, end, _i in bars for x in (start, end)]
        strokes(axes, bars + caps, color=colour, linewidth=0.8)
    else:  # So many bars merge, and would hide the marks and the reference value.
        strokes(axes, bars, color=colour, linewidth=0.6, alpha=0.3)


def value_keys(chart: Results) -> list[Key]:
    low, high = extent(chart)
    keys = [Key(_("Reference value"), {"color": INK}), Key(Symbol("±U_'ref'"), fill=BAND)]
    if any(each.verdict == "unsatisfactory" for each in chart.results):
        keys.append(Key(_("Unsatisfactory"), {"marker": "s", "color": ALERT}))
    if not all(each.included for each in chart.results):
        keys.append(Key(_("Not in the reference value"), {"marker": "o", "color": INK, "markerfacecolor": "white"}))
    if not all(low <= each.d <= high for each in chart.results):
        keys.append(Key(_("Off the scale"), {"marker": ">", "color": ALERT}))
    return keys


def _pinned(axes: Axes, places: Sequence[tuple[float, float]], **style: Unpack[LineStyle]) -> None:
    """Draw marks. One beyond the axis becomes an arrow at its end."""
    low, high = axes.get_xlim()
    marks(axes, [(x, y) for x, y in places if low <= x <= high], **style)
    marks(axes, [(low, y) for x, y in places if x < low], **(style | {"marker": "<"}))
    marks(axes, [(high, y) for x, y in places if x > high], **(style | {"marker": ">"}))


def _score_axis(axes: Axes, scores: Sequence[float], score: str) -> float:
    """Draw the scale and its limits, and give its end. It stops short of a huge score, to keep the limits apart."""
    outer = _LIMITS[score][-1]
    end = min(max([1.45 * outer, *(abs(each) * 1.1 for each in scores)]), 4.4 * outer)
    axes.set_xlim(-end, end)
    bottom, top = axes.get_ylim()
    strokes(axes, [(0, bottom, 0, top)], color="#444444", linewidth=0.5)
    strokes(axes, [(x, bottom, x, top) for limit in _LIMITS[score] for x in (-limit, limit)], **_LIMIT_LINE)
    ticks = _ticks(end, score)
    axes.set_xticks(sorted([0, *ticks, *(-tick for tick in ticks)]))
    return end


def _ticks(end: float, score: str) -> list[int]:
    """The positive ticks of a scale of scores."""
    if end < 2:
        return [1]
    if end < 3:
        return [1, 2]
    if score == "En":
        return [1, 3]
    return [3] if end < 9 else [3, 9]


def _bars(axes: Axes, chart: Results) -> list[Key]:
    scored = [(row, each.score, each.verdict) for row, each in enumerate(chart.results) if each.score is not None]
    end = _score_axis(axes, [score for _row, score, _verdict in scored], chart.score)
    for verdict, fill in _FILLS.items():
        bars = [(0, row - 0.27, max(-end, min(end, score)), row + 0.27) for row, score, v in scored if v == verdict]
        boxes(axes, bars, facecolor=fill, edgecolor=INK, linewidth=0.5 if fill == "white" else 0)
    return [Key(_("Limits"), _LIMIT_LINE)]


def _failing_scores(canvas: Canvas, chart: Results, zero: float, names: Names) -> None:
    """Print each failing score, on the side of the axis that its bar leaves free."""
    for row, each in enumerate(chart.results):
        if each.score and each.verdict == "unsatisfactory":
            text, positive = label(Number(format_en(each.score)), canvas.language), each.score > 0
            x, y = zero + (-0.6 if positive else 0.6), _TOP + (row + 0.5) * names.pitch
            canvas.text(x, y, text, names.points * 0.92, align=1 if positive else 0, colour=ALERT, ground="white")


def heat_map(chart: HeatMap, language: str) -> Canvas:
    rows = Names(chart.rows, language, pitch_for(len(chart.rows)) * 0.88)
    step = min((WIDTH - rows.room - 2) / len(chart.columns), 12 if chart.pairs else 24)
    columns = Names(chart.columns, language, step, 56 if chart.pairs else 40)
    upright = columns.room - 1 <= step
    top, across = _TOP + (4 if upright else columns.room), step * len(chart.columns)
    left = rows.room + max(0, WIDTH - across - 1.6 * rows.room) / 2
    canvas = Canvas(top + rows.pitch * len(chart.rows) + 1, language)
    canvas.name_rows(left, top, rows)
    for index, name in enumerate(columns.labels):
        x, y = left + (index + 0.5) * step, top - 1.2
        if upright:
            canvas.text(x, y - POINTS * MM_PER_POINT / 2, name, columns.points)
        else:
            canvas.text(x, y, name, columns.points, align=0.0, turned=True)
    axes = canvas.rows(left, top, across, rows)
    axes.set_xlim(-0.5, len(chart.columns) - 0.5)
    axes.xaxis.set_visible(False)
    steps = _STEPS[chart.score]
    cells = [(x, y, score) for y, row in enumerate(chart.scores) for x, score in enumerate(row) if score is not None]
    graded = [(x, y, score, bisect_left(steps, abs(score))) for x, y, score in cells]
    for grade, shade in enumerate(_SHADES):
        boxes(
            axes,
            [(x - 0.46, y - 0.45, x + 0.46, y + 0.45) for x, y, _score, g in graded if g == grade],
            facecolor=shade,
        )
    for x, y, score, grade in graded:
        if grade <= 1:
            continue
        text = label(Number(format_en(score)), language)
        if text.ems * rows.points * MM_PER_POINT < step * 0.9:
            canvas.text(left + (x + 0.5) * step, top + (y + 0.5) * rows.pitch, text, rows.points, colour="white")
    size, (first, second, third) = f"|{chart.score}|", (f"{step:.2g}" for step in steps)
    ranges = (f"{size}≤{first}", f"{first}<{size}≤{second}", f"{second}<{size}≤{third}", f"{size}>{third}")
    canvas.legend([Key(Symbol(each), fill=shade) for each, shade in zip(ranges, _SHADES, strict=True)])
    return canvas


def history(chart: History, language: str) -> Canvas:
    comparisons = {key: row for row, key in enumerate(sorted({(score.on, score.title) for score in chart.scores}))}
    names = Names([f"{title}  {on:%Y-%m}" for on, title in comparisons], language, pitch_for(len(comparisons), 8), 75)
    canvas, foot = _sheet(names, language)
    axes = canvas.rows(names.room, _TOP, WIDTH - names.room - 3, names)
    end = _score_axis(axes, [score.en for score in chart.scores], "En")
    strokes(axes, [(-end, row, end, row) for row in comparisons.values()], color=GRID, zorder=0)
    places = [(score.en, comparisons[score.on, score.title]) for score in chart.scores]
    _pinned(axes, [(en, row) for en, row in places if abs(en) <= EN_LIMIT], marker="o", color=INK, alpha=0.75)
    _pinned(axes, [(en, row) for en, row in places if abs(en) > EN_LIMIT], marker="s", color=ALERT)
    canvas.title((names.room + WIDTH - 3) / 2, foot, Symbol("En"))
    canvas.legend([Key(_("Point"), {"marker": "o", "color": INK}), Key(_("Limits"), _LIMIT_LINE)])
    return canvas
