"""A sheet as wide as the text, on which axes and labels are placed in millimetres from the top left.

Matplotlib's automatic layout and its category ticks are most of its cost, so neither is used.
"""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypedDict, Unpack

from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from reports import fonts
from reports.charts.lettering import EM, Glyph, Label, label
from reports.text import Words
from reports.writers.layout import NAVY, RED, TEXT_WIDTH_MM

if TYPE_CHECKING:
    from matplotlib.typing import RcKeyType  # Older versions that we run on lack it.

INK, ALERT, BAND, GRID = f"#{NAVY}", f"#{RED}", "#D5DEEA", "#E4E4E4"
WIDTH = TEXT_WIDTH_MM
MM_PER_POINT = 25.4 / 72
POINTS = 8

# Under a name of our own, so that a system font of the same name is never taken instead.
fontManager.ttflist.append(FontEntry(fname=str(fonts.LATIN), name="bidui", weight=400))

STYLE: dict["RcKeyType", object] = {
    "font.family": "bidui",
    "font.size": POINTS,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-7, 8),
    "axes.linewidth": 0.6,
    "axes.edgecolor": "#444444",
    "axes.axisbelow": True,
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "lines.linewidth": 0.9,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "svg.fonttype": "path",
    "svg.hashsalt": "bidui",
}


class LineStyle(TypedDict, total=False):
    """How a line or its markers are drawn, in Matplotlib's terms."""

    color: str
    alpha: float
    linestyle: tuple[float, tuple[float, float]]
    linewidth: float
    marker: str
    markerfacecolor: str
    markersize: float
    zorder: float


@dataclass(frozen=True)
class Key:
    """An entry of a legend: a patch of `fill`, or else a line or a marker in `style`."""

    words: Words
    style: LineStyle | None = None
    fill: str = ""


class Names:
    """Labels along a side of a chart, in type as large as their pitch allows."""

    def __init__(self, names: Iterable[Words], language: str, pitch: float, room: float = 56) -> None:
        self.pitch = pitch
        self.points = min(POINTS, pitch / MM_PER_POINT * 0.92)
        em = self.points * MM_PER_POINT
        self.labels = [label(name, language).within(room / em) for name in names]
        self.room = max(each.ems for each in self.labels) * em + 2


def pitch_for(count: int, widest: float = 6.5) -> float:
    """The distance between rows. They close up to fit a page, but not beyond what can be read."""
    return max(2.1, min(widest, 1.3 + 80 / count))


