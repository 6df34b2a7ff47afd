"""What every route shares: its dependencies, and exact JSON."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.requests import HTTPConnection
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer

from api.callers import Caller, Visitor
from comparison.errors import InputError
from comparison.quantities.decimals import load_json
from comparison.workflow.views import PAGE_SIZE, Paging

# Reading this much costs less than asking the database who sent it.
SMALL_BODY_BYTES = 2**17


class _Bearer(HTTPBearer):
    """Declares the scheme in the OpenAPI description. `tokens.authenticate` judges the token."""

    async def __call__(self, request: HTTPConnection) -> Any:
        return Caller.of(request)


Call = Annotated[Caller, Depends(_Bearer(scheme_name="token"))]


async def _visitor(call: Call, comparison_id: Annotated[str, Path()]) -> Visitor:
    return Visitor(call, comparison_id)


async def _paging(
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0, limit: Annotated[int, Query(ge=1, le=PAGE_SIZE)] = PAGE_SIZE
) -> Paging:
    return Paging(offset=offset, limit=limit)


Visit = Annotated[Visitor, Depends(_visitor)]
Paged = Annotated[Paging, Depends(_paging)]
Search = Annotated[str, Query(max_length=200, pattern=r"^[^\x00]*$")]


class _ExactRequest(Request):
    async def json(self) -> object:
        return self.state.exact_json


def _is_large(request: Request) -> bool:
    declared = request.headers.get("content-length", "")
    return int(declared) > SMALL_BODY_BYTES if declared.isdecimal() else "transfer-encoding" in request.headers


def _require_token(request: Request) -> None:
    with Caller.of(request).reading():
        pass


def _parsed(body: bytes) -> object:
    try:
        return load_json(body)
    except InputError as error:
        malformed = InputError(error.problems[0].message, code="malformed")
        raise RequestValidationError([{"type": "json", "loc": ("body",), "ctx": {"error": malformed}}]) from None


class ExactRoute(APIRoute):
    """Reads a JSON body with its decimals as typed. A stranger's large body is not read at all."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[object, object, Response]]:
        handle = super().get_route_handler()
        public = (self.openapi_extra or {}).get("x-permission") == "public"

        async def handler(plain: Request) -> Response:
            request = _ExactRequest(plain.scope, plain.receive)
            if self.body_field:
                if _is_large(request) and not public:
                    await run_in_threadpool(_require_token, request)
                if "json" in request.headers.get("content-type", "").lower() and (body := await request.body()):
                    if public and len(body) > SMALL_BODY_BYTES:
                        raise HTTPException(413, str(SMALL_BODY_BYTES / 2**20))
                    request.state.exact_json = _parsed(body)
            response = await handle(request)
            response.headers.setdefault("Cache-Control", "no-store")
            return response

        return handler
