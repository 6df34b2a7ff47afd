"""The application of `bidui open`: the quick evaluation alone, for one person, with no account and no database.

Any page in the browser can send requests to this computer. So a request must name this very address as its host,
which defeats DNS rebinding; must not come from another origin; and must have the secret at the start of its path.
The secret is not a cookie, since a browser would send that to every other port as well.
"""

import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from api.callers import language_of
from api.pages import quick
from api.pages.shell import assets, protection, refusals
from api.server.limits import BodyLimit
from api.settings import Settings
from comparison.language import translator
from reports import worker

_ = translator("quick")

LOOPBACK = "127.0.0.1"


class OwnPagesOnly:
    """Answers only the person who was given the secret, and the pages that it was sent."""

    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self.app, self.secret = app, secret
        # A browser leaves out the usual port.
        self.host = f"{LOOPBACK}:{port}".removesuffix(":80")

    def _is_from_here(self, request: Request) -> bool:
        headers, origin = request.headers, f"http://{self.host}"
        return (
            headers.getlist("host") == [self.host]
            and headers.get("origin", origin) == origin
            # A link, an image or a frame has no Origin.
            and headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = Request(scope)
        first = scope["path"].removeprefix("/").partition("/")[0]
        if self._is_from_here(request):
            if secrets.compare_digest(first.encode(errors="replace"), self.secret.encode()):
                return await self.app({**scope, "root_path": f"/{first}"}, receive, send)
            if first == "static":
                return await self.app(scope, receive, send)
        refusal = _("Use the address that bidui printed when it started.").text(language_of(request))
        await PlainTextResponse(refusal, 403, protection.HEADERS)(scope, receive, send)


def _to_first_tab(request: Request) -> Response:
    return RedirectResponse(request.scope["root_path"] + quick.HOME, 303)


def create_local_app(port: int, secret: str) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        yield
        worker.shutdown()

    app = FastAPI(
        lifespan=lifespan,
        openapi_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    # The defaults alone: a server's settings on this computer do not apply, and no folder is made for a database.
    app.state.settings, app.state.without_accounts = Settings.model_construct(database_url=""), True
    app.include_router(quick.tools)
    app.add_api_route("/", _to_first_tab)
    assets.install(app)
    refusals.install_without_accounts(app)
    app.add_middleware(BodyLimit)
    app.add_middleware(OwnPagesOnly, port=port, secret=secret)
    return app
