"""What each chart shows. These are values, so a chart that is asked for again is not drawn again."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from comparison.evaluation.record.shapes import AnyVerdict
from reports.text import Words


@dataclass(frozen=True)
class Result:
    """One lab's result. `d` is its difference from the reference value."""

    lab: str
    d: float
    U: float | None
    score: float | None
    included: bool
    verdict: AnyVerdict | None
    own: bool = False


@dataclass(frozen=True)
class Results:
    """Results against the reference band, and beside them the scores. `origin` is where the axis puts d = 0."""

    axis: Words
    origin: float
    band: float
    results: tuple[Result, ...]
    score: Literal["En", "z"]
    panels: tuple[Literal["results", "scores"], ...] = ("results", "scores")
    named: bool = True  # Without names, any number of results fits in half a page.


@dataclass(frozen=True)
class Panels:
    """Several points' results side by side, with a row for each of `labs`. With none, each is in order of size."""

    titles: tuple[str, ...]
    charts: tuple[Results, ...]
    labs: tuple[str, ...]
    own: str | None = None


@dataclass(frozen=True)
class HeatMap:
    """Scores of labs at points, or between pairs of labs."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    scores: tuple[tuple[float | None, ...], ...]
    score: Literal["En", "z"] = "En"
    pairs: bool = False


@dataclass(frozen=True)
class LoadedPoint:
    load: float
    unloading: bool
    reference: float
    U: float
    errors: tuple[float, ...]
    own: float | None = None


@dataclass(frozen=True)
class Errors:
    """Error against nominal value.

    `staircase` is (from, to, MPE) for each step; a step of no width is one point's limit. `way_back` is the direction
    of the points that are `unloading`.
    """

    load_axis: Words
    error_axis: Words
    points: tuple[LoadedPoint, ...]
    staircase: tuple[tuple[float, float, float], ...]
    way_back: str = "unloading"


@dataclass(frozen=True)
class Series:
    """One artifact's checks at one point as (date, value, u), and the ends of the fitted line."""

    title: str
    axis: Words
    checks: tuple[tuple[date, float, float], ...]
    line: tuple[tuple[date, float], ...]
    band: float


@dataclass(frozen=True)
class Drift:
    series: tuple[Series, ...]


@dataclass(frozen=True)
class Shares:
    """Per cent of the variance: a bar for each row, in a part for each of `parts`."""

    rows: tuple[Words, ...]
    parts: tuple[Words, ...]
    shares: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class PastScore:
    """A lab's En at one point of one comparison."""

    title: str
    on: date
    point: str
    en: float


@dataclass(frozen=True)
class History:
    scores: tuple[PastScore, ...]


@dataclass(frozen=True)
class MandelLab:
    """One lab's h and k at each point, each with whether it is a signal."""

    lab: str
    h: tuple[tuple[float, bool], ...]
    k: tuple[tuple[float, bool], ...]


@dataclass(frozen=True)
class Mandel:
    """Limits are at 5 % and 1 %. `cochran` is the k at which Cochran's test finds an outlier."""

    points: tuple[str, ...]
    labs: tuple[MandelLab, ...]
    h_limits: tuple[float, float]
    k_limits: tuple[float, float]
    cochran: float


@dataclass(frozen=True)
class YoudenLab:
    lab: str
    a: float
    b: float
    signal: bool


@dataclass(frozen=True)
class Youden:
    """Results at two points, less the medians. `centre` and `spreads` are those of their sums and differences."""

    A: str
    B: str
    unit: str
    labs: tuple[YoudenLab, ...]
    centre: tuple[float, float]
    spreads: tuple[float, float]


Chart = Results | Panels | HeatMap | Errors | Drift | Shares | History | Mandel | Youden
