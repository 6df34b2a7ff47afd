"""`bidui user`: accounts from the server's console."""

from contextlib import closing

import click

from api.cli.console import help_text, language_option
from api.settings import Settings, load_settings, open_database
from comparison.errors import NotFound
from comparison.language import translator
from comparison.quantities.validation import validate
from comparison.store.tables import User
from comparison.workflow.accounts import administration, tokens
from comparison.workflow.actors import CONSOLE, Actor

_ = translator("operations")


def _print_link(settings: Settings, path: str, language: str) -> None:
    """This command is not told the server's --host and --port, so without `base_url` it assumes their defaults."""
    link = settings.link(path, f"{'https' if settings.tls_certificate else 'http'}://127.0.0.1:8000")
    click.echo(_("Set the password at: {link}", link=link).text(language))
    if not settings.base_url:
        hint = _("If the server has another address or port, put that in the link, or set BIDUI_BASE_URL.")
        click.echo(hint.text(language), err=True)


@click.group(help=help_text(_("Add a user, or reset a password.")))
def command() -> None:
    pass


@command.command(help=help_text(_("Create a user, and its organisation if that is new.")))
@click.argument("login")
@click.option("--org", "organisation", required=True, metavar="NAME", help=help_text(_("The user's organisation.")))
@click.option("--organizer", is_flag=True, help=help_text(_("May define comparisons.")))
@click.option("--admin", is_flag=True, help=help_text(_("May manage organisations and users.")))
@click.option("--name", default="", help=help_text(_("The person's name.")))
@click.option("--email", default="", help=help_text(_("Where notices go.")))
@language_option
def add(language: str, **fields: str | bool) -> None:
    new, settings = validate(administration.NewUser, fields), load_settings()
    with closing(open_database(settings)) as database, database.writing() as session:
        created = administration.add_user(session, CONSOLE, new)
        token = tokens.create_token(session, Actor.of(session.get_one(User, created.user.id)), "bidui user add")
    _print_link(settings, created.password_link.path, language)
    click.echo(_("API token, shown only now:").text(language))
    click.echo(token.token)


@command.command(help=help_text(_("Print a new set-password link, for a password that is lost.")))
@click.argument("login")
@language_option
def reset(login: str, language: str) -> None:
    person, settings = validate(administration.Person, {"login": login}), load_settings()
    with closing(open_database(settings)) as database, database.writing() as session:
        user = administration.user_named(session, person.login)
        if user is None:
            raise NotFound(_("there is no user “{login}”", login=login))
        link = administration.issue_password_link(session, CONSOLE, user.id)
    _print_link(settings, link.path, language)
