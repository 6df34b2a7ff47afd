"""A lab's draft as a form holds it: saved, ended by its submission, and opened under a protocol that has changed.

A form has three hidden fields for it. `_version` is the draft that its page knew of, `_resumed` the draft that it was
filled in from, and `_page` marks the page's own saves, whose answers may have been lost.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from api.pages.entry import lab_work, posted
from api.pages.shell import Form
from comparison.errors import InputError
from comparison.protocol.records.cells import Fields
from comparison.workflow.results import drafts, revisions
from comparison.workflow.results.drafts import DraftView
from comparison.workflow.seats import Seat

_POINT_OF_ROW = re.compile(r"results\.[0-9]+\.point")


@dataclass(frozen=True)
class Resumed:
    """A form's fields, and the present names of those of its points that were renamed."""

    fields: Fields
    renamed: dict[str, str] = field(default_factory=dict)


def _saved_by_page(seat: Seat, form: Form) -> int | None:
    """The draft's version, if this very page saved it last."""
    draft = drafts.find_draft(seat)
    return draft.version if draft and form.text("_page") and draft.content.get("page") == form.text("_page") else None


def save_form(seat: Seat, form: Form, submission: Mapping[str, object] | None = None) -> DraftView:
    """Save what was typed. With the `submission` that it gives, the draft ends when that becomes a revision."""
    content = {"form_fields": posted.typed_fields(form), "page": form.text("_page"), "submission": submission}
    return drafts.save_draft(seat, content, _saved_by_page(seat, form) or form.version())


def end_draft_in(seat: Seat, form: Form) -> None:
    """End the draft that a submitted form holds. Any other is a colleague's work."""
    if version := _saved_by_page(seat, form) or form.version("_resumed"):
        drafts.end_draft(seat, version)


def resume(seat: Seat, draft: DraftView) -> Resumed:
    """A draft as a form's fields. One saved through the API may hold anything, and a submission opens as such."""
    saved = draft.content.get("form_fields")
    if not isinstance(saved, dict):
        return _resume_submission(seat, draft.content)
    fields = {name: text for name, text in saved.items() if isinstance(text, str)}
    points = {name: text for name, text in fields.items() if _POINT_OF_ROW.fullmatch(name)}
    renamed = drafts.renamed_points(seat, points.values())
    return Resumed(fields | {name: renamed.get(point, point) for name, point in points.items()}, renamed)


def _resume_submission(seat: Seat, content: Mapping[str, object]) -> Resumed:
    if "record" in content:
        with suppress(InputError):
            content = revisions.content_of(seat.protocol, content)
    results = content.get("results")
    if not isinstance(results, list) or not all(isinstance(result, dict) and "point" in result for result in results):
        return Resumed({})
    renamed = drafts.renamed_points(seat, [str(result["point"]) for result in results])
    results = [result | {"point": renamed.get(str(result["point"]), result["point"])} for result in results]
    return Resumed(lab_work.fields_of(seat, {**content, "results": results}), renamed)
