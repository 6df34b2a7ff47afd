"""The API's two pages of documentation: a lab's few calls, and all. Neither needs the internet."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html

ASSETS = "/static-offline-docs"
# In the order in which a lab needs them.
LABS_CALLS = ("list_comparisons", "read_form", "check_results", "submit_results", "read_own_result", "read_protocol")
_WALK = """\
**Three calls:** read `form`, put your readings in its `example` and post that to `submissions`, then read `my-result`.
Create a token on your account page, and enter it under *Authorize*. [All calls]({all})

**三次调用：** 读取 `form`，把其中 `example` 的读数换成自己的并发送到 `submissions`，再读取 `my-result`。
令牌在账户页面创建，填入 *Authorize*。[全部接口]({all})

"""

router = APIRouter(include_in_schema=False)


def _root(request: Request) -> str:
    return str(request.scope.get("root_path", ""))


def _page(request: Request, description: str) -> Response:
    root = _root(request)
    return get_swagger_ui_html(
        openapi_url=root + description,
        title=request.app.title,
        swagger_js_url=f"{root}{ASSETS}/swagger-ui-bundle.js",
        swagger_css_url=f"{root}{ASSETS}/swagger-ui.css",
        swagger_favicon_url=f"{root}{ASSETS}/favicon.png",
        swagger_ui_parameters={"validatorUrl": None, "docExpansion": "list", "defaultModelsExpandDepth": -1},
    )


@router.get("/docs")
def labs_calls(request: Request) -> Response:
    return _page(request, "/docs/openapi.json")


@router.get("/docs/all")
def all_calls(request: Request) -> Response:
    return _page(request, "/openapi.json")


@router.get("/docs/openapi.json")
def labs_description(request: Request) -> dict[str, Any]:
    """The whole description, with a lab's calls alone."""
    whole = request.app.openapi()
    places = {
        operation["operationId"]: (path, method)
        for path, operations in whole["paths"].items()
        for method, operation in operations.items()
    }
    paths: dict[str, dict[str, object]] = {}
    for path, method in (places[name] for name in LABS_CALLS):
        paths.setdefault(path, {})[method] = whole["paths"][path][method] | {"tags": ["participant"]}
    introduction = _WALK.format(all=_root(request) + "/docs/all") + whole["info"]["description"]
    return {
        **whole,
        "info": whole["info"] | {"description": introduction},
        "servers": [{"url": _root(request) or "/"}],
        "tags": [{"name": "participant", "description": "Participant · 参比实验室"}],
        "paths": paths,
    }
