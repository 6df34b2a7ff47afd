"""How routes present themselves in the OpenAPI description."""

import re
from typing import Any, Literal, TypedDict

from fastapi import APIRouter, Response
from pydantic import TypeAdapter

from api.routes.calls import ExactRoute
from api.routes.problems import MEDIA_TYPE, ProblemDocument
from comparison.language import Message, Text, translator
from comparison.workflow.access import PERMISSIONS, Act

_ = translator("api")

PREFIX = "/api/v1"
COMPARISON = "/comparisons/{comparison_id}"
_REFUSALS = {
    401: _("No valid token"),
    403: _("Not your role"),
    404: _("Absent, or not yours to know of"),
    409: _("The wrong phase, or another step must come first"),
    413: _("Too large"),
    422: _("Bad input, with the path of each field"),
    429: _("Too many requests"),
    503: _("The database or the report worker cannot serve now"),
}


def _bilingual(message: Message) -> str:
    return " · ".join(message.translations().values())


# By tag. A client generator makes a module of each tag, so the title in both languages is its description.
_TITLES: dict[str, str] = {}


def router_for(title: Message, prefix: str = "") -> APIRouter:
    tag = "-".join(re.findall("[a-z]+", title.text().lower()))
    _TITLES[tag] = _bilingual(title)
    schema = {"$ref": f"#/components/schemas/{ProblemDocument.__name__}"}
    responses: dict[int | str, dict[str, object]] = {
        status: {"description": _bilingual(meaning), "content": {MEDIA_TYPE: {"schema": schema}}}
        for status, meaning in _REFUSALS.items()
    }
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=ExactRoute,
        responses=responses,
        generate_unique_id_function=lambda route: route.name,
    )


class RouteOptions(TypedDict, total=False):
    summary: str
    status_code: int
    openapi_extra: dict[str, object]
    response_class: type[Response]
    responses: dict[int | str, dict[str, object]]


def about(
    summary: Message,
    act: Act | Literal["admin", "organizer", "public"] | None = None,
    *,
    status: int = 200,
    files: tuple[str, ...] = (),
) -> RouteOptions:
    """A route's options. `act` says who may call it.

    The action itself enforces it. Here it tells the reader, and puts a refusal of the role before one of the body.
    """
    options: RouteOptions = {"summary": _bilingual(summary), "status_code": status}
    if act:
        options["openapi_extra"] = {"x-permission": act}
    if act in PERMISSIONS:
        options["openapi_extra"]["x-phases"] = {role: list(phases) for role, phases in PERMISSIONS[act].items()}
    if files:
        # A generated client reads an answer as the first type that it knows, and must not take a PDF for HTML.
        media_types = ["application/octet-stream", *(media_type.partition(";")[0] for media_type in files)]
        content = {media_type: {"schema": {"type": "string", "format": "binary"}} for media_type in media_types}
        options |= {"response_class": Response, "responses": {200: {"content": content}}}
    return options


def complete(description: dict[str, Any]) -> None:
    """Add the problem document's schema, describe messages as text, and say who may call each operation when."""
    schema = ProblemDocument.model_json_schema(ref_template="#/components/schemas/{model}")
    description["components"]["schemas"] |= schema.pop("$defs") | {ProblemDocument.__name__: schema}
    # A record keeps these in every language, but an answer has them in the caller's alone.
    stored_text = TypeAdapter(Text).json_schema()["anyOf"]
    for component in description["components"]["schemas"].values():
        for name, field in component.get("properties", {}).items():
            if name in ("message", "label") and field.get("anyOf") == stored_text:
                del field["anyOf"]
                field["type"] = "string"
    tags: dict[str, str] = {}
    for operations in description["paths"].values():
        for operation in operations.values():
            tags |= {tag: _TITLES.get(tag, tag) for tag in operation.get("tags", ())}
            who = [f"**{role}**: {', '.join(phases)}" for role, phases in operation.get("x-phases", {}).items()]
            if operation.get("x-permission") in ("admin", "organizer"):
                who = [f"**{operation['x-permission']}**"]
            operation["description"] = "\n\n".join([operation.get("description", ""), *who]).strip()
    description["tags"] = [{"name": tag, "description": title} for tag, title in tags.items()]
