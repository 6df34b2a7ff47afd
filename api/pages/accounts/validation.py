"""The administrator's page on the software's validation."""

from fastapi import APIRouter, Response

from api.downloads import responses, validation
from api.pages.shell import Browse
from comparison.language import Language
from reports.content.validation import conclusion, facts, overview

router = APIRouter(prefix="/admin/validation")


@router.get("")
def validation_page(browser: Browse) -> Response:
    actor, found = validation.validation_for(browser.caller)
    return browser.page(
        actor,
        "admin/validation.html",
        failed=bool(found.failed),
        facts=facts(found),
        conclusion=conclusion(found),
        overview=overview(found),
    )


@router.get("/document")
def validation_document(browser: Browse, format: responses.Format, language: Language) -> Response:
    return validation.record(browser.caller, format, language)
