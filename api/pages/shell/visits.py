"""Who is at the browser, its transactions, and the answers that it can be given."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from datetime import tzinfo
from typing import Annotated, TypeVar
from urllib.parse import quote, unquote, urlsplit
from zoneinfo import ZoneInfo

from fastapi import Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse
from sqlalchemy.orm import Session

from api.callers import Caller, Visitor
from api.pages.shell import navigation, protection, templates
from api.pages.shell.forms import Posted
from api.settings import Settings
from comparison.errors import Unavailable
from comparison.language import LANGUAGES, Language, Message, negotiate
from comparison.protocol.definition import time_zones
from comparison.store.database import Database
from comparison.workflow.accounts import logins
from comparison.workflow.accounts.policy import LoginPolicy
from comparison.workflow.actors import Actor
from comparison.workflow.definition import comparisons
from comparison.workflow.oversight import tasks
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, PAGE_SIZE, Page, Paging

T = TypeVar("T")


@dataclass(frozen=True)
class Browser:
    request: Request

    @property
    def database(self) -> Database:
        database: Database = self.request.app.state.database
        return database

    @property
    def settings(self) -> Settings:
        settings: Settings = self.request.app.state.settings
        return settings

    @property
    def policy(self) -> LoginPolicy:
        return self.settings.login_policy

    @property
    def language(self) -> Language:
        chosen = self.request.query_params.get("lang") or self.request.cookies.get(protection.LANGUAGE)
        return negotiate(chosen or self.request.headers.get("accept-language"))

    @property
    def zone(self) -> tzinfo | None:
        """The time zone of the user's computer, once a page's script has told it."""
        name = unquote(self.request.cookies.get(protection.ZONE, ""))
        return ZoneInfo(name) if name in time_zones() else None

    @property
    def secret(self) -> str:
        return self.request.cookies.get(protection.LOGIN, "")

    @property
    def client(self) -> str:
        return self.request.client.host[:100] if self.request.client else ""

    @property
    def scripted(self) -> bool:
        """Whether htmx asks, from a page that stays on the screen."""
        return "hx-request" in self.request.headers

    def link(self, path: str) -> str:
        return self.settings.link(path, str(self.request.base_url))

    @property
    def caller(self) -> Caller:
        return Caller(self.database, self.secret, self.language, "login", self.settings.base_url)

    def reading(self) -> AbstractContextManager[tuple[Session, Actor]]:
        return self.caller.reading()

    def writing(self) -> AbstractContextManager[tuple[Session, Actor]]:
        return self.caller.writing()

    def page(self, actor: Actor | None, template: str, /, zone: tzinfo | None = None, **context: object) -> Response:
        """A whole page or a part of one."""
        request = self.request
        token = protection.csrf_token(request)
        flash = "" if self.scripted else unquote(request.cookies.get(protection.FLASH, ""))
        shared = {"actor": actor, "request": request, "csrf": token, "flash": flash, "login_policy": self.policy}
        content = templates.render(template, self.language, shared | context, self.zone or zone)
        response = HTMLResponse(content, headers=protection.HEADERS)
        protection.set_cookie(request, response, protection.CSRF, token, protection.YEAR)
        if flash:
            response.delete_cookie(protection.FLASH)
        if request.query_params.get("lang") in LANGUAGES and not self.scripted:
            protection.set_cookie(request, response, protection.LANGUAGE, self.language, protection.YEAR)
        return response

    def done(self, flash: Message | None = None, to: str | None = None) -> Response:
        """On to another page, or with no `to` the same one afresh."""
        if self.scripted:
            response = Response(status_code=204, headers={"HX-Redirect": to} if to else {"HX-Refresh": "true"})
        else:
            back = protection.local_address(urlsplit(self.request.headers.get("referer", "")).path)
            response = Response(status_code=303, headers={"Location": to or back})
        if flash:
            protection.set_cookie(self.request, response, protection.FLASH, quote(flash.text(self.language)), 60)
        return response

    def logged_in(self, response: Response, secret: str) -> Response:
        logins.note_activity(self.database, secret, self.policy)
        protection.set_cookie(self.request, response, protection.LOGIN, secret)
        return response


@dataclass(frozen=True)
class PageVisitor(Visitor):
    """A visitor at a browser, which is answered with a comparison's pages."""

    browser: Browser

    def address(self, path: str = "") -> str:
        return navigation.address(self.comparison_id, path)

    def part(self, seat: Seat, template: str, /, **context: object) -> Response:
        """A part of a page, for htmx to put in place."""
        shared = {
            "comparison": comparisons.comparison_view(seat),
            "home": self.address(),
            "may": seat.may,
            "blind": seat.blind,
            "own": {"id": seat.member.id, "name": seat.member.name},
        }
        return self.browser.page(seat.actor, template, ZoneInfo(seat.comparison.time_zone), **shared | context)

    def page(self, seat: Seat, template: str, /, tab: str, **context: object) -> Response:
        """A page that extends comparison.html. `tab` is the path of the section to which it belongs."""
        awaiting = tasks.list_tasks(seat.session, seat.actor, comparison_id=seat.comparison.id).items
        steps = [(task, navigation.task_address(task)) for task in sorted(awaiting, key=navigation.turn)]
        tabs = [(each, each.address(seat)) for each in navigation.tabs_of(seat)]
        sections = [section for each, _address in tabs if tab in each.paths for section in each.sections(seat)]
        return self.part(seat, template, tab=tab, tabs=tabs, sections=sections, steps=steps, **context)

    def done(self, flash: Message | None = None, to: str | None = None) -> Response:
        """`to` follows the comparison's own address."""
        return self.browser.done(flash, None if to is None else self.address(to))


def every(listing: Callable[[Paging], Page[T]]) -> list[T]:
    """All pages of a list that is of no use in part, such as the choices of a field."""
    first = listing(FIRST_PAGE)
    further = (listing(Paging(offset=offset, limit=PAGE_SIZE)) for offset in range(PAGE_SIZE, first.total, PAGE_SIZE))
    return [item for page in (first, *further) for item in page.items]


async def _browser(request: Request, _checked: Posted) -> Browser:
    """The browser of a request. Depending on the form means that no route can forget the check against forgery."""
    browser = Browser(request)
    if browser.settings.idle_minutes:
        with suppress(Unavailable):
            await run_in_threadpool(logins.note_activity, browser.database, browser.secret, browser.policy)
    return browser


Browse = Annotated[Browser, Depends(_browser)]


async def _visitor(browser: Browse, comparison_id: str) -> PageVisitor:
    return PageVisitor(browser.caller, comparison_id, browser)


async def _paging(offset: Annotated[int, Query(ge=0, le=10**9)] = 0) -> Paging:
    return Paging(offset=offset, limit=PAGE_SIZE)


Visit = Annotated[PageVisitor, Depends(_visitor)]
Paged = Annotated[Paging, Depends(_paging)]
