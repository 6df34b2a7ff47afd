"""The secrets of one round and who may know each, worked out from what was done and not from what bidui says."""

import io
import re
import zipfile
from dataclasses import dataclass

from tests.support.site import PILOT


@dataclass(frozen=True)
class Secret:
    """`kind` is title, name, message, answer (a reference value or a check), record, value, scrap or statement.

    The last two are for their lab alone: a saved draft, and a comparison that it added to its record.
    """

    kind: str
    owner: str


def text_of(content):
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return " ".join(text_of(archive.read(name)) for name in archive.namelist())
    # Embedded pictures and fonts are base 64, in which any short word may turn up by chance.
    return re.sub(r"base64,[A-Za-z0-9+/=]+", "", content.decode(errors="replace"))


class Knowledge:
    """Organisations go by their first names here, however they are renamed."""

    def __init__(self, labs, reviewers, *, names_in_final):
        self.labs, self.reviewers, self.names_in_final = set(labs), set(reviewers), names_in_final
        self.phase = "planning"
        self.secrets = {}
        self.off_team = set()  # Logins.
        self.unadmitted = {"held", "linked"}  # Logins that only another pilot's link has admitted.
        self.pilot_blind = PILOT in labs
        self.printed = set()  # The values that a report which is out may print.

    def plant(self, marker, kind, owner):
        self.secrets[marker] = Secret(kind, owner)
        return marker

    def words(self, kind, owner):
        return self.plant(f"hidden-{kind}-{len(self.secrets)}-", kind, owner)

    def figure(self, kind, owner):
        """A value that no mean or difference of the others comes to."""
        count = len(self.secrets)
        return self.plant(f"{100 + count}.{count**3 % 97:02}7", kind, owner)

    def roles(self, caller):
        if caller.login in self.off_team | self.unadmitted or self.phase == "deleted":
            return set()
        holders = {"pilot": {PILOT}, "participant": self.labs, "reviewer": self.reviewers}
        return {role for role, names in holders.items() if caller.name in names}

    def may_know(self, caller, marker):
        secret, roles, issued = self.secrets[marker], self.roles(caller), self.phase in ("draft", "final")
        if secret.owner == caller.name and (roles or secret.kind in ("name", "statement")):
            return True
        if not roles or secret.kind in ("scrap", "statement"):
            return False
        if secret.kind == "title":
            return True
        if "pilot" in roles:
            return not (self.pilot_blind and secret.kind in ("record", "value"))
        if "reviewer" in roles:
            return issued or (secret.kind == "name" and self.phase in ("open", "closed"))
        if secret.kind == "name":
            return self.phase == "final" and self.names_in_final
        return issued and (secret.kind == "answer" or marker in self.printed)

    def found_in(self, content):
        text = text_of(content)
        # A figure counts only as a whole: 101.017 is no part of 101.01734.
        return {m for m in self.secrets if m in text and re.search(rf"(?<![\d.]){re.escape(m)}(?!0*[1-9])", text)}
