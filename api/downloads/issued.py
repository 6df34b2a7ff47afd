"""Storing the wording of issued papers: as soon as they are issued, or at a download that comes sooner still."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from api.background import Background
from api.downloads.writing import gathering
from comparison.errors import Refusal
from comparison.store.database import Database
from comparison.store.tables import AuditNotice, Edition, Member
from comparison.workflow.documents import dossiers, notices, renderings, wordings
from comparison.workflow.documents.notices import Notice
from comparison.workflow.documents.wordings import Copy, NewWording
from comparison.workflow.reporting.editions import find_edition
from comparison.workflow.seats import Seat
from reports import frozen, worker

log = logging.getLogger(__name__)

POLL_SECONDS = 2
BATCH = 30  # Notices in one transaction.


class Seating(Protocol):
    """Gives transactions with a seat in one comparison."""

    def reading(self) -> AbstractContextManager[Seat]: ...

    def writing(self) -> AbstractContextManager[Seat]: ...


def report_wording(seating: Seating, edition_id: str, reader: str) -> str:
    """The wording of one reader's copy of an edition. The caller has checked that it may have that copy."""
    copy = renderings.report_copy(edition_id, reader)
    with gathering, seating.reading() as seat:
        if (stored := wordings.fetch(seat, copy)) is not None:
            return stored
        edition, shared = find_edition(seat, edition_id), reader == renderings.PARTICIPANTS
        dossier = dossiers.report_dossier(renderings.readers_seat(seat, reader), edition, for_participants=shared)
    made = worker.run(frozen.freeze_report, dossier)
    with seating.writing() as seat:
        return wordings.keep(seat, NewWording(copy, made.number, made.wording))


def notice_wordings(
    seating: Seating, base_url: str, find: Callable[[Seat], Sequence[Notice]]
) -> list[tuple[Notice, str]]:
    """The notices that `find` gives, each with its wording. One transaction finds and gathers them, as retests come."""
    with gathering, seating.reading() as seat:
        found = find(seat)
        stored: dict[Copy, str] = {each.copy: wordings.fetch(seat, each.copy) or "" for each in found}
        missing = [each for each in found if not stored[each.copy]]
        gathered = notices.dossiers_of(seat, missing)
    if missing:
        secrets = [notices.new_secret() if base_url and each.has_code else "" for each in missing]
        links = [secret and base_url.rstrip("/") + notices.CHECK_PATH + secret for secret in secrets]
        made = worker.run(frozen.freeze_notices, gathered, links)
        with seating.writing() as seat:
            for notice, secret, paper in zip(missing, secrets, made, strict=True):
                new = NewWording(notice.copy, paper.number, paper.wording, notice.standing_id, secret)
                stored[notice.copy] = wordings.keep(seat, new)
    return [(each, stored[each.copy]) for each in found]


@dataclass(frozen=True)
class _AsPilot:
    database: Database
    comparison_id: str

    @contextmanager
    def reading(self) -> Iterator[Seat]:
        with self.database.reading() as session:
            yield wordings.pilots_seat(session, self.comparison_id)

    @contextmanager
    def writing(self) -> Iterator[Seat]:
        with self.database.writing() as session:
            yield wordings.pilots_seat(session, self.comparison_id)


def _notices_of(standing_ids: Sequence[str], seat: Seat) -> list[Notice]:
    rows = wordings.standings_among(seat, standing_ids)
    if seat.is_audit:
        issued = {row.notice_id: seat.session.get_one(AuditNotice, row.notice_id) for row in rows}
        return notices.of_audit(seat, list(issued.values()))
    edition = seat.session.get_one(Edition, rows[0].edition_id)
    labs: dict[str, Member] = {row.member_id: row.member for row in rows}
    return [] if edition.withdrawn else notices.of_edition(seat, edition, list(labs.values()))


def word_some(database: Database, comparison_id: str, base_url: str) -> None:
    """Store the wording of the next few papers that a comparison has issued."""
    seating = _AsPilot(database, comparison_id)
    with seating.reading() as seat:
        rows = wordings.next_awaiting(seat, BATCH)
        if not rows:
            return
        standing_ids, edition_id = [row.id for row in rows], rows[0].edition_id or ""
        is_out = edition_id and not seat.session.get_one(Edition, edition_id).withdrawn
        readers = renderings.report_readers(seat) if is_out else []
        readers = [
            each for each in readers if wordings.number_of(seat, renderings.report_copy(edition_id, each)) is None
        ]
    for reader in readers:
        report_wording(seating, edition_id, reader)
    notice_wordings(seating, base_url, partial(_notices_of, standing_ids))
    with seating.writing() as seat:
        wordings.mark_worded(seat, standing_ids)


class Scribe(Background):
    """Words each paper just after its issue. What is left to do is in the database, so a restart loses nothing."""

    def _run(self) -> None:
        faulty: set[str] = set()
        busy = False
        while not self._stopping.wait(0 if busy else POLL_SECONDS):
            busy = False
            for comparison_id in self._awaiting() - faulty:
                try:
                    word_some(self._database, comparison_id, self._settings.base_url)
                    busy = True
                except Refusal:
                    # An outage, or the draft was withdrawn meanwhile.
                    self._stopping.wait(10 * POLL_SECONDS)
                except Exception:
                    faulty.add(comparison_id)
                    log.exception("The papers of comparison %s could not be worded.", comparison_id)
                if self._stopping.is_set():
                    return

    def _awaiting(self) -> set[str]:
        try:
            with self._database.reading() as session:
                return set(wordings.comparisons_awaiting(session))
        except Refusal:
            return set()
