"""One comparison on a server, as `bidui submit` and `bidui result` call it."""

import functools
import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import click
import httpx2

from api.cli.console import format_table, help_text
from comparison.errors import InputError, Unavailable
from comparison.language import Language, Message, translator

_ = translator("operations")

# A submission may wait behind others for its comparison's lock.
_TIMEOUT = httpx2.Timeout(120, connect=15)
_ID = re.compile(r"[0-9A-Za-z_-]{1,64}")


@dataclass(frozen=True)
class Remote:
    url: str
    token: str = field(repr=False)
    comparison: str
    language: Language

    def call(self, method: str, path: str, headers: Mapping[str, str] | None = None, **body: Any) -> Any:
        """The answer as JSON. The server's refusal becomes ours."""
        address = f"{self.url}/api/v1/comparisons/{self.comparison}{path}"
        headers = {"Authorization": f"Bearer {self.token}", "Accept-Language": self.language, **(headers or {})}
        try:
            answer = httpx2.request(method, address, headers=headers, timeout=_TIMEOUT, **body)
        except (httpx2.HTTPError, httpx2.InvalidURL) as error:
            message = _("no answer from {url}: {cause}. It is safe to try again.", url=self.url, cause=error)
            raise Unavailable(message) from None
        media_type = answer.headers.get("content-type", "").partition(";")[0]
        if media_type == "application/problem+json":
            raise InputError(_("{cause}", cause=answer.json()["detail"]))
        if not answer.is_success or media_type != "application/json":
            message = _(
                "{url} does not answer as bidui does (status {status})", url=self.url, status=answer.status_code
            )
            raise Unavailable(message)
        return answer.json()


def checked_id(option: str, text: str) -> str:
    if not _ID.fullmatch(text):
        raise InputError(_("{option} takes the id that stands in the page's address", option=option))
    return text


def _token(language: Language) -> str:
    """From the environment, or typed unseen. An option would leave it in the shell's history."""
    token = os.environ.get("BIDUI_TOKEN", "")
    if not token and sys.stdin.isatty():
        token = click.prompt(_("Your API token").text(language), hide_input=True, err=True)
    if not re.fullmatch("[!-~]+", token := token.strip()):
        raise InputError(_("set BIDUI_TOKEN to a token from your account page"))
    return token


def remote_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that name a comparison to a command, which gets it as `remote`."""

    @click.option(
        "--comparison",
        metavar="ID",
        envvar="BIDUI_COMPARISON",
        required=True,
        help=help_text(_("The id in the comparison's address. If absent, BIDUI_COMPARISON.")),
    )
    @click.option(
        "--url", metavar="URL", envvar="BIDUI_URL", help=help_text(_("The server's address. If absent, BIDUI_URL."))
    )
    @functools.wraps(command)
    def with_remote(comparison: str, url: str | None, language: Language, **arguments: object) -> None:
        if not (url and url.startswith(("http://", "https://"))):
            raise InputError(_("give the server's address, with http:// or https://, as --url or BIDUI_URL"))
        url = url.strip().rstrip("/").removesuffix("/api/v1")
        comparison = checked_id("--comparison", comparison)
        command(remote=Remote(url, _token(language), comparison, language), **arguments)

    return with_remote


def results_table(results: Sequence[Mapping[str, Any]], language: Language, **more: Message) -> str:
    """A lab's figures, and any `more` columns, by their keys. A column with nothing in it is left out."""
    titles = {"point": _("Point"), "value": _("Value"), "unit": _("Unit"), "U": _("U"), "k": _("k"), **more}
    keys = [key for key in titles if any(result.get(key) is not None for result in results)]
    rows = [[str(result.get(key) or "") for key in keys] for result in results]
    numbers = [index for index, key in enumerate(keys) if key not in ("point", "unit", "verdict", "capability")]
    return format_table([titles[key].text(language) for key in keys], rows, numbers)
