"""The entry of results: by form or by file, and the page of each revision with its receipt."""

from fastapi import APIRouter

from api.pages.entry import attaching, editing, lodging, revision, uploading
from api.pages.shell.navigation import COMPARISON

__all__ = ["router"]

router = APIRouter(prefix=COMPARISON)
for module in (attaching, editing, lodging, uploading, revision):
    router.include_router(module.router)
