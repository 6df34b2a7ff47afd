"""The installation itself: whether it serves, and the record of its validation."""

from typing import Literal

from fastapi import Request, Response
from sqlalchemy import select

import reports
from api.downloads import responses, validation
from api.routes.calls import Call
from api.routes.description import PREFIX, about, router_for
from comparison.language import Language, translator
from comparison.store.tables import User
from comparison.workflow.views import View

_ = translator("api")
router = router_for(_("Installation"))


class Health(View):
    status: Literal["ok"] = "ok"


@router.get("/healthz", **about(_("Whether the server can reach its database"), "public"))
@router.get(PREFIX + "/healthz", include_in_schema=False)
def health(request: Request) -> Health:
    with request.app.state.database.reading() as session:
        session.execute(select(User.id).limit(1))
    return Health()


@router.get(
    PREFIX + "/validation", **about(_("Download the validation record"), "admin", files=(*reports.FORMATS.values(),))
)
def download_validation_record(call: Call, format: responses.Format = "html", lang: Language | None = None) -> Response:
    return validation.record(call, format, lang or call.language)
