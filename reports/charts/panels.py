"""Many points' results side by side. They are drawn as plain paths: Matplotlib's axes would take most of a report."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from matplotlib.ticker import MaxNLocator

from comparison.language import translator
from reports.charts.canvas import ALERT, BAND, INK, WIDTH, Canvas, Names, pitch_for
from reports.charts.kinds import Panels, Result, Results
from reports.charts.lettering import label
from reports.charts.scores import extent, value_keys
from reports.text import Number

_ = translator("reports")

_TOP, _GAP, _UNNAMED_HEIGHT = 10, 3, 45
_TICKS = MaxNLocator(4, steps=[1, 2, 5, 10])


@dataclass(frozen=True)
class _Frame:
    """One panel's place on the sheet, and the ends of its axis."""

    left: float
    across: float
    down: float
    low: float
    high: float

    def x(self, d: float) -> float:
        return self.left + self.across * (min(max(d, self.low), self.high) - self.low) / (self.high - self.low)

    def box(self, left: float, right: float) -> str:
        return f"M{left:.2f} {_TOP}H{right:.2f}v{self.down:.2f}H{left:.2f}z"


def panels(chart: Panels, language: str) -> Canvas:
    left, down = 1.0, float(_UNNAMED_HEIGHT)
    names = None
    if chart.labs:
        labs = [_("{lab} (you)", lab=lab) if lab == chart.own else lab for lab in chart.labs]
        names = Names(labs, language, pitch_for(len(labs), 3.6), 42)
        left, down = names.room, names.pitch * len(labs)
    canvas = Canvas(_TOP + down + 9.5, language)
    if names:
        canvas.name_rows(left, _TOP, names)
    step = (WIDTH - left + _GAP - 2) / len(chart.charts)
    rows = {lab: row for row, lab in enumerate(chart.labs)}
    for index, (title, results) in enumerate(zip(chart.titles, chart.charts, strict=True)):
        frame = _Frame(left + index * step, step - _GAP, down, *extent(results))
        _ground(canvas, frame, results.band, len(rows))
        _results(canvas, frame, results, rows)
        _scale(canvas, frame)
        middle = frame.left + frame.across / 2
        canvas.title(middle, _TOP - 2.5, title, step - 0.5)
        canvas.title(middle, _TOP + down + 7, results.axis, step - 0.5)
    keys = {repr(key.words): key for results in chart.charts for key in value_keys(results)}
    canvas.legend(list(keys.values()))
    return canvas


def _ground(canvas: Canvas, frame: _Frame, band: float, rows: int) -> None:
    pitch, right = frame.down / max(rows, 1), frame.left + frame.across
    tops = (_TOP + row * pitch for row in range(1, rows, 2))
    stripes = (f"M{frame.left:.2f} {top:.2f}H{right:.2f}v{pitch:.2f}H{frame.left:.2f}z" for top in tops)
    canvas.path("".join(stripes), fill="#F5F5F5")
    canvas.path(frame.box(frame.x(-band), frame.x(band)), fill=BAND)
    canvas.path(f"M{frame.x(0):.2f} {_TOP}v{frame.down:.2f}", stroke=INK)
    canvas.path(frame.box(frame.left, right), stroke="#444444")


def _results(canvas: Canvas, frame: _Frame, chart: Results, rows: Mapping[str, int]) -> None:
    rows = rows or {each.lab: row for row, each in enumerate(sorted(chart.results, key=lambda each: each.d))}
    pitch = frame.down / len(rows)
    size = min(0.6, max(0.15, pitch / 3.5))
    for failed, colour in ((False, INK), (True, ALERT)):
        alike = [each for each in chart.results if (each.verdict == "unsatisfactory") == failed]
        placed = [(each, _TOP + (rows[each.lab] + 0.5) * pitch) for each in alike]
        bars = (
            f"M{frame.x(each.d - each.U):.2f} {y:.2f}H{frame.x(each.d + each.U):.2f}" for each, y in placed if each.U
        )
        canvas.path("".join(bars), stroke=colour, points=min(0.7, pitch))
        for included in (True, False):
            marks = (_mark(frame, each, y, size) for each, y in placed if each.included == included)
            canvas.path("".join(marks), fill=colour if included else "white", stroke=colour, points=size)


def _mark(frame: _Frame, result: Result, y: float, size: float) -> str:
    """A dot, a square for a failure, or an arrow at the edge for a result beyond it."""
    x, side = frame.x(result.d), 2 * size
    if not frame.low <= result.d <= frame.high:
        back = -1.6 if result.d > 0 else 1.6
        return f"M{x:.2f} {y:.2f}l{back} -.8v1.6z"
    if result.verdict == "unsatisfactory":
        return f"M{x - size:.2f} {y - size:.2f}h{side:.2f}v{side:.2f}h{-side:.2f}z"
    half = f"a{size:.2f} {size:.2f} 0 0 0"
    return f"M{x - size:.2f} {y:.2f}{half} {side:.2f} 0{half} {-side:.2f} 0z"


def _scale(canvas: Canvas, frame: _Frame) -> None:
    """Mark the axis. A label that would run into the one before is left out."""
    foot, free = _TOP + frame.down, frame.left - _GAP / 2
    ticks = [float(tick) for tick in _TICKS.tick_values(frame.low, frame.high) if frame.low <= tick <= frame.high]
    canvas.path("".join(f"M{frame.x(tick):.2f} {foot:.2f}v.8" for tick in ticks), stroke="#444444")
    for tick in ticks:
        digits = f"{Decimal(f'{tick + 0:.3g}'):f}"
        text = label(Number(digits if len(digits) < 8 else f"{tick:.3g}"), canvas.language)
        x, half = frame.x(tick), text.ems * 1.25
        if free <= x - half and x + half <= frame.left + frame.across + _GAP / 2:
            canvas.text(x, foot + 2.8, text, 7)
            free = x + half + 0.6
