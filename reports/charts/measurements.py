"""Errors inside their limits, the artifact's drift, and the shares of a budget."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import median

from matplotlib.axes import Axes

from comparison.language import translator
from reports.charts.canvas import (
    ALERT,
    BAND,
    INK,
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
from reports.charts.kinds import Drift, Errors, LoadedPoint, Series, Shares
from reports.text import Symbol, Words

_ = translator("reports")

Place = tuple[float, float]

# Dark and light in turn, so that neighbours differ in grey too.
_FILLS = (INK, "#B9C8DC", "#4F70A0", "#F1F3F7", "#D9A441", "#5A5A5A")
_FIT: LineStyle = {"color": ALERT, "linestyle": (0, (4, 2))}
_WAYS_BACK = {
    "unloading": _("Reference, unloading"),
    "falling": _("Reference, falling"),
    "reverse": _("Reference, reverse"),
}


def errors(chart: Errors, language: str) -> Canvas:
    canvas = Canvas(72, language)
    axes = canvas.axes(16, 6, WIDTH - 19, 55)
    axes.grid(axis="y")
    axes.axhline(0, color="#444444", linewidth=0.5)
    reach = [0, *(point.load for point in chart.points), *(end for _start, end, _mpe in chart.staircase)]
    span = max(reach) - min(reach) or 1
    axes.set_xlim(min(reach) - span / 40, min(reach) + span * 1.03)
    axes.set_ylim(*_error_range(chart))
    # Unloading stands aside, or it would hide loading. To the left, since a load at a step has the lower limit.
    places = [(point.load - span / 60 if point.unloading else point.load, point) for point in chart.points]
    strokes(axes, [(x, point.reference - point.U, x, point.reference + point.U) for x, point in places], color=INK)
    keys = _staircase(axes, chart, span / 60)
    low, high = axes.get_ylim()
    for words, style, found in _series(chart, places):
        if found:
            marks(axes, [(x, y) for x, y in found if low <= y <= high], **style)
            keys.append(Key(words, style))
    keys += _beyond(axes, [(x, error) for x, point in places for error in point.errors])
    canvas.title(WIDTH / 2 + 6.5, 69, chart.load_axis)
    canvas.title(2.5, 33.5, chart.error_axis, 55, turned=True)
    canvas.legend(keys)
    return canvas


def _error_range(chart: Errors) -> tuple[float, float]:
    """The ends of the axis of errors. A blunder is left off it, so as not to flatten the limits and the rest."""
    limit = max((mpe for _start, _end, mpe in chart.staircase), default=0)
    shown = [0, limit, -limit]
    for point in chart.points:
        scatter = median(abs(error - point.reference) for error in point.errors) if point.errors else 0
        near = max(2 * limit, 12 * max(point.U, scatter))
        shown += [point.reference - point.U, point.reference + point.U]
        shown += (error for error in point.errors if abs(error - point.reference) <= near)
    margin = (max(shown) - min(shown)) * 0.07 or 1
    return min(shown) - margin, max(shown) + margin


def _staircase(axes: Axes, chart: Errors, half: float) -> list[Key]:
    """Draw the MPE. One point's own limit is a dash of twice `half`."""
    treads = [(a - half, mpe, b + half, mpe) if a == b else (a, mpe, b, mpe) for a, b, mpe in chart.staircase]
    risers = [(a, low, a, high) for (_a, b, low), (a, end, high) in pairwise(chart.staircase) if a == b != end]
    strokes(axes, [(a, side * b, c, side * d) for a, b, c, d in treads + risers for side in (-1, 1)], color=ALERT)
    return [Key(_("MPE"), {"color": ALERT})] if treads else []


