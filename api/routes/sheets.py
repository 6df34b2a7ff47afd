"""An organisation's saved record sheets."""

from api.routes.calls import Call, Paged
from api.routes.description import about, router_for
from comparison.language import translator
from comparison.protocol.design import Design
from comparison.workflow.definition import saved_sheets, templates
from comparison.workflow.definition.comparisons import Definition
from comparison.workflow.definition.saved_sheets import SavedSheetView
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Saved record sheets"))


@router.get("/sheets", **about(_("List your organisation's record sheets"), "organizer"))
def list_sheets(call: Call, paging: Paged) -> Page[SavedSheetView]:
    with call.reading() as (session, actor):
        return saved_sheets.list_sheets(session, actor, paging)


@router.post("/sheets", **about(_("Save or import a record sheet"), "organizer", status=201))
def save_sheet(call: Call, design: Design) -> SavedSheetView:
    """The body is what an exported file holds."""
    with call.writing() as (session, actor):
        return saved_sheets.save_sheet(session, actor, design)


@router.get("/sheets/{sheet_id}", **about(_("Read or export a saved record sheet"), "organizer"))
def read_sheet(call: Call, sheet_id: str) -> Design:
    with call.reading() as (session, actor):
        return saved_sheets.read_sheet(session, actor, sheet_id)


@router.get("/sheets/{sheet_id}/proposal", **about(_("Propose a definition from a saved record sheet"), "organizer"))
def propose_from_sheet(call: Call, sheet_id: str) -> Definition:
    """Stores nothing. Edit the answer, and send it to `POST /comparisons`."""
    with call.reading() as (session, actor):
        return templates.from_design(saved_sheets.read_sheet(session, actor, sheet_id), call.language)


@router.put("/sheets/{sheet_id}", **about(_("Replace a saved record sheet"), "organizer"))
def replace_sheet(call: Call, sheet_id: str, design: Design) -> SavedSheetView:
    """Comparisons that were defined from it do not change."""
    with call.writing() as (session, actor):
        return saved_sheets.replace_sheet(session, actor, sheet_id, design)


@router.delete("/sheets/{sheet_id}", **about(_("Delete a saved record sheet"), "organizer", status=204))
def delete_sheet(call: Call, sheet_id: str) -> None:
    with call.writing() as (session, actor):
        saved_sheets.delete_sheet(session, actor, sheet_id)
