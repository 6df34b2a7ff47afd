"""The handover form (传递标准交接单): the reader's records, or a blank form to fill in by hand."""

from collections.abc import Sequence
from dataclasses import replace

from comparison.dossier.round import Dossier, Handover
from comparison.language import translator
from comparison.protocol import Protocol
from reports.content.parts import front
from reports.document import Document, Facts, Paragraph, Part, Section, Signatures, known
from reports.text import Joined, Words

_ = translator("reports")


def handover_form(dossier: Dossier, protocol: Protocol) -> Document:
    own = [each for each in dossier.handovers if dossier.reader in (None, each.lab)]
    signatures = Signatures([_("Signed for the sender"), _("Signed for the receiver")])
    records: list[Part] = [
        Section(
            _("Sent on {day}", day=each.on) if each.action == "sent" else _("Received on {day}", day=each.on),
            [_record(each), signatures],
        )
        for each in own
    ]
    blank: list[Part] = [
        _record(None, dossier.accessories),
        Paragraph(_("Each side keeps a copy. Report any damage to the pilot at once."), "note"),
        signatures,
    ]
    item = protocol.artifact
    facts = known(
        (_("Pilot laboratory"), dossier.pilot),
        (_("Artifact"), item.name),
        (_("Manufacturer"), item.maker),
        (_("Model"), item.model),
        (_("Serial number"), item.serial),
    )
    return replace(
        front.issued_by_pilot(dossier, _("Artifact Handover Form"), records or blank), facts=facts, issued=None
    )


def _record(handover: Handover | None, accessories: Sequence[str] = ()) -> Facts:
    labels = [_("Sender"), _("Receiver"), _("Date"), _("Condition"), _("Handled by"), _("Remarks")]
    values: list[Words]
    if handover is None:
        choices = Joined(tuple(Joined(("□ ", words)) for words in front.CONDITIONS.values()), "\u2003\u2003")
        values = ["", "", "", choices, "", "\n\u00a0\n\u00a0"]
    else:
        sides = [handover.lab, handover.counterpart]
        if handover.action == "received":
            sides.reverse()
        values = [*sides, handover.on, front.CONDITIONS[handover.condition], handover.person, handover.note]
    facts: list[tuple[Words, Words]] = list(zip(labels, values, strict=True))
    if handover is None and accessories:
        facts.insert(4, (_("Accessories"), "\n".join(f"□ {name}" for name in accessories)))
    elif handover:
        facts[4:4] = known(
            (_("Accessories"), "\n".join(handover.accessories)), (_("Missing accessories"), "\n".join(handover.missing))
        )
    return Facts(facts, form=handover is None)
