"""The conclusions that a report starts with, in the words of 计量比对管理办法. The pilot may rewrite them.

They name no lab. The table of outcomes does, in an order that gives no code away.
"""

from collections import Counter
from collections.abc import Collection

from comparison.dossier.standing import Standing
from comparison.language import Message, translator

_ = translator("papers")

_CORRECT = _(
    "A laboratory whose results deviate from the normal range is to find the cause, review its measurement and its "
    "uncertainty budget, and take corrective action."
)


def _tally(standings: Collection[Standing]) -> Message:
    """Count the labs with each outcome. Every lab has a standing, even one that sent nothing."""
    outcomes, labs = Counter(standing["outcome"] for standing in standings), len(standings)
    if labs > 1 and outcomes["passed"] == labs:
        return _("{labs} laboratories took part, and the results of all meet the specified requirements.", labs=labs)
    parts = []
    if outcomes["passed"]:
        parts.append(_("the results of {count} meet the specified requirements", count=outcomes["passed"]))
    if outcomes["failed"]:
        parts.append(_("the results of {count} deviate from the normal range", count=outcomes["failed"]))
    if outcomes["undecided"]:
        parts.append(_("no conclusion is drawn for {count}", count=outcomes["undecided"]))
    outcome, *others = parts or [_("no conclusion is drawn for {count}", count=0)]
    for other in others:
        outcome = _("{first}; {second}", first=outcome, second=other)
    return _.plural(
        "{count} laboratory took part: {outcome}.", "{count} laboratories took part: {outcome}.", labs, outcome=outcome
    )


def summed_up(standings: Collection[Standing]) -> list[Message]:
    """The count of the outcomes, which never stands without what qualifies its passes."""
    said = [_tally(standings)]
    passed = [standing for standing in standings if standing["outcome"] == "passed"]
    if retested := sum(standing["after_retest"] for standing in passed):
        said.append(_("Of those that meet the requirements, {count} did so after a retest.", count=retested))
    if partial := sum(bool(standing["omitted"]) for standing in passed):
        said.append(_("Of those that meet the requirements, {count} did not report every point.", count=partial))
    return said


def proposed(standings: Collection[Standing]) -> list[Message]:
    """The conclusions, a paragraph to a message."""
    said = summed_up(standings)
    if any(standing["outcome"] == "failed" for standing in standings):
        said.append(_CORRECT)
    return said
