"""The web pages. Like a JSON route, a page opens a transaction and calls workflow actions; it computes nothing."""

from fastapi import FastAPI

from api.pages import audits, entry, exports, home, overview, quick
from api.pages.accounts import account, administration, login, server
from api.pages.artifact import circulation, fitness, scheduling
from api.pages.entry import submissions
from api.pages.follow_up import corrective_actions, remedies, retest_entry, retests
from api.pages.labs import members, roster
from api.pages.outcome import chapters, evaluation, papers, report, results, sealed
from api.pages.oversight import records, year
from api.pages.protocol import defining, sheets, versions
from api.pages.shell import assets, refusals

__all__ = ["ROUTERS", "install"]

# `defining` precedes `overview`, or /comparisons/new would be read as a comparison's id.
_MODULES = (
    login,
    account,
    administration,
    server,
    home,
    year,
    records,
    quick,
    defining,
    sheets,
    overview,
    versions,
    members,
    roster,
    circulation,
    fitness,
    scheduling,
    exports,
    entry,
    submissions,
    evaluation,
    results,
    report,
    papers,
    sealed,
    chapters,
    corrective_actions,
    remedies,
    retests,
    retest_entry,
    audits,
)
ROUTERS = [module.router for module in _MODULES]


def install(app: FastAPI) -> None:
    """Add the pages. This comes after the JSON routes, whose handling of errors it keeps for their addresses."""
    for router in ROUTERS:
        app.include_router(router, include_in_schema=False)
    assets.install(app)
    refusals.install(app)