class Canvas:
    def __init__(self, height: float, language: str) -> None:
        self.height, self.language = height, language
        self.figure = Figure(figsize=(WIDTH / 25.4, height / 25.4), dpi=72)
        self._glyphs: dict[Glyph, None] = {}
        self._lettering: list[str] = []

    def axes(self, left: float, top: float, across: float, down: float) -> Axes:
        axes = self.figure.add_axes((left / WIDTH, 1 - (top + down) / self.height, across / WIDTH, down / self.height))
        axes.xaxis.set_major_locator(MaxNLocator(max(3, int(across / 9.5)), steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(max(3, int(down / 6)), steps=[1, 2, 5, 10]))
        return axes

    def rows(self, left: float, top: float, across: float, names: Names) -> Axes:
        """Axes with a row for each name, counted from the top."""
        axes = self.axes(left, top, across, names.pitch * len(names.labels))
        axes.set_ylim(len(names.labels) - 0.5, -0.5)
        axes.yaxis.set_visible(False)
        return axes

    def name_rows(self, right: float, top: float, names: Names) -> None:
        for index, name in enumerate(names.labels):
            self.text(right - 1.2, top + (index + 0.5) * names.pitch, name, names.points, align=1)

    def text(
        self,
        x: float,
        y: float,
        text: Label,
        points: float = POINTS,
        *,
        align: float = 0.5,
        turned: bool = False,
        colour: str = "#000",
        ground: str = "",
    ) -> None:
        """Place a label. `align` of its width lies before (x, y), and half of its height above."""
        self._glyphs |= dict.fromkeys(glyph for glyph, _level in text.glyphs)
        place = f"translate({x / MM_PER_POINT:.2f} {y / MM_PER_POINT:.2f})"
        if turned:
            place += " rotate(-90)"
        size = f"scale({points / EM:.5f} {-points / EM:.5f}) translate({-align * text.ems * EM:.0f} -340)"
        behind = f'<rect y="-100" width="{text.ems * EM:.0f}" height="900" fill="{ground}"/>' if ground else ""
        self._lettering.append(f'<g fill="{colour}" transform="{place} {size}">{behind}{"".join(text.svg())}</g>')

    def path(self, outline: str, *, fill: str = "none", stroke: str = "none", points: float = 0.6) -> None:
        """Draw an SVG path that is given in millimetres."""
        style = f'fill="{fill}" stroke="{stroke}" stroke-width="{points * MM_PER_POINT:.3f}"'
        if outline:
            self._lettering.append(f'<path transform="scale({1 / MM_PER_POINT:.5f})" {style} d="{outline}"/>')

    def title(self, x: float, y: float, words: Words, room: float = 100, *, turned: bool = False) -> None:
        points = POINTS + 0.5
        self.text(x, y, label(words, self.language).within(room / points / MM_PER_POINT), points, turned=turned)

    def legend(self, keys: Sequence[Key], y: float = 2.2) -> None:
        """Set the keys on one line, in smaller type if need be."""
        labels = [label(key.words, self.language).within(16) for key in keys]
        ems = sum(each.ems + 3.6 for each in labels) - 1.6
        em = min(POINTS * MM_PER_POINT, (WIDTH - 2) / ems)
        x, on_sheet = (WIDTH - ems * em) / 2, self.figure.transFigure
        for key, text in zip(keys, labels, strict=True):
            left, across, middle, tall = x / WIDTH, 1.5 * em / WIDTH, 1 - y / self.height, 0.8 * em / self.height
            if key.style is None:
                patch = Rectangle((left, middle - tall / 2), across, tall, transform=on_sheet)
                patch.set(facecolor=key.fill, edgecolor="#777777", linewidth=0.3)
                self.figure.add_artist(patch)
            else:
                ends = [left + across / 2] if "marker" in key.style else [left, left + across]
                self.figure.add_artist(Line2D(ends, [middle] * len(ends), transform=on_sheet, **key.style))
            self.text(x + 2 * em, y, text, em / MM_PER_POINT, align=0)
            x += (text.ems + 3.6) * em

    def svg(self) -> str:
        output = io.StringIO()
        FigureCanvasSVG(self.figure).print_svg(output, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        drawn = output.getvalue()
        # A thousandth of a point is finer than any printer.
        drawn = re.sub(r"(\.\d{3})\d+(?=\s)", r"\1", drawn[drawn.index("<svg") : drawn.rindex("</svg>")])
        outlines = "".join(f'<path id="{glyph.name}" d="{glyph.outline}"/>' for glyph in self._glyphs if glyph.outline)
        return f"{' '.join(drawn.split())}<defs>{outlines}</defs>{''.join(self._lettering)}</svg>"


def boxes(axes: Axes, corners: Sequence[tuple[float, float, float, float]], **style: object) -> None:
    """Draw many rectangles, each (left, top, right, bottom), as one path."""
    if corners:
        points = [p for a, b, c, d in corners for p in ((a, b), (c, b), (c, d), (a, d), (a, b))]
        codes = [Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY] * len(corners)
        axes.add_artist(PathPatch(Path(points, codes), **{"linewidth": 0, **style}))


def strokes(axes: Axes, ends: Iterable[tuple[float, float, float, float]], **style: Unpack[LineStyle]) -> None:
    """Draw many straight lines, each (x, y, x, y), as one path."""
    gap = float("nan")
    if points := [point for a, b, c, d in ends for point in ((a, b), (c, d), (gap, gap))]:
        axes.plot(*zip(*points, strict=True), solid_capstyle="butt", **style)


def marks(axes: Axes, places: Sequence[tuple[float, float]], **style: Unpack[LineStyle]) -> None:
    if places:
        axes.plot(*zip(*places, strict=True), linestyle="", clip_on=False, zorder=4, **style)
