"""The server's own validation record, for its administrator."""

from datetime import UTC, date, datetime
from functools import lru_cache, partial

from fastapi import Response

import reports
from api.callers import Caller
from api.downloads import responses
from api.downloads.writing import unstored
from comparison.examples.published.validation import Validation, validate_installation
from comparison.language import Language
from comparison.workflow.actors import Actor


@lru_cache(maxsize=1)
def _validated(_day: date) -> Validation:
    """Run in the process that evaluates. Its code cannot change while it runs, so once a day will do."""
    return validate_installation()


def validation_for(caller: Caller) -> tuple[Actor, Validation]:
    with caller.reading() as (_session, actor):
        actor.require_admin()
    return actor, _validated(datetime.now(UTC).date())


def record(caller: Caller, format: responses.Format, language: Language) -> Response:
    _actor, validation = validation_for(caller)
    return unstored(f"validation-{language}", format, partial(reports.render_validation, validation, format, language))
