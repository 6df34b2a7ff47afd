"""The protocol's versions. The evaluation rules are fixed at opening: a later change needs a reason."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from pydantic import Field
from sqlalchemy import Select, select

from comparison.errors import InputError, NotFound, within
from comparison.evaluation import FIELD_TITLES, REQUEST_FIELDS, public_rules
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.plausibility import calls_difference_a_value, require_possible, require_true_sign
from comparison.protocol.requirements import bears_on_budgets
from comparison.quantities.validation import Model, Prose
from comparison.sheets.definition import Sheet
from comparison.store.choices import Phase
from comparison.store.tables import ChangeRequest, Member, ProtocolVersion, Revision, new_id
from comparison.workflow import notifications, trail
from comparison.workflow.actors import ABSENT
from comparison.workflow.artifact import stability
from comparison.workflow.definition import audit_rules
from comparison.workflow.editing import EditedVersion, require_newest
from comparison.workflow.labs import members
from comparison.workflow.seats import Seat, stored_protocol
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")

# An exclusion carries its own reason, and asking for more output changes no verdict.
NO_DEPARTURE = frozenset({"exclusions", *REQUEST_FIELDS})


class ProtocolChange(Model):
    protocol: Protocol
    reason: Prose = Field("", description="Required once the comparison has opened. The report prints it.")
    version: EditedVersion = None


class VersionView(View):
    version: int
    phase: Phase = Field(description="The phase in which this version was made.")
    created_at: datetime
    reason: str = Field(description="Empty for participants, who read it in the report.")


class ProtocolView(VersionView):
    protocol: Protocol
    accepted: bool


def public_protocol(protocol: Protocol) -> Protocol:
    """The protocol without the reference value, and without anything that names a lab."""
    return protocol.model_copy(update=dict(public_rules(protocol.rules)))


def _readable_protocol(seat: Seat) -> Protocol:
    if seat.readable_version == seat.comparison.protocol_version:
        return seat.protocol
    return protocol_at(seat, seat.readable_version)


def protocol_at(seat: Seat, version: int) -> Protocol:
    """The whole protocol as it was at a version, whoever asks."""
    return stored_protocol(seat.session, seat.session.scalars(versions(seat).filter_by(version=version)).one().id)


def visible_protocol(seat: Seat, protocol: Protocol | None = None) -> Protocol:
    protocol = protocol or _readable_protocol(seat)
    return protocol if seat.sees_names else public_protocol(protocol)


def changed_fields(before: Protocol, after: Protocol) -> list[str]:
    return [name for name in Protocol.model_fields if getattr(before, name) != getattr(after, name)]


def protocol_content(protocol: Protocol) -> dict[str, object]:
    return protocol.model_dump(mode="json", include=set(Protocol.model_fields))


def store_version(seat: Seat, protocol: Protocol, reason: str) -> None:
    comparison = seat.comparison
    # A protocol that an earlier release accepted can still be changed in its other parts.
    if not comparison.protocol_version or {"artifact", "points", "sheet"} & set(
        changed_fields(seat.protocol, protocol)
    ):
        require_possible(protocol)
    if seat.phase == "planning":  # Later, a wrong sign must not hold up other changes.
        require_true_sign(protocol)
    if protocol.reference_lab == seat.member.name:
        members.measure_pilot(seat)
    members.require_known_names(seat, protocol)
    content = protocol_content(protocol)
    comparison.protocol_id = new_id()
    comparison.protocol_version += 1
    comparison.title = protocol.title
    comparison.time_zone = protocol.time_zone
    comparison.deadline = protocol.deadline and protocol.in_utc(protocol.deadline)
    comparison.evaluation_id = None
    seat.session.add(
        ProtocolVersion(
            id=comparison.protocol_id,
            comparison_id=comparison.id,
            version=comparison.protocol_version,
            phase=seat.phase,
            reason=reason,
            content=content,
        )
    )
    seat.record(
        "protocol-revised",
        version=comparison.protocol_version,
        reason=reason,
        sha256=trail.digest(trail.canonical(content)),
    )


def require_reason(changed: Iterable[str], reason: str) -> None:
    if not reason and (departures := [name for name in changed if name not in NO_DEPARTURE]):
        titles = list(dict.fromkeys(FIELD_TITLES.get(name, _("The protocol")) for name in departures))
        raise InputError(_("is required for a change to what was fixed at opening: {fields}", fields=titles), "reason")


def _points_with_results(seat: Seat) -> set[str]:
    """The points in any revision, or in any request for a change."""
    revisions = seat.session.scalars(select(Revision.scored).filter_by(comparison_id=seat.comparison.id))
    requests = seat.session.scalars(select(ChangeRequest.differences).filter_by(comparison_id=seat.comparison.id))
    submitted = {row["point"] for rows in revisions for row in rows}
    return submitted | {row["point"] for rows in requests for row in rows}


def has_wrong_sign(seat: Seat) -> bool:
    """Whether a round calls its sheet's errors or corrections values. Putting that right changes no figure.

    An audit's reference values would lapse with their sign, and its labs are scored by the version that they met.
    """
    if seat.is_audit or seat.blind or seat.protocol.sign != "value" or not seat.protocol.sheet:
        return False
    newest = select(Revision.scored).join(Revision.member).where(Revision.number == Member.revision, ~Member.withdrawn)
    scored = seat.session.scalars(newest.where(Revision.comparison_id == seat.comparison.id))
    results = ((row["point"], Decimal(row["value"])) for rows in scored for row in rows)
    return calls_difference_a_value(seat.protocol, results)


def _require_same_measurand(seat: Seat, after: Protocol) -> None:
    """Refuse a change of sign, or of a point that has results, since these must keep their meaning."""
    if seat.protocol.sign != after.sign and not has_wrong_sign(seat):
        raise InputError(_("is fixed at opening"), "sign")
    reported = _points_with_results(seat)
    fixed = {point.name: point for point in seat.protocol.points if point.name in reported}
    units = {point.name: point.unit for point in after.points}
    if lost := [name for name, point in fixed.items() if units.get(name) != point.unit]:
        raise InputError(_("points with results keep their names and units; missing: {points}", points=lost), "points")
    for index, point in enumerate(after.points):
        # A load that was left out may still be stated.
        if point.name in fixed and fixed[point.name].load not in (None, point.load):
            raise InputError(_("is fixed, since this point has results; add another point"), "points", index, "load")
    if reported and seat.protocol.sheet and after.sheet:
        _require_same_units(seat.protocol.sheet.definition, after.sheet.definition)


def _require_same_units(before: Sheet, after: Sheet) -> None:
    """Refuse another unit for a lab's input, whose stored readings are bare numbers."""
    typed_in = {each.symbol: each.unit for each in before.inputs if each.by == "lab"}
    for index, each in enumerate(after.inputs):
        if typed_in.get(each.symbol, each.unit) != each.unit:
            message = _("is fixed, since laboratories have sent readings in {unit}", unit=typed_in[each.symbol])
            raise InputError(message, "sheet", "definition", "inputs", index, "unit")


