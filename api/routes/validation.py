"""The record of the software's validation."""

from fastapi import Response

import reports
from api.downloads import responses, validation
from api.routes.calls import Call
from api.routes.description import about, router_for
from comparison.language import Language, translator

_ = translator("api")
router = router_for(_("Validation of the software"))


@router.get("/validation", **about(_("Download the validation record"), "admin", files=(*reports.FORMATS.values(),)))
def download_validation_record(call: Call, format: responses.Format = "html", lang: Language | None = None) -> Response:
    return validation.record(call, format, lang or call.language)
