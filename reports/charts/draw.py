"""From a chart's values to its SVG."""

import matplotlib

from reports.charts import causes, kinds, measurements, panels, scores
from reports.charts.canvas import STYLE, Canvas


def draw(chart: kinds.Chart, language: str) -> str:
    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # Whatever a matplotlibrc on this machine says.
        matplotlib.rcParams.update(STYLE)
        return _painted(chart, language).svg()


def _painted(chart: kinds.Chart, language: str) -> Canvas:
    match chart:
        case kinds.Results():
            return scores.results(chart, language)
        case kinds.Panels():
            return panels.panels(chart, language)
        case kinds.HeatMap():
            return scores.heat_map(chart, language)
        case kinds.History():
            return scores.history(chart, language)
        case kinds.Errors():
            return measurements.errors(chart, language)
        case kinds.Drift():
            return measurements.drift(chart, language)
        case kinds.Mandel():
            return causes.mandel(chart, language)
        case kinds.Youden():
            return causes.youden(chart, language)
        case kinds.Shares():
            return measurements.shares(chart, language)
