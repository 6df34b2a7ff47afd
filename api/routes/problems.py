"""Refusals as RFC 9457 problem documents."""

import errno
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from pydantic_core import ErrorDetails
from starlette.exceptions import HTTPException

from api.callers import Caller, Visitor, language_of
from comparison import errors
from comparison.errors import Code, Problem, Refusal
from comparison.language import Message, translator
from comparison.quantities.validation import MAX_PROBLEMS, problems_of
from comparison.workflow.actors import ABSENT

_ = translator("api")

MEDIA_TYPE = "application/problem+json"
STATUSES: dict[type[Refusal], int] = {
    errors.Unauthenticated: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    errors.InputError: 422,
    errors.Throttled: 429,
    errors.Unavailable: 503,
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "60"}, 503: {"Retry-After": "5"}}


class FieldProblem(BaseModel):
    path: str = Field(examples=["results[0].U"])
    code: str = Field(examples=["out-of-range"])
    message: str = Field(examples=["must be greater than zero, not 0"])


class ProblemDocument(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    # Text and no enumeration, so that a generated client still reads a code that is added later.
    code: str = Field(description="Stable, unlike `detail`, which is translated.", examples=["wrong-phase"])
    detail: str
    errors: list[FieldProblem]


def status_of(refusal: Refusal) -> int:
    return next(status for kind, status in STATUSES.items() if isinstance(refusal, kind))


def _encodable(text: str) -> str:
    """Escape what is not valid Unicode, since a message may quote such a key or value."""
    return text.encode(errors="backslashreplace").decode()


def problem_response(
    request: Request, status: int, refusal: Refusal, headers: Mapping[str, str] | None = None
) -> Response:
    language = language_of(request)
    fields = [
        FieldProblem(
            path=_encodable(problem.place),
            code=problem.code or "invalid-value",
            message=_encodable(problem.message.text(language)),
        )
        for problem in refusal.problems
        if problem.path
    ]
    document = ProblemDocument(
        title=HTTPStatus(status).phrase,
        status=status,
        code=refusal.code,
        detail=_encodable(refusal.text(language)),
        errors=fields,
    )
    return Response(document.model_dump_json(), status, headers or _HEADERS.get(status), MEDIA_TYPE)


def refused(request: Request, refusal: Exception) -> Response:
    assert isinstance(refusal, Refusal)
    return problem_response(request, status_of(refusal), refusal)


def _require_standing(request: Request) -> None:
    """Refuse a caller who may not make this call at all, so that it hears that and not what is wrong with its body."""
    extra = getattr(request.scope.get("route"), "openapi_extra", None) or {}
    caller, act = Caller.of(request), extra.get("x-permission")
    if comparison_id := request.path_params.get("comparison_id"):
        with Visitor(caller, comparison_id).reading() as seat:
            seat.require(act or "view")
    elif act != "public":
        with caller.reading() as (_session, actor):
            if act == "admin":
                actor.require_admin()
            elif act == "organizer":
                actor.require_organizer()


def invalid(request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    try:
        _require_standing(request)
    except Refusal as refusal:
        return refused(request, refusal)
    problems: list[Problem] = []
    for fault in error.errors()[:MAX_PROBLEMS]:
        source, *steps = fault["loc"]
        if source == "body" and not steps and "error" not in fault.get("ctx", {}):
            message = _("The body must be a JSON object, sent with Content-Type: application/json.")
            problems.append(Problem(message, code="malformed"))
        else:
            given = error.body if source == "body" else dict.fromkeys(steps[:1])
            placed: ErrorDetails = fault | {"loc": tuple(steps)}
            problems += problems_of([placed], given)
    return refused(request, errors.InputError(problems))


def refusal_of(error: HTTPException) -> Refusal:
    """What the framework itself refuses, in our words."""
    causes: dict[int, tuple[Message, Code]] = {
        404: (ABSENT, "not-found"),
        405: (_("This address does not take that method."), "wrong-method"),
        413: (_("The request is larger than the limit of {limit} MB.", limit=error.detail), "too-large"),
    }
    message, code = causes.get(error.status_code, (_("The request is malformed."), "malformed"))
    return Refusal(message, code=code)


def fault_of(error: BaseException) -> tuple[Refusal, int]:
    """What no one foresaw, and its status. Large uploads and downloads pass through temporary files."""
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return errors.Unavailable(_("The server's disk is full. Nothing was stored; tell the administrator.")), 503
    return Refusal(
        _("The server has failed. Tell the administrator the time, which leads to the cause in its log.")
    ), 500


def unserved(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    if isinstance(error.__cause__, OSError):
        # The framework calls any failure to read a form the sender's fault.
        raise error.__cause__ from None
    status = 422 if error.status_code == 400 else error.status_code
    return problem_response(request, status, refusal_of(error), error.headers)


def failed(request: Request, error: Exception) -> Response:
    """Answer an unforeseen fault. Once this is sent the server logs the fault, and closes the connection."""
    refusal, status = fault_of(error)
    return problem_response(request, status, refusal, {"Connection": "close", **_HEADERS.get(status, {})})


def install(app: FastAPI) -> None:
    app.add_exception_handler(Exception, failed)
    app.add_exception_handler(Refusal, refused)
    app.add_exception_handler(RequestValidationError, invalid)
    app.add_exception_handler(HTTPException, unserved)
