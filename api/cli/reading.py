"""The options with which a user settles what a file leaves open. `evaluate` and `inspect` share them."""

import functools
from collections.abc import Callable, Iterator, Mapping

import click

from api.cli.console import help_text
from comparison.errors import InputError, Problem
from comparison.intake import COLUMN_TITLES, ReadOptions
from comparison.intake.options import ROW_TITLES
from comparison.intake.questions import Choices, Question
from comparison.language import Message, translator
from comparison.quantities.validation import validate

_ = translator("intake")

encoding_option = click.option(
    "--encoding", metavar="NAME", help=help_text(_("The encoding of a text file that is not UTF-8, UTF-16 or GBK."))
)
row_option = click.option(
    "--row",
    "rows",
    metavar="ROW=ROLE",
    multiple=True,
    help=help_text(_("What a row is, by its number or label: 9=reference, Total=ignore. May be repeated.")),
)
_OPTIONS = (
    encoding_option,
    click.option("--sheet", metavar="NAME", help=help_text(_("The sheet to read: its name, or its number from 1."))),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help=help_text(_("The decimal mark, which decides whether 1,250 is 1250 or 1.250.")),
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy"]),
        help=help_text(_("Whether the day or the month comes first in a date such as 03/05/2026.")),
    ),
    click.option(
        "--temperature",
        type=click.Choice(["absolute", "difference"]),
        help=help_text(_("Whether values that mix K and °C are temperatures or differences.")),
    ),
    click.option(
        "--column",
        "columns",
        metavar="COLUMN=ROLE",
        multiple=True,
        help=help_text(_("What a column holds, by its header or letter: D=error, Remarks=ignore. May be repeated.")),
    ),
    row_option,
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options to a command, which gets them as one argument, `reading: ReadOptions`."""

    @functools.wraps(command)
    def with_options(columns: tuple[str, ...], rows: tuple[str, ...], **arguments: object) -> None:
        given = {name: arguments.pop(name) for name in ReadOptions.model_fields if name not in ("columns", "rows")}
        given |= {"columns": stated_roles("--column", columns), "rows": stated_roles("--row", rows)}
        try:
            command(reading=validate(ReadOptions, given), **arguments)
        except Question as question:
            raise with_hints(question, COLUMN_TITLES, ROW_TITLES) from None

    for option in reversed(_OPTIONS):
        option(with_options)
    return with_options


def with_hints(question: Question, columns: Mapping[str, Message], rows: Mapping[str, Message]) -> InputError:
    """A question followed by how to answer it, given the titles of the roles of columns and of rows."""
    hints = [*_hints("--column", question.choices, columns), *_hints("--row", question.rows, rows)]
    return InputError([*question.problems, *hints])


def _hints(option: str, choices: Choices, titles: Mapping[str, Message]) -> Iterator[Problem]:
    """How to answer. No role is put forward, since only the user knows which is right."""
    by_roles: dict[tuple[str, ...], list[str]] = {}
    for key, roles in choices.items():
        by_roles.setdefault(tuple(roles), []).append(key if not key or key.isalnum() else f'"{key}"')
    for roles, keys in by_roles.items():
        if roles:
            options = [_("{option} {key}=ROLE", option=option, key=key or _("LETTER")) for key in keys[:10]]
            titled = [_("{role} ({title})", role=role, title=titles[role]) for role in roles]
            yield Problem(_("Answer with {options}, where ROLE is one of: {roles}", options=options, roles=titled))


def stated_roles(option: str, texts: tuple[str, ...]) -> dict[str, str]:
    """The roles that a repeated option states, by column or row."""
    roles = {}
    for text in texts:
        key, _equals, role = text.rpartition("=")
        if not key:
            form = "ROW=ROLE" if option == "--row" else "COLUMN=ROLE"
            raise InputError(_("{option} needs {form}, not “{text}”", option=option, form=form, text=text))
        roles[key] = role
    return roles
