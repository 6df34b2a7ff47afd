"""The trail (审计记录): a hash chain of every change."""

import hashlib
import json
import secrets
from collections.abc import Mapping
from typing import TypeVarTuple

from pydantic_core import to_jsonable_python
from sqlalchemy import Select, and_, bindparam, select
from sqlalchemy.orm import Session

from comparison.store.shapes import EventRecord, HashedEvent
from comparison.store.tables import MemberRow, TrailEvent, now

Columns = TypeVarTuple("Columns")

ACCOUNTS = "accounts"
GENESIS = "0" * 64
HASHED_FIELDS = tuple(HashedEvent.__annotations__)

_HEAD = (
    select(TrailEvent.number, TrailEvent.hash)
    .where(TrailEvent.chain == bindparam("chain"))
    .order_by(TrailEvent.number.desc())
    .limit(1)
)


def canonical(content: object) -> str:
    """The one spelling that is hashed: sorted keys, no spaces, no escapes beyond those JSON needs."""
    return json.dumps(content, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def digest(content: str | bytes) -> str:
    return hashlib.sha256(content.encode(errors="surrogatepass") if isinstance(content, str) else content).hexdigest()


def new_salt() -> str:
    """A salt for a hash. Results have few digits, so without one, trying them all would reveal a result."""
    return secrets.token_hex(16)


def event_hash(event: Mapping[str, object]) -> str:
    return digest(canonical({name: event[name] for name in HASHED_FIELDS}))


def event_record(event: TrailEvent) -> EventRecord:
    return {
        "chain": event.chain,
        "number": event.number,
        "at": event.at,
        "login": event.login,
        "organisation": event.organisation,
        "action": event.action,
        "detail": event.detail,
        "salt": event.salt,
        "previous": event.previous,
        "hash": event.hash,
    }


def in_order(query: Select[*Columns], table: type[MemberRow], action: str, key: str) -> Select[*Columns]:
    """Sort rows by the number of the event that filed each, which has its id under `key`. A clock can be set back."""
    filed = and_(
        TrailEvent.chain == table.comparison_id,
        TrailEvent.action == action,
        TrailEvent.detail[key].as_string() == table.id,
    )
    return query.join_from(table, TrailEvent, filed).order_by(None).order_by(TrailEvent.number)


def head(session: Session, chain: str) -> tuple[int, str]:
    """The number and hash of the newest event."""
    # An event of this transaction may not be written yet: the session inserts many at once.
    row = session.info.get(("newest", chain)) or session.connection().execute(_HEAD, {"chain": chain}).first()
    return (row.number, row.hash) if row else (0, GENESIS)


def append(
    session: Session, chain: str, login: str, organisation: str, action: str, detail: Mapping[str, object]
) -> TrailEvent:
    """Add an event to a chain.

    The caller holds the chain's lock. `detail` never holds a participant's result, only salted hashes of it.
    """
    number, previous = head(session, chain)
    fields: HashedEvent = {
        "chain": chain,
        "number": number + 1,
        "at": now().isoformat(),
        "login": login,
        "organisation": organisation,
        "action": action,
        "detail": to_jsonable_python(detail),
        "salt": new_salt(),
        "previous": previous,
    }
    event = session.info["newest", chain] = TrailEvent(**fields, hash=event_hash(fields))
    session.add(event)
    return event
