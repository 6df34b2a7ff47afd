"""A link that is passed on must open on another computer."""

import socket

import pytest

from api.settings import Settings
from tests.support.browsing import Reader


@pytest.mark.parametrize(
    ("settings", "asked_at", "addresses", "expected"),
    [
        (
            {"listens_on": "0.0.0.0"},
            "http://127.0.0.1:8000/",
            ["127.0.1.1", "169.254.0.9", "10.1.2.3"],
            "http://10.1.2.3:8000",
        ),
        ({"listens_on": "0.0.0.0"}, "https://localhost/", ["127.0.1.1"], "https://metrology"),
        ({"listens_on": "::"}, "http://[::1]:81/", [], "http://metrology:81"),
        ({"listens_on": "0.0.0.0"}, "http://bidui.lab.example/", ["10.1.2.3"], "http://bidui.lab.example"),
        ({"base_url": "https://lab.example"}, "http://127.0.0.1:8000/", ["10.1.2.3"], "https://lab.example"),
        # Any other address would open nowhere at all.
        ({"listens_on": "127.0.0.1"}, "http://127.0.0.1:8000/", ["10.1.2.3"], "http://127.0.0.1:8000"),
    ],
)
def test_a_link_begins_with_an_address_that_others_reach(monkeypatch, settings, asked_at, addresses, expected):
    monkeypatch.setattr(socket, "gethostname", lambda: "metrology")
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_args: [(0, 0, 0, "", (each, 0)) for each in addresses])
    assert Settings(database_url="sqlite://", **settings).link("/x", asked_at) == expected + "/x"


def test_a_link_that_opens_nowhere_else_says_so(site):
    home, pilot = site.comparison(), Reader(site, site.pilot)
    assert "this computer alone" not in pilot.send(home + "/members", {"organisation": "Lab Elm"}).text
    for cookie in list(pilot.client.cookies.jar):
        pilot.client.cookies.set(cookie.name, cookie.value, domain="127.0.0.1")
    assert "this computer alone" in pilot.send(f"http://127.0.0.1{home}/members", {"organisation": "Lab Elm"}).text
