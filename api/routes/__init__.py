"""The JSON API. A route opens a transaction, calls one workflow action and returns what it gives."""

from functools import cache

from fastapi import FastAPI

from api.routes import (
    accounts,
    audits,
    circulation,
    comparisons,
    description,
    documentation,
    files,
    installation,
    members,
    naming,
    oversight,
    papers,
    participations,
    problems,
    remedies,
    reporting,
    results,
    retests,
    roster,
    sealed,
    sheets,
)

DESCRIPTION = """\
Interlaboratory comparisons. Send `Authorization: Bearer TOKEN`, and `Accept-Language: zh` for messages in Chinese.
Numbers may be JSON numbers or strings, and keep the digits typed. Errors are RFC 9457 problem documents.

计量比对。请求须带 `Authorization: Bearer 令牌`；带 `Accept-Language: zh` 可获得中文提示。
数值可写作 JSON 数字或字符串，均按原有位数保存。错误信息采用 RFC 9457 格式。
"""


def install(app: FastAPI) -> None:
    app.include_router(installation.router)
    # Routes are tried in turn, and submissions are what comes in a rush.
    modules = (
        results,
        comparisons,
        members,
        roster,
        circulation,
        files,
        reporting,
        papers,
        sealed,
        remedies,
        retests,
        audits,
        oversight,
        participations,
        accounts,
        sheets,
    )
    for module in modules:
        app.include_router(module.router, prefix=description.PREFIX)
    app.include_router(documentation.router)
    problems.install(app)
    generate = app.openapi

    @cache
    def openapi() -> dict[str, object]:
        description.complete(document := generate())
        return naming.with_plain_names(document)

    app.openapi = openapi  # type: ignore[method-assign]
