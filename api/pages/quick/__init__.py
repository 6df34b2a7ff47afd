"""The quick evaluation's pages. A server gives them to any user, and `bidui open` to one person with no account."""

from fastapi import APIRouter

from api.pages.quick import budgets, tables, to_comparison
from api.pages.quick.frame import HOME

__all__ = ["HOME", "router", "tools"]

# What needs no database.
tools = APIRouter()
for module in (tables, budgets):
    tools.include_router(module.router)

router = APIRouter()
router.include_router(tools)
router.include_router(to_comparison.router)
