"""Plays every part of the demo comparison, over HTTP."""

import json
import secrets
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import httpx2

from comparison.examples import pressure_gauge, price_scale
from comparison.language import Language, Message, localized, translator
from comparison.protocol import Protocol
from comparison.protocol.raw_record import submission_data
from comparison.store.database import Database
from comparison.store.tables import User, now
from comparison.workflow.accounts import administration, logins, tokens
from comparison.workflow.actors import CONSOLE, Actor

_ = translator("demo")


@dataclass(frozen=True)
class Player:
    """One user of the demo, who calls the API with a token."""

    client: httpx2.Client
    language: Language
    login: str
    token: str
    password_secret: str

    def fetch(self, method: str, path: str, body: object = None) -> bytes:
        headers = {"Authorization": f"Bearer {self.token}", "Accept-Language": self.language}
        answer = self.client.request(method, "/api/v1" + path, json=localized(body, self.language), headers=headers)
        if not answer.is_success:
            raise RuntimeError(f"{method} {path}: {answer.text}")
        return answer.content

    def call(self, method: str, path: str, body: object = None) -> Any:
        """The answer as raw JSON."""
        return json.loads(self.fetch(method, path, body))


def _day(offset: int) -> str:
    return (now() + timedelta(days=offset)).date().isoformat()


class Demo:
    def __init__(self, database: Database, client: httpx2.Client, language: Language) -> None:
        self._database, self._client, self._language = database, client, language
        self.pilot = self._player("pilot", price_scale.PILOT, organizer=True)
        self.reviewer = self._player("reviewer", price_scale.REVIEWER)
        self.admin = self._player("admin", _("Illustrative IT Office"), admin=True)
        self._labs = [(lab, self._player(f"lab{index}", lab.name)) for index, lab in enumerate(price_scale.LABS, 1)]
        self.participant = next(player for lab, player in self._labs if lab is price_scale.FAILING_LAB)
        self.receipts: dict[str, object] = {}

    def _player(self, login: str, organisation: Message, *, organizer: bool = False, admin: bool = False) -> Player:
        """Make an account and its token at the console, as on any new installation."""
        new = administration.NewUser(
            login=login, organisation=organisation.text(self._language), organizer=organizer, admin=admin
        )
        with self._database.writing() as session:
            created = administration.add_user(session, CONSOLE, new)
            token = tokens.create_token(session, Actor.of(session.get_one(User, created.user.id)), "demo").token
        return Player(self._client, self._language, login, token, created.password_link.path.rpartition("/")[2])

    def new_password(self, player: Player) -> str:
        password = secrets.token_hex(6)
        with self._database.writing() as session:
            logins.set_password(session, player.password_secret, logins.NewPassword(password=password))
        return password

    def _start(self, first_day: int, definition: dict[str, object]) -> str:
        """Define, schedule and open a comparison, and return its path."""
        defined = self.pilot.call("POST", "/comparisons", definition)
        home = f"/comparisons/{defined['id']}"
        stays = [
            {"lab": lab.name, "arrives": _day(day), "leaves": _day(day)}
            for day, lab in enumerate(price_scale.LABS, first_day + 1)
        ]
        self.pilot.call("PUT", home + "/schedule", {"stays": stays})
        self.pilot.call("POST", home + "/open")
        return home

    def _measure(self, home: str, first_day: int) -> None:
        for day, (lab, player) in enumerate(self._labs, first_day + 1):
            protocol = Protocol.model_validate(player.call("GET", home + "/protocol")["protocol"])
            record = localized(price_scale.raw_record(lab), self._language) | {"measured_on": _day(day)}
            answer = player.call("POST", home + "/submissions", submission_data(protocol, record))
            self.receipts[player.login] = answer["receipt"]

    def finished_comparison(self) -> str:
        """Play a comparison through to its publication, and return its path."""
        first_day = -40
        home = self._start(first_day, price_scale.definition())
        self._measure(home, first_day)
        for day, errors in price_scale.CHECKS:
            for point, error in zip(price_scale.POINTS, errors.split(), strict=True):
                self.pilot.call(
                    "POST", home + "/stability-checks", {"point": point, "on": _day(first_day + day), "value": error}
                )
        self.pilot.call("POST", home + "/close")
        self.pilot.call("POST", home + "/evaluations")
        self.pilot.call("PUT", home + "/narrative", price_scale.NARRATIVE)
        self.pilot.call("POST", home + "/draft")
        comment = self.participant.call(
            "POST", home + "/comments", {"text": _("Was the scale stable when we measured it?")}
        )
        answer = {"text": _("Yes. Our checks before and after differ by at most 0.5 g, which En allows for.")}
        self.pilot.call("POST", f"{home}/comments/{comment['id']}/answer", answer)
        self.reviewer.call("POST", home + "/reviews", {"outcome": "accepted"})
        self.pilot.call("POST", home + "/publish")
        return home

    def open_comparison(self) -> None:
        """Open a comparison of a pressure gauge to try, in which the participant has yet to submit."""
        proposal = self.pilot.call("POST", "/templates/proposal", {"template": pressure_gauge.TEMPLATE})
        proposal["sheet"]["limit"] = pressure_gauge.LIMIT
        proposal |= {"title": pressure_gauge.TITLE, "number": "DEMO-2", "deadline": _day(21) + "T17:00"}
        members = {"participants": [lab.name for lab in price_scale.LABS], "reviewers": [price_scale.REVIEWER]}
        home = self._start(-5, proposal | members | {"illustrative": True})
        protocol = Protocol.model_validate(self.pilot.call("GET", home + "/protocol")["protocol"])
        for day, ((_lab, player), errors) in enumerate(zip(self._labs, pressure_gauge.ERRORS, strict=False), -4):
            results = pressure_gauge.results(protocol, errors)
            player.call("POST", home + "/submissions", {"results": results, "measured_on": _day(day)})