def _require_first_artifact_kept(seat: Seat, after: Protocol) -> None:
    first = seat.comparison.first_artifact
    if first and first not in after.artifacts:
        raise InputError(_("must keep “{name}”, which labels the earlier results", name=first), "artifacts")


def _require_checks_keep_meaning(seat: Seat, after: Protocol) -> None:
    """Refuse a change to the name, unit or sign of a point that has stability checks.

    A stability check may be logged before the opening. It is kept in its point's unit and the protocol's sign.
    """
    units = {point.name: point.unit for point in after.points if after.sign == seat.protocol.sign}
    checked = {check.point for check in stability.valid_checks(seat)}
    if lost := [p.name for p in seat.protocol.points if p.name in checked and units.get(p.name) != p.unit]:
        message = _("void the stability checks at {points} before changing their name, unit or sign", points=lost)
        raise InputError(message, "points")


def revise_protocol(seat: Seat, change: ProtocolChange) -> ProtocolView:
    seat.require("revise-protocol")
    require_newest(_("The protocol"), change.version, seat.comparison.protocol_version)
    before, after = seat.protocol, change.protocol
    if seat.is_audit:
        with within("protocol"):
            after = audit_rules.audit_protocol(after)
    if changed := changed_fields(before, after):
        if seat.phase != "planning":
            require_reason(changed, change.reason)
        with within("protocol"):
            if seat.phase != "planning":
                _require_same_measurand(seat, after)
            _require_first_artifact_kept(seat, after)
            _require_checks_keep_meaning(seat, after)
            if (before.disclosure, after.disclosure) == ("codes", "names") and members.any_result(seat):
                raise InputError(_("laboratories have submitted on the promise of codes"), "disclosure")
            store_version(seat, after, change.reason)
        if seat.phase == "open":
            notifications.notify(seat, "protocol", [lab for lab in seat.labs() if not lab.notice_count])
        if bears_on_budgets(before, after):
            unscored = [lab for lab in seat.labs() if lab.revision and not (lab.withdrawn or lab.notice_count)]
            notifications.notify(seat, "recomputed", unscored)
    return read_protocol(seat)


def versions(seat: Seat) -> Select[ProtocolVersion]:
    return select(ProtocolVersion).filter_by(comparison_id=seat.comparison.id).order_by(ProtocolVersion.version)


def _readable_versions(seat: Seat) -> Select[ProtocolVersion]:
    return versions(seat).where(ProtocolVersion.version <= seat.readable_version)


def _version_view(seat: Seat, row: ProtocolVersion) -> VersionView:
    # A reason may hint at the reference value or at a lab.
    return VersionView.model_validate(row).model_copy(update={} if seat.sees_names else {"reason": ""})


def read_protocol(seat: Seat, version: int | None = None) -> ProtocolView:
    row = seat.session.scalar(_readable_versions(seat).filter_by(version=version or seat.readable_version))
    if row is None:
        raise NotFound(ABSENT)
    return ProtocolView(
        **dict(_version_view(seat, row)),
        protocol=visible_protocol(seat, stored_protocol(seat.session, row.id)),
        accepted=seat.member.accepted_version == row.version,
    )


def list_versions(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[VersionView]:
    return page_of(seat.session, _readable_versions(seat), paging, lambda row: _version_view(seat, row))


def accept_protocol(seat: Seat, version: int | None = None) -> ProtocolView:
    """Accept the newest version. With `version`, the lab accepts only what it has read."""
    seat.require("accept-protocol")
    newest = seat.comparison.protocol_version
    if version not in (None, newest):
        raise InputError(_("the protocol is now at version {version}; read that one first", version=newest), "version")
    if seat.member.accepted_version != newest:
        seat.member.accepted_version = newest
        seat.record("protocol-accepted", version=newest)
    return read_protocol(seat)
