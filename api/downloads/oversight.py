"""The papers that span comparisons: the circular, and a lab's record with the notices that it added."""

from dataclasses import replace
from functools import partial

from fastapi import Response

import reports
from api.callers import Caller
from api.downloads import file_names, responses
from api.downloads.responses import Format
from api.downloads.writing import unstored
from comparison.language import Language, translator
from comparison.workflow.oversight import circular, lab_records, outside

_ = translator("papers")


def circular_of(caller: Caller, choice: circular.CircularChoice, format: Format, language: Language) -> Response:
    with caller.reading() as (session, actor):
        content = circular.gather_circular(session, replace(actor, language=language), choice)
    stem = file_names.joined(language, content.number, _("circular"))
    return unstored(stem, format, partial(reports.render_circular, content, format, language))


def record_of(caller: Caller, organisation_id: str, format: Format, language: Language) -> Response:
    with caller.reading() as (session, actor):
        record = lab_records.printable_record(session, replace(actor, language=language), organisation_id)
    stem = file_names.joined(language, record.lab, _("record of comparisons"))
    return unstored(stem, format, partial(reports.render_lab_record, record, format, language))


def outside_notice(caller: Caller, entry_id: str) -> Response:
    with caller.reading() as (session, actor):
        return responses.binary(*outside.read_notice(session, actor, entry_id))
