"""What both tabs share: the user, the table or file that the browser sends each time, and the report's particulars."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import PurePath
from typing import Annotated, TypeVar

from fastapi import Depends, Response

from api.downloads import file_names, responses
from api.pages.entry.roles import chosen_columns, chosen_rows
from api.pages.shell import Browse, Browser, Form
from comparison.errors import InputError
from comparison.intake import MAX_FILE_BYTES
from comparison.intake.cells.numbers import looks_numeric
from comparison.intake.preview import Preview
from comparison.language import Message, translator
from comparison.quantities.validation import Model, validate
from comparison.quick.outcome import Particulars
from comparison.workflow import trail
from comparison.workflow.actors import Actor
from comparison.workflow.results.attachments import file_name
from reports import worker

_ = translator("pages")
T = TypeVar("T")

HOME = "/quick"


class _Wanted(Model):
    format: responses.Format


@dataclass(frozen=True)
class Desk:
    """A user at the quick evaluation. Under `bidui open` there is no `actor`."""

    browser: Browser
    actor: Actor | None

    def page(self, template: str, /, **context: object) -> Response:
        home = self.browser.request.scope.get("root_path", "") + HOME
        shared = {"home": home, "megabytes": MAX_FILE_BYTES // 2**20}
        return self.browser.page(self.actor, f"quick/{template}.html", None, **shared | context)

    def report(
        self,
        form: Form,
        paper: Message,
        render: Callable[[T, Particulars, str, date, str, str], bytes],
        content: T,
        source: str,
        item: str = "",
    ) -> Response:
        """The report as a download. `paper` says what it is, `source` is the file that was read, `item` a sheet's."""
        particulars, language = particulars_in(form), self.browser.language
        format, today = validate(_Wanted, {"format": form.text("format")}).format, datetime.now().astimezone().date()
        name = file_names.joined(language, particulars.title)
        if not name:
            about = particulars.artifact or PurePath(source).stem or item or particulars.measurand
            name = file_names.joined(language, particulars.number, about or today.isoformat(), paper)
        # Straight from the worker, since nothing of a quick evaluation may be kept, not even in memory.
        document = worker.run(render, content, particulars, source, today, format, language)
        return responses.named(f"{name}-{language}", document, format)


def _desk(browser: Browse) -> Desk:
    if getattr(browser.request.app.state, "without_accounts", False):
        return Desk(browser, None)
    with browser.reading() as (_session, actor):
        return Desk(browser, actor)


AtDesk = Annotated[Desk, Depends(_desk)]


def particulars_in(form: Form) -> Particulars:
    return validate(Particulars, {name: form.text(name) for name in Particulars.model_fields})


@dataclass(frozen=True)
class Sent:
    """A file, or a paste, which has no `name`."""

    name: str
    content: bytes

    @property
    def digest(self) -> str:
        return trail.digest(self.content)


def sent_in(form: Form) -> Sent | None:
    text = form.text("text")
    if files := form.files("file"):
        if text.strip():
            raise InputError(_("Give either a file or pasted cells."), "text")
        return Sent(file_name(files[0][0]), files[0][1])
    return Sent("", text.encode(errors="replace")) if text.strip() else None


def required(sent: Sent | None) -> Sent:
    if sent is None:
        raise InputError(_("Choose a file, or paste cells."))
    return sent


def layout_of(preview: Preview) -> str:
    """A digest of a table's headers, then one of its rows' places and labels. Empty if it has no headers."""
    rows = [
        (row.number, row.cells[:1], [cell for cell in row.cells if not looks_numeric(cell)]) for row in preview.rows
    ]
    return f"{trail.digest(ascii(preview.headers))} {trail.digest(ascii(rows))}" if any(preview.headers) else ""


def columns_hold(form: Form, sent: Sent, preview: Preview) -> bool:
    """Whether the roles that were chosen are meant for this table.

    They outlast a mended figure, which must not undo a correction. They do not pass to a table with other headers.
    """
    if not chosen_columns(form) or form.text("seen") == sent.digest:
        return True
    return bool(form.text("layout")) and form.text("layout").split()[:1] == layout_of(preview).split()[:1]


def rows_hold(form: Form, sent: Sent, preview: Preview) -> bool:
    """Likewise for the roles of rows, which must not pass to other rows when one is added or moved."""
    if not chosen_rows(form) or form.text("seen") == sent.digest:
        return True
    return bool(form.text("layout")) and form.text("layout") == layout_of(preview)
