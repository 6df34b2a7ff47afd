"""One's own account, and administration."""

from fastapi import Request
from pydantic import Field

from api.callers import Caller
from api.delivery import mail
from api.routes import bodies
from api.routes.calls import Call, Paged, Search
from api.routes.description import about, router_for
from comparison.language import translator
from comparison.quantities.validation import Line, Model, validate
from comparison.workflow.accounts import administration, deliveries, logins, reorganising, tokens
from comparison.workflow.accounts.administration import OrganisationView, UserView
from comparison.workflow.actors import Actor
from comparison.workflow.labs import invitations
from comparison.workflow.oversight import events, tasks
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Accounts"))


class Acceptance(Model):
    """With `login` and `password` it opens an account. With `invitation` alone it admits the token's user."""

    invitation: str = Field(max_length=200, description="The last part of the invitation's link.")
    login: administration.Login | None = None
    password: logins.Password | None = None
    name: Line | None = None
    email: administration.Email | None = None


@router.get("/me", **about(_("Read your account")))
def read_own_account(call: Call) -> UserView:
    with call.reading() as (session, actor):
        return administration.read_user(session, actor, actor.id)


@router.patch("/me", **about(_("Change your name or e-mail address")))
def change_profile(call: Call, profile: administration.Profile) -> UserView:
    with call.writing() as (session, actor):
        return administration.change_profile(session, actor, profile)


@router.get("/me/tasks", **about(_("List what awaits you")))
def list_tasks(call: Call, paging: Paged) -> Page[tasks.Task]:
    with call.reading() as (session, actor):
        return tasks.list_tasks(session, actor, paging)


@router.get("/me/tokens", **about(_("List your API tokens")))
def list_tokens(call: Call, paging: Paged) -> Page[tokens.TokenView]:
    with call.reading() as (session, actor):
        return tokens.list_tokens(session, actor, paging)


@router.post("/me/tokens", **about(_("Create an API token"), status=201))
def create_token(call: Call, token: bodies.Named) -> tokens.NewToken:
    with call.writing() as (session, actor):
        return tokens.create_token(session, actor, token.name)


@router.delete("/me/tokens/{token_id}", **about(_("Revoke an API token"), status=204))
def revoke_token(call: Call, token_id: str) -> None:
    with call.writing() as (session, actor):
        tokens.revoke_token(session, actor, token_id)


@router.post("/invitations/acceptance", **about(_("Accept an invitation"), "public", status=201))
def accept_invitation(request: Request, acceptance: Acceptance) -> tokens.NewToken | invitations.Accepted:
    """It admits to the comparisons of the inviting pilot alone. A new account gets its first token."""
    caller, person = Caller.of(request), acceptance.model_dump(exclude={"invitation"}, exclude_none=True)
    if caller.secret and not person:
        with caller.writing() as (session, actor):
            return invitations.accept_as(session, actor, acceptance.invitation)
    registration = validate(logins.Registration, person)
    request.app.state.settings.login_policy.require_complex(registration.password)
    with caller.database.writing() as session:
        user = invitations.accept_invitation(session, acceptance.invitation, registration)
        return tokens.create_token(session, Actor.of(user), "invitation")


@router.get("/organisations", **about(_("List organisations")))
def list_organisations(call: Call, paging: Paged, search: Search = "") -> Page[OrganisationView]:
    """An administrator gets all, and an organizer those that it has dealt with."""
    with call.reading() as (session, actor):
        return administration.list_organisations(session, actor, paging, search)


@router.post("/organisations", **about(_("Add an organisation"), "admin", status=201))
def add_organisation(call: Call, organisation: bodies.Named) -> OrganisationView:
    with call.writing() as (session, actor):
        return administration.add_organisation(session, actor, organisation.name)


@router.patch("/organisations/{organisation_id}", **about(_("Rename an organisation"), "admin"))
def rename_organisation(call: Call, organisation_id: str, organisation: bodies.Named) -> OrganisationView:
    """Comparisons that it has joined keep the old name."""
    with call.writing() as (session, actor):
        return administration.rename_organisation(session, actor, organisation_id, organisation.name)


@router.delete("/organisations/{organisation_id}", **about(_("Remove an unused organisation"), "admin", status=204))
def remove_organisation(call: Call, organisation_id: str) -> None:
    with call.writing() as (session, actor):
        reorganising.remove_organisation(session, actor, organisation_id)


@router.post("/organisations/{organisation_id}/merge", **about(_("Merge an organisation into another"), "admin"))
def merge_organisation(call: Call, organisation_id: str, into: reorganising.Destination) -> OrganisationView:
    """Refused if both are members of one comparison."""
    with call.writing() as (session, actor):
        return reorganising.merge_organisation(session, actor, organisation_id, into)


@router.post("/organisations/{organisation_id}/team-reset", **about(_("Reset teams with no active user"), "admin"))
def reset_teams(call: Call, organisation_id: str, why: bodies.WithReason) -> reorganising.TeamsReset:
    """All the organisation's users then act in those comparisons again."""
    with call.writing() as (session, actor):
        return reorganising.reset_teams(session, actor, organisation_id, why.reason)


@router.get("/users", **about(_("List users"), "admin"))
def list_users(call: Call, paging: Paged, search: Search = "") -> Page[UserView]:
    with call.reading() as (session, actor):
        return administration.list_users(session, actor, paging, search)


@router.post("/users", **about(_("Add a user"), "admin", status=201))
def add_user(call: Call, user: administration.NewUser) -> administration.CreatedUser:
    with call.writing() as (session, actor):
        return administration.add_user(session, actor, user)


@router.patch("/users/{user_id}", **about(_("Change or deactivate a user"), "admin"))
def change_user(call: Call, user_id: str, change: administration.UserChange) -> UserView:
    with call.writing() as (session, actor):
        return administration.change_user(session, actor, user_id, change)


@router.post("/users/{user_id}/move", **about(_("Move a user to another organisation"), "admin"))
def move_user(call: Call, user_id: str, to: reorganising.Destination) -> UserView:
    """Refused while the user acts in a comparison under way of which the other organisation is a member too."""
    with call.writing() as (session, actor):
        return reorganising.move_user(session, actor, user_id, to)


@router.post(
    "/users/{user_id}/password-link", **about(_("Issue a link that sets a user's password"), "admin", status=201)
)
def issue_password_link(call: Call, user_id: str) -> tokens.Link:
    with call.writing() as (session, actor):
        return administration.issue_password_link(session, actor, user_id)


@router.get("/mail/failures", **about(_("List e-mail that was not delivered"), "admin"))
def list_mail_failures(call: Call, paging: Paged) -> Page[deliveries.FailedMailView]:
    with call.reading() as (session, actor):
        return deliveries.list_failures(session, actor, paging)


@router.post("/mail/test", **about(_("Send a test message"), "admin", status=204))
def send_test_mail(request: Request, call: Call, recipient: mail.Recipient) -> None:
    """Refused with 409 and the cause if the mail server does not accept it."""
    with call.reading() as (_session, actor):
        actor.require_admin()
    mail.send_test(request.app.state.settings, recipient)


@router.get("/audit", **about(_("Read the audit trail of accounts"), "admin"))
def read_account_trail(call: Call, paging: Paged) -> Page[events.EventView]:
    with call.reading() as (session, actor):
        return events.list_account_events(session, actor, paging)
