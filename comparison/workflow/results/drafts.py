"""A lab's unfinished work. It need not be valid, counts for nothing, and no one else sees it."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import datetime
from itertools import pairwise

from pydantic_core import to_jsonable_python
from sqlalchemy import delete, select

from comparison.errors import InputError, NotFound
from comparison.intake.points import identity, nominal_of
from comparison.language import translator
from comparison.protocol import Point, Protocol
from comparison.quantities.units import compatible, convert
from comparison.store.tables import Draft, ProtocolVersion
from comparison.workflow.editing import require_newest
from comparison.workflow.seats import Seat, stored_protocol
from comparison.workflow.trail import canonical
from comparison.workflow.views import View

_ = translator("workflow")


class DraftView(View):
    content: dict[str, object]
    created_at: datetime
    version: int


def _require_newest(seat: Seat, version: int | None) -> None:
    if saved := find_draft(seat):
        require_newest(_("The saved draft"), version, saved.version)


def discard_draft(seat: Seat, version: int | None = None) -> None:
    """Discard a lab's work. `version` is that of the draft that was seen."""
    _require_newest(seat, version)
    seat.session.execute(delete(Draft).filter_by(member_id=seat.member.id))
    seat.record("draft-discarded")


def end_draft(seat: Seat, version: int) -> None:
    """End the draft that a submission was made from. A draft saved since then stays."""
    seat.session.execute(delete(Draft).filter_by(member_id=seat.member.id, version=version))


def save_draft(seat: Seat, content: Mapping[str, object], version: int | None = None) -> DraftView:
    """Save a lab's work. `version` is that of the draft that was edited, or 0 if there was none."""
    _require_newest(seat, version)
    try:
        # Decimals become strings, and so keep the digits typed.
        content = to_jsonable_python(content)
        canonical(content).encode()
    except ValueError:
        raise InputError(_("holds text that is not valid Unicode"), "content") from None
    seat.session.execute(delete(Draft).filter_by(member_id=seat.member.id))
    # An event's number never recurs, as a count would after the draft was discarded.
    event = seat.record("draft-saved")
    return DraftView.model_validate(seat.add(Draft, seat.member, content=content, version=event.number))


def find_draft(seat: Seat) -> DraftView | None:
    seat.require("prepare")
    draft = seat.session.scalar(seat.rows(Draft, everyones=False))
    return DraftView.model_validate(draft) if draft else None


def read_draft(seat: Seat) -> DraftView:
    draft = find_draft(seat)
    if draft is None:
        raise NotFound(_("There is no saved draft."))
    return draft


def protocol_then(seat: Seat, version: int | None, saved_at: datetime | None = None) -> Protocol:
    """The protocol under which a lab typed: the version that its page showed, else the one in force when it saved."""
    if version == seat.comparison.protocol_version or not (version or saved_at):
        return seat.protocol
    then = ProtocolVersion.version == version if version else ProtocolVersion.created_at <= saved_at
    query = select(ProtocolVersion.id).filter_by(comparison_id=seat.comparison.id).where(then)
    found = seat.session.scalar(query.order_by(ProtocolVersion.version.desc()).limit(1))
    return stored_protocol(seat.session, found) if found else seat.protocol


def renamed_points(seat: Seat, names: Iterable[str]) -> dict[str, str]:
    """The present names of those of a draft's points that the pilot has renamed, however often."""
    present = {point.name for point in seat.protocol.points}
    called = {name: name for name in names if name not in present}
    if not called:
        return {}
    query = select(ProtocolVersion.id).filter_by(comparison_id=seat.comparison.id).order_by(ProtocolVersion.version)
    history = [stored_protocol(seat.session, each).points for each in seat.session.scalars(query).all()]
    for before, after in pairwise(history):
        renames = _renames(before, after)
        called = {typed: renames.get(name, name) for typed, name in called.items()}
    return {typed: name for typed, name in called.items() if name in present}


def _renames(before: Sequence[Point], after: Sequence[Point]) -> dict[str, str]:
    """Pair the points that a revision took away with those that it brought, where each pair may be one point.

    A point with only one likely successor goes to that, wherever it stands. Otherwise the order decides.
    """
    kept = {point.name for point in before} & {point.name for point in after}
    gone, new = ([point for point in points if point.name not in kept] for points in (before, after))
    renames: dict[str, str] = {}
    for measurand in (_stated_measurand, _named_measurand):
        olds, news = _grouped(gone, measurand), _grouped(new, measurand)
        for key, old in olds.items():
            if key and len(old) == len(news.get(key, ())):
                renames |= dict(zip(old, news[key], strict=True))
        taken = set(renames.values())
        gone, new = [p for p in gone if p.name not in renames], [p for p in new if p.name not in taken]
    if len(gone) == len(new):
        renames |= {old.name: point.name for old, point in zip(gone, new, strict=True) if _may_be_one(old, point)}
    return renames


def _stated_measurand(point: Point) -> Hashable:
    return None if point.load is None else (point.unit, point.load, point.direction)


def _named_measurand(point: Point) -> Hashable:
    return (point.unit, identity(point.name)) if point.load is None else None


def _grouped(points: Iterable[Point], key: Callable[[Point], Hashable]) -> dict[Hashable, list[str]]:
    groups: dict[Hashable, list[str]] = {}
    for point in points:
        groups.setdefault(key(point), []).append(point.name)
    return groups


def _may_be_one(old: Point, new: Point) -> bool:
    """Whether nothing tells two points apart but their names. “10 g” and “20 g” are two points."""
    if old.unit != new.unit or len({old.direction, new.direction} - {None}) > 1:
        return False
    if old.load is not None and new.load is not None:
        return old.load == new.load
    was, now = nominal_of(old.name), nominal_of(new.name)
    if was and now:
        return compatible(was.unit, now.unit) and convert(was.number, was.unit, now.unit) == now.number
    return True
