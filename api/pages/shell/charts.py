"""Charts are the reports' own. They are drawn by the worker, and never inside a transaction."""

from base64 import b64encode

from fastapi import Response

import reports
from api.downloads.responses import DOCUMENT_POLICY
from api.pages.shell.protection import HEADERS
from comparison.dossier.round import Dossier
from comparison.language import Message, translator
from reports import worker

_ = translator("pages")

SVG = "image/svg+xml"
# The table of En is a heat map already.
TITLES = {
    "results": _("Results against the reference value"),
    "en": _("En of each laboratory"),
    "drift": _("Stability checks"),
    "equivalence": _("En between pairs of laboratories"),
    "errors": _("Error against nominal value"),
}


def available(dossier: Dossier, point: str | None) -> dict[str, Message]:
    drawable = reports.available_charts(dossier, point)
    titles = TITLES
    if dossier.protocol and dossier.protocol.is_scale:
        titles = TITLES | {"errors": _("Error against load")}
    return {chart: title for chart, title in titles.items() if chart in drawable}


def draw(dossier: Dossier, chart: str, language: str, point: str | None) -> bytes:
    return worker.run(reports.render_chart, dossier, chart, language, point)


def picture(svg: bytes) -> Response:
    return Response(svg, media_type=SVG, headers=HEADERS | {"Content-Security-Policy": DOCUMENT_POLICY})


def embedded(svg: bytes) -> str:
    """For a trial, which is stored nowhere and so has no address."""
    return f"data:{SVG};base64,{b64encode(svg).decode()}"
