"""What a posted form of entry holds: the fields that were typed, and the key that makes a confirmation count once."""

import secrets

from api.pages.shell import Form
from comparison.protocol.records.cells import Fields
from comparison.workflow import trail

_NOT_TYPED = ("csrf", "action", "key", "file", "_version", "_resumed", "_page")


def typed_fields(form: Form) -> Fields:
    return {name: text for name, text in form.fields.multi_items() if isinstance(text, str) and name not in _NOT_TYPED}


def new_key() -> str:
    return secrets.token_hex(16)


def key_of(form: Form) -> str | None:
    """The idempotency key that came with a confirmation, in a form that any database can hold."""
    return trail.digest(ascii(form.text("key"))) if form.text("key") else None
