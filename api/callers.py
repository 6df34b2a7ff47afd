"""Who is calling, and the transactions that routes and pages open for them."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

from fastapi.requests import HTTPConnection
from sqlalchemy.orm import Session

from comparison.language import Language, negotiate
from comparison.store.choices import TokenKind
from comparison.store.database import Database
from comparison.workflow.access import Act
from comparison.workflow.accounts import tokens
from comparison.workflow.actors import Actor
from comparison.workflow.evaluating.evaluations import EvaluationSummary, prepare_evaluation, store_evaluation
from comparison.workflow.seats import Seat, take_seat


def language_of(request: HTTPConnection) -> Language:
    return negotiate(request.query_params.get("lang") or request.headers.get("accept-language"))


@dataclass(frozen=True)
class Caller:
    """Whoever sent `secret`: an API token, or a browser's login.

    A route opens its transaction itself, so that it runs in one thread and commits before the answer is sent.
    """

    database: Database
    secret: str
    language: Language
    kind: TokenKind = "api"
    base_url: str = ""  # The server's public address, if it has one.

    @classmethod
    def of(cls, request: HTTPConnection) -> "Caller":
        """The sender of a request's bearer token."""
        scheme, _space, secret = request.headers.get("authorization", "").partition(" ")
        state, token = request.app.state, secret.strip() if scheme.lower() == "bearer" else ""
        return cls(state.database, token, language_of(request), base_url=state.settings.base_url)

    @contextmanager
    def _acting(self, transaction: AbstractContextManager[Session]) -> Iterator[tuple[Session, Actor]]:
        with transaction as session:
            yield session, tokens.authenticate(session, self.secret, self.kind, self.language)

    def reading(self) -> AbstractContextManager[tuple[Session, Actor]]:
        return self._acting(self.database.reading())

    def writing(self) -> AbstractContextManager[tuple[Session, Actor]]:
        return self._acting(self.database.writing())


@dataclass(frozen=True)
class Visitor:
    """A caller on its way to one comparison. Its transactions give it a seat there.

    Naming the act lets someone who may not do it hear that, and not what is wrong with the form.
    """

    caller: Caller
    comparison_id: str

    @contextmanager
    def _seated(self, acting: AbstractContextManager[tuple[Session, Actor]], act: Act) -> Iterator[Seat]:
        with acting as (session, actor):
            seat = take_seat(session, actor, self.comparison_id)
            seat.require(act)
            yield seat

    def reading(self, act: Act = "view") -> AbstractContextManager[Seat]:
        return self._seated(self.caller.reading(), act)

    def writing(self, act: Act = "view") -> AbstractContextManager[Seat]:
        return self._seated(self.caller.writing(), act)

    def evaluate(self, changes: Mapping[str, object], reason: str, version: int | None) -> EvaluationSummary:
        """Evaluate and store. The computing is done before the lock, which on SQLite every comparison shares."""
        with self.reading("evaluate") as seat:
            prepared = prepare_evaluation(seat, changes, reason, version)
        with self.writing("evaluate") as seat:
            return store_evaluation(seat, prepare_evaluation(seat, changes, reason, version, prepared))
