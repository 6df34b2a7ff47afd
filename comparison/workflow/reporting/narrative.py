"""The pilot's text for the report. Conclusions that it has rewritten are tied to the outcomes that it had before it."""

import json
import re
from collections.abc import Mapping

from pydantic import Field

from comparison.dossier import conclusions
from comparison.errors import InputError, within
from comparison.language import translator
from comparison.protocol.manuscript import Manuscript, require_printable_tables
from comparison.quantities.validation import Model
from comparison.workflow import trail
from comparison.workflow.editing import require_newest
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import standings
from comparison.workflow.follow_up.retests.rescoring import SealedStandings
from comparison.workflow.seats import Seat
from comparison.workflow.views import View

_ = translator("workflow")

# In a stored text, the key of the hash of the standings for which its conclusions were written.
_WRITTEN_FOR = "standings"


class Narrative(Model):
    """The pilot's own text. For participants, a lab's name in it is replaced by its code."""

    analysis: Manuscript = ""
    conclusions: Manuscript = Field("", description="They replace the proposed ones. If empty, those are printed.")
    advice: Manuscript = ""


class Proposal(View):
    conclusions: str = Field(description="Those that the report prints unless the pilot rewrites them.")
    standings: str = Field(description="The hash of the outcomes and scores that they follow from.")
    replaced: bool = Field(description="Whether the pilot's own stand in their place.")
    outdated: bool = Field(description="Whether the pilot's own were written for other outcomes or scores.")


def replaces_proposal(stored: Mapping[str, str]) -> bool:
    """Conclusions that were written with no evaluation at hand, or in an earlier release, follow the proposed ones."""
    return _WRITTEN_FOR in stored


def read_narrative(seat: Seat) -> Narrative:
    seat.require("evaluate")
    return Narrative(**{name: seat.comparison.narrative.get(name, "") for name in Narrative.model_fields})


def read_proposal(seat: Seat) -> Proposal:
    """The conclusions that follow from the current evaluation, in the caller's language."""
    seat.require("evaluate")
    sealed = standings.seal(seat, evaluations.stored_record(seat, evaluations.current_evaluation(seat).id))
    decided: SealedStandings = json.loads(sealed)
    said = conclusions.proposed([each["standing"] for each in decided.values()])
    stored, now = seat.comparison.narrative, trail.digest(sealed)
    return Proposal(
        conclusions="\n".join(each.text(seat.actor.language) for each in said),
        standings=now,
        replaced=replaces_proposal(stored),
        outdated=stored.get(_WRITTEN_FOR, now) != now,
    )


def is_outdated(seat: Seat) -> bool:
    return replaces_proposal(seat.comparison.narrative) and read_proposal(seat).outdated


def write_narrative(seat: Seat, narrative: Narrative, version: int | None = None, checked: str = "") -> Narrative:
    """Save the pilot's text, which enters the next edition.

    `checked` is the hash of the standings against which the pilot has read its conclusions. Without it, conclusions
    that change are taken to be for the current ones.
    """
    seat.require("evaluate")
    require_newest(_("The report's text"), version, seat.comparison.narrative_version)
    for name, text in narrative:
        with within(name):
            require_printable_tables(text)
    if not re.fullmatch("([0-9a-f]{64})?", checked):
        raise InputError(_("is not a hash of standings"), "checked")
    stored = seat.comparison.narrative
    if not checked and narrative.conclusions not in ("", stored.get("conclusions")) and seat.comparison.evaluation_id:
        checked = read_proposal(seat).standings
    written_for = narrative.conclusions and (checked or stored.get(_WRITTEN_FOR))
    seat.comparison.narrative = narrative.model_dump() | ({_WRITTEN_FOR: written_for} if written_for else {})
    seat.comparison.narrative_version += 1
    seat.record("narrative-written")
    return narrative
