"""A form tried against the protocol. A fault in one result does not keep the others from showing their figures."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from api.pages.entry.forms.typed import Form, TypedForm
from comparison.errors import InputError, Path
from comparison.intake.cells.dates import read_date
from comparison.language import translator
from comparison.protocol.records.cells import Data, Entry, given
from comparison.protocol.submission import DATES, Circumstances, Submission
from comparison.quantities.validation import validate
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.submissions import CheckedResult, Trial

_ = translator("pages")

Attempt = Callable[[Submission], Trial]
CIRCUMSTANCES = tuple(Circumstances.model_fields)


@dataclass
class FormTrial:
    """The results that could be checked. With no error in the form there is a `lodgement` as well."""

    checked: list[tuple[Entry, CheckedResult]] = field(default_factory=list)
    lodgement: Lodgement | None = None

    @property
    def results(self) -> list[CheckedResult]:
        return [result for entry, result in self.checked if not entry.provisional]

    def notes(self) -> dict[str, str]:
        """Findings about a single field, by its name."""
        return {
            place if place in DATES else entry.field_at(_path_of(place)): finding.message
            for entry, result in self.checked
            for finding in result.findings
            if (place := getattr(finding, "field", "budget")) != "budget" and not entry.provisional
        }


def _path_of(place: str) -> Path:
    return tuple(int(step) if step.isdecimal() else step for step in re.findall(r"[^.\[\]]+", place))


def ticked_attachments(typed: TypedForm) -> list[str]:
    return [
        name.removeprefix("attachments.") for name in typed.fields if name.startswith("attachments.") and typed[name]
    ]


def _circumstances(typed: TypedForm) -> Data:
    details: Data = {key: typed[key].replace("\r\n", "\n") for key in CIRCUMSTANCES if key not in DATES}
    for key in DATES:
        with typed.reading(key):
            details[key] = read_date(typed[key])
    return given(details | {"attachments": ticked_attachments(typed)})


def _add_claims(form: Form, typed: TypedForm, entries: list[Entry]) -> None:
    """Give each result the claim in its row. One that was added to the form has that of its point."""
    units = {point.name: form.stated_unit(point) for point in form.points}
    claims = {}
    for row in typed.filled_rows("results", "claimed_U"):
        claims[row] = typed.number(f"{row}.claimed_U", units[typed[f"{row}.point"]], uncertainty=True)
    first_rows = {typed[f"{row}.point"]: row for row in reversed(claims)}
    for entry in entries:
        row = entry.row if entry.row in claims else first_rows.get(entry.point, "")
        if claim := claims.get(row):
            entry.data["claimed_U"] = claim
            entry.places = entry.places | {("claimed_U",): f"{row}.claimed_U"}


def _read(form: Form, typed: TypedForm) -> tuple[Data, list[Entry]]:
    """The circumstances, and the results that could be read, in the order of their points."""
    details, protocol = _circumstances(typed), form.protocol
    order = {point.name: index for index, point in enumerate(protocol.points)}
    entries = sorted(form.read(typed), key=lambda entry: order[entry.point])
    _add_claims(form, typed, entries)
    if not (entries or typed.errors):
        typed.refuse("results", _("Enter a result for at least one point."))
    for key, known in (("loop", protocol.loops), ("artifact", protocol.artifacts)):
        if known and key not in details and not all(key in entry.data for entry in entries):
            typed.refuse(key, _("Choose one."))
            # Only so that the figures show: the error keeps them from being sent.
            details[key] = known[0]
    return details, entries


def _lodgement(details: Data, entries: list[Entry]) -> Lodgement:
    return validate(Lodgement, details | {"results": [entry.result for entry in entries]})


def read_form(form: Form, typed: TypedForm) -> Lodgement | None:
    """The form as a submission, with no budget computed; None if it has a fault, which `try_form` then places."""
    details, entries = _read(form, typed)
    with suppress(InputError):
        return None if typed.errors else _lodgement(details, entries)
    return None


def try_form(form: Form, typed: TypedForm, attempt: Attempt) -> FormTrial:
    """Check every result that has no fault, and leave each fault in the typed form, beside its field."""
    details, entries = _read(form, typed)
    while entries:
        try:
            lodgement = _lodgement(details, entries)
            checked = list(zip(entries, attempt(lodgement).results, strict=True))
            return FormTrial(checked, None if typed.errors else lodgement)
        except InputError as error:
            entries = _without_faults(typed, entries, details, error)
    return FormTrial()


def _without_faults(typed: TypedForm, entries: list[Entry], details: Data, error: InputError) -> list[Entry]:
    faulty: set[int] = set()
    for problem in error.problems:
        match problem.path:
            case ("results", int(index), "value") if "value" not in entries[index].data:
                typed.refuse(entries[index].field_at(("value",)), problem.message)
                entries[index].data["value"], entries[index].provisional = "0", True
            case ("results", int(index), *path):
                typed.refuse(entries[index].field_at(tuple(path)), problem.message)
                faulty.add(index)
            case (str(key), *_rest) if key in details:
                typed.refuse(key, problem.message)
                del details[key]
                return entries
            case _:
                typed.refuse("results", problem.message)
                return []
    return [entry for index, entry in enumerate(entries) if index not in faulty]