def _series(chart: Errors, places: Sequence[tuple[float, LoadedPoint]]) -> list[tuple[Words, LineStyle, list[Place]]]:
    return [
        (
            _("Laboratories' results"),
            {"marker": "_", "color": "#808080", "markersize": 7},
            sorted({(x, error) for x, point in places for error in point.errors}),
        ),
        (_("Reference value"), {"marker": "o", "color": INK}, [(x, p.reference) for x, p in places if not p.unloading]),
        (
            _WAYS_BACK[chart.way_back],
            {"marker": "v", "color": INK, "markerfacecolor": "white"},
            [(x, p.reference) for x, p in places if p.unloading],
        ),
        (_("Your result"), {"marker": "x", "color": "black"}, [(x, p.own) for x, p in places if p.own is not None]),
    ]


def _beyond(axes: Axes, results: Sequence[Place]) -> list[Key]:
    """Draw an arrow at the edge for each result beyond it."""
    low, high = axes.get_ylim()
    above, below = [(x, high) for x, y in results if y > high], [(x, low) for x, y in results if y < low]
    marks(axes, above, marker="^", color=ALERT)
    marks(axes, below, marker="v", color=ALERT)
    return [Key(_("Off the scale"), {"marker": "^" if above else "v", "color": ALERT})] if above or below else []


def drift(chart: Drift, language: str) -> Canvas:
    columns = min(2, len(chart.series))
    across, down = WIDTH / columns, 36 if columns > 1 else 55
    canvas = Canvas(5 + down * math.ceil(len(chart.series) / columns), language)
    for index, series in enumerate(chart.series):
        left, top = index % columns * across, 5 + index // columns * down
        _checks(canvas.axes(left + 16, top + 5, across - 21, down - 12), series)
        canvas.title(left + across / 2 + 5.5, top + 2.5, series.title, across - 21)
        canvas.title(left + 2.5, top + down / 2 - 1, series.axis, down, turned=True)
    keys = [Key(_("Checks"), {"marker": "o", "color": INK}), Key(Symbol("±U_'ref'"), fill=BAND)]
    if any(series.line for series in chart.series):
        keys.append(Key(_("Fitted drift"), _FIT))
    canvas.legend(keys)
    return canvas


def _checks(axes: Axes, series: Series) -> None:
    # Without the band for scale, the least change would fill the chart.
    axes.axhspan(-series.band, series.band, facecolor=BAND, alpha=0.6, linewidth=0)
    checks = [(on.toordinal(), value, u) for on, value, u in series.checks]
    strokes(axes, [(day, value - u, day, value + u) for day, value, u in checks], color=INK)
    marks(axes, [(day, value) for day, value, _u in checks], marker="o", color=INK)
    strokes(axes, [(a.toordinal(), y, b.toordinal(), z) for (a, y), (b, z) in pairwise(series.line)], **_FIT)
    first, last = min(checks)[0], max(checks)[0]
    ticks = sorted({first, (first + last) // 2, last})
    axes.set_xticks(ticks, [date.fromordinal(day).isoformat() for day in ticks])
    axes.margins(0.09, 0.12)


def shares(chart: Shares, language: str) -> Canvas:
    names = Names(chart.rows, language, pitch_for(len(chart.rows), 6.5 if len(chart.rows) < 10 else 4.2))
    top = 6 if any(chart.parts) else 1
    foot = top + names.pitch * len(chart.rows) + 8
    canvas = Canvas(foot + 2.5, language)
    canvas.name_rows(names.room, top, names)
    axes = canvas.rows(names.room, top, WIDTH - names.room - 4, names)
    every = [share for row in chart.shares for share in row]
    axes.set_xlim(min([0, *every]) * 1.05, max([100, *every]))
    axes.grid(axis="x")
    for part, fill in enumerate(_FILLS[: len(chart.parts)]):
        rows = [(i, row) for i, row in enumerate(chart.shares) if row[part]]
        bars = [(sum(row[:part]), i - 0.32, sum(row[: part + 1]), i + 0.32) for i, row in rows]
        boxes(axes, bars, facecolor=fill, edgecolor="#444444", linewidth=0.3)
    if any(chart.parts):
        canvas.legend([Key(words, fill=fill) for words, fill in zip(chart.parts, _FILLS, strict=False)])
    canvas.title((names.room + WIDTH - 4) / 2, foot, _("Share of the variance / %"))
    return canvas
