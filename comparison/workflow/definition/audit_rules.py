"""What a measurement audit's protocol may hold. It has no secret in it, and nothing that involves a second lab."""

from typing import TypeVar

from comparison.errors import InputError, Problem
from comparison.evaluation import Rules
from comparison.language import translator
from comparison.protocol import Protocol

_ = translator("workflow")
P = TypeVar("P", bound=Protocol)

# A definition may give these. They are then lodged, and leave the protocol.
LODGED_APART = ("reference", "reference_U", "instability")
_FIXED = {"method": "outside-value", "stability": "none"}
_KEPT = ("en", "inconclusive_factor", "step", *_FIXED)
_OF_A_ROUND = (*(name for name in Rules.model_fields if name not in _KEPT), "loops", "artifacts", "disclosure")


def _problems(protocol: Protocol) -> list[Problem]:
    def refusal(name: str) -> Problem:
        if name in LODGED_APART:
            return Problem(_("is lodged with an audit's reference values, and not in its protocol"), (name,))
        return Problem(_("does not apply to a measurement audit"), (name,))

    names = [name for name in _OF_A_ROUND if getattr(protocol, name) != Protocol.model_fields[name].default]
    if protocol.stability == "drift":
        names.append("stability")
    # In a ring or petal, each lab would learn who its neighbours are.
    if protocol.circulation in ("ring", "petal"):
        names.append("circulation")
    return [refusal(name) for name in names]


def audit_protocol(protocol: P) -> P:
    """Refuse what only a round can use, and set the method: each lab is scored against the provider's value."""
    if problems := _problems(protocol):
        raise InputError(problems)
    return protocol.model_copy(update=_FIXED)
