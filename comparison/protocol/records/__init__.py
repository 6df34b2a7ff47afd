"""The kinds of raw record (原始记录). The web, Excel and JSON forms and the printed record all read `RECORDS`."""

from collections.abc import Mapping

from comparison.errors import InputError, within
from comparison.language import translator
from comparison.protocol.definition import Protocol
from comparison.protocol.records.description import RawRecord
from comparison.protocol.records.scale.record import ScaleRecord
from comparison.protocol.records.sheet import SheetRecord
from comparison.protocol.records.totalizing import TotalizingRecord
from comparison.protocol.unfolding import Unfolding

_ = translator("intake")

# By the kind of budget that each gives.
RECORDS: dict[str, type[RawRecord]] = {record.kind: record for record in (SheetRecord, ScaleRecord, TotalizingRecord)}


def records_for(protocol: Protocol) -> list[RawRecord]:
    """The records in which some point of the protocol can be reported."""
    records = [kind(protocol) for kind in RECORDS.values()]
    return [record for record in records if record.points]


def unfolding_for(protocol: Protocol) -> Unfolding:
    """That of the record which a program sends: the one that the web form opens on."""
    for record in records_for(protocol):
        return record.unfolding
    raise InputError(_("this comparison has no raw record: send results"), code="no-record")


def with_results(protocol: Protocol, submission: Mapping[str, object]) -> dict[str, object]:
    """A submission's data with any `record` unfolded into results, which come before those that it has."""
    data = dict(submission)
    record, others = data.pop("record", None), data.get("results") or []
    if record is not None and isinstance(others, list):
        with within("record"):
            data["results"] = unfolding_for(protocol).results(record) + others
    return data
