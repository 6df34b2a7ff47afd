"""Limits on requests, enforced before any work is done."""

from collections import Counter
from time import monotonic

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.routes import problems
from comparison.errors import Refusal, Throttled
from comparison.language import translator
from comparison.workflow.results.attachments import MAX_ATTACHMENT_MB

_ = translator("operations")

MAX_JSON_MB = 8
# Room for the largest file, even where a page sends it back in base 64.
MAX_FORM_MB = MAX_ATTACHMENT_MB * 3 // 2


class RateLimit:
    """So many requests a minute from one address. Each worker counts for itself, so a refusal costs no query."""

    def __init__(self, app: ASGIApp, per_minute: int) -> None:
        self.app, self.per_minute = app, per_minute
        self._since = monotonic()
        self._requests: Counter[str] = Counter()

    def _admits(self, address: str) -> bool:
        if monotonic() - self._since >= 60:
            self._since = monotonic()
            self._requests.clear()
        self._requests[address] += 1
        return self._requests[address] <= self.per_minute

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not self.per_minute or self._admits((scope.get("client") or "-")[0]):
            return await self.app(scope, receive, send)
        message = _.plural(
            "Your address has sent more than {count} request in a minute. Wait a minute.",
            "Your address has sent more than {count} requests in a minute. Wait a minute.",
            self.per_minute,
        )
        # The application's own handler answers a browser with a page.
        await scope["app"].exception_handlers[Refusal](Request(scope), Throttled(message))(scope, receive, send)


class BodyLimit:
    """Limits the size of a body. It counts what arrives, since a declared length may be absent or false."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        request = Request(scope)
        megabytes = MAX_FORM_MB if request.headers.get("content-type", "").startswith("multipart/") else MAX_JSON_MB
        declared = request.headers.get("content-length", "")
        too_large = declared.isdecimal() and int(declared) > megabytes * 2**20
        received = 0

        async def counted() -> Message:
            nonlocal received
            if not too_large:
                message = await receive()
                received += len(message.get("body", b""))
                if received <= megabytes * 2**20:
                    return message
            raise HTTPException(413, str(megabytes))

        # A page hears of it on reading, and answers with a page.
        if too_large and scope["path"].startswith("/api/"):
            return await problems.unserved(request, HTTPException(413, str(megabytes)))(scope, receive, send)
        await self.app(scope, counted, send)
