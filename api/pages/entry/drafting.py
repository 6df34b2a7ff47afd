"""What a form holds, and the lab's draft of it: saved, ended by its submission, and opened under a changed protocol.

A form has three hidden fields for it. `_version` is the draft that its page knew of, `_resumed` the draft that it was
filled in from, and `_page` marks the page's own saves, whose answers may have been lost.
"""

import json
import re
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from api.pages.entry import lab_work
from api.pages.entry.forms import layout
from api.pages.entry.forms.typed import Form as Layout
from api.pages.entry.forms.typed import TypedForm
from api.pages.shell import Form
from comparison.errors import Conflict, InputError, Problem
from comparison.protocol import Protocol
from comparison.protocol.records.cells import Fields
from comparison.workflow import trail
from comparison.workflow.definition import protocols
from comparison.workflow.follow_up.retests.entry import RetestSeat
from comparison.workflow.results import drafts, revisions
from comparison.workflow.results.drafts import DraftView
from comparison.workflow.seats import Seat

_NOT_TYPED = ("csrf", "action", "key", "file", "_version", "_resumed", "_page")
_UNOPENED = "unopened"  # The key under which a form's draft keeps a program's.


@dataclass(frozen=True)
class Resumed:
    """A form's fields, and the present names of those of its points that were renamed."""

    fields: Fields
    renamed: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Unopened:
    """A program's draft that no form can hold, as JSON, and what keeps it from being a submission."""

    text: str
    problems: Sequence[Problem]


def typed_fields(form: Form) -> Fields:
    return {name: text for name, text in form.fields.multi_items() if isinstance(text, str) and name not in _NOT_TYPED}


def new_key() -> str:
    return secrets.token_hex(16)


def key_of(form: Form) -> str | None:
    """The idempotency key that came with a confirmation, in a form that any database can hold."""
    return trail.digest(ascii(form.text("key"))) if form.text("key") else None


def _typed_under(seat: Seat, fields: Fields, saved_at: datetime | None = None) -> Protocol:
    """The protocol whose units the fields are in. A retest's never changes."""
    if isinstance(seat, RetestSeat):
        return seat.protocol
    version = fields.get("protocol_version", "")
    return drafts.protocol_then(seat, int(version) if re.fullmatch("[0-9]{1,9}", version) else None, saved_at)


def read_posted(seat: Seat, form: Form) -> tuple[Layout, TypedForm]:
    """The form that was posted, and what was typed in it. It is refused if its page showed other units."""
    fields = typed_fields(form)
    then = _typed_under(seat, fields)
    if then != seat.protocol and layout.former_units(then, seat.protocol, fields.get("form", ""), {}):
        raise Conflict(layout.OUTDATED)
    return layout.as_posted(protocols.visible_protocol(seat), fields)


def _saved_by_page(seat: Seat, form: Form) -> int | None:
    """The draft's version, if this very page saved it last."""
    draft = drafts.find_draft(seat)
    return draft.version if draft and form.text("_page") and draft.content.get("page") == form.text("_page") else None


def save_form(seat: Seat, form: Form, submission: Mapping[str, object] | None = None) -> DraftView:
    """Save what was typed. With the `submission` that it gives, the draft ends when that becomes a revision."""
    content: dict[str, object] = {
        "form_fields": typed_fields(form),
        "page": form.text("_page"),
        "submission": submission,
    }
    if (draft := drafts.find_draft(seat)) and (kept := _unopened_content(seat, draft)):
        content |= {_UNOPENED: kept, "submission": None}
    return drafts.save_draft(seat, content, _saved_by_page(seat, form) or form.version())


def end_draft_in(seat: Seat, form: Form) -> None:
    """End the draft that a submitted form holds. Any other is a colleague's work, as is what no form could open."""
    if (draft := drafts.find_draft(seat)) and draft.content.get(_UNOPENED):
        return
    if version := _saved_by_page(seat, form) or form.version("_resumed"):
        drafts.end_draft(seat, version)


def _unopened_content(seat: Seat, draft: DraftView) -> object:
    if isinstance(draft.content.get("form_fields"), dict):
        return draft.content.get(_UNOPENED)
    return None if resume(seat, draft).fields else draft.content


def unopened_in(seat: Seat, draft: DraftView) -> Unopened | None:
    """What no form can show of a draft. A form's saves carry it along, until the lab discards the draft."""
    if not (content := _unopened_content(seat, draft)):
        return None
    problems: Sequence[Problem] = ()
    try:
        if isinstance(content, dict):
            revisions.content_of(protocols.visible_protocol(seat), content)
    except InputError as error:
        problems = error.problems
    return Unopened(json.dumps(content, ensure_ascii=False, indent=2), problems)


def resume(seat: Seat, draft: DraftView) -> Resumed:
    """A draft as a form's fields. One saved through the API may hold anything, and a submission opens as such."""
    saved = draft.content.get("form_fields")
    if not isinstance(saved, dict):
        return _resume_submission(seat, draft.content, _typed_under(seat, {}, draft.created_at))
    fields = {name: text for name, text in saved.items() if isinstance(text, str)}
    points = {name: text for name, text in fields.items() if layout.POINT_OF_ROW.fullmatch(name)}
    renamed = drafts.renamed_points(seat, points.values())
    then = _typed_under(seat, fields, draft.created_at)
    former = layout.former_units(then, seat.protocol, fields.get("form", ""), renamed)
    followed = {name: renamed.get(point, point) for name, point in points.items() if point not in former}
    return Resumed(layout.set_apart(fields, former) | followed, renamed)


def _resume_submission(seat: Seat, content: Mapping[str, object], then: Protocol) -> Resumed:
    if "record" in content:
        with suppress(InputError):
            content = revisions.content_of(then, content)
    results = content.get("results")
    if not isinstance(results, list) or not all(isinstance(result, dict) and "point" in result for result in results):
        return Resumed({})
    renamed = drafts.renamed_points(seat, [str(result["point"]) for result in results])
    units = {point.name: point.unit for point in then.points}
    results = [result | {"unit": result.get("unit") or units.get(str(result["point"]))} for result in results]
    results = [result | {"point": renamed.get(str(result["point"]), result["point"])} for result in results]
    return Resumed(lab_work.fields_of(seat, {**content, "results": results}), renamed)
