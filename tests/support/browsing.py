"""Pages without a browser: a client that holds a login and sends forms as htmx does."""

from lxml import html

from api.pages.shell.protection import CSRF, LOGIN
from comparison.workflow.accounts import administration, logins
from tests.support.clients import client_of

TOKEN = "c" * 64


def login_of(site, caller):
    """The secret of a new login, made without the slow hash of a password."""
    with site.database.writing() as session:
        return logins.start_login(session, administration.user_named(session, caller.login))


class Reader:
    """`read` and `send` insist on success, or on `status`."""

    def __init__(self, site, caller=None, language="en"):
        cookies = {CSRF: TOKEN} | ({LOGIN: login_of(site, caller)} if caller else {})
        self.client = client_of(site.client.app, headers={"Accept-Language": language}, follow_redirects=False)
        for name, value in cookies.items():
            self.client.cookies.set(name, value, domain="testserver.local")

    def get(self, path):
        return self.client.get(path)

    def post(self, path, fields=None, **options):
        return self.client.post(path, data=fields, headers={"HX-Request": "true", "X-CSRF-Token": TOKEN}, **options)

    def read(self, path, status=200):
        """The page as an lxml tree."""
        answer = self.get(path)
        assert answer.status_code == status, (answer.status_code, answer.text)
        return html.fromstring(answer.text)

    def text(self, path):
        return " ".join(" ".join(self.read(path).find(".//main").itertext()).split())

    def sections(self, home):
        """The address of every page that a comparison's tabs lead to."""
        tabs = self.read(home).xpath("//nav[@class='tabs']/a/@href")
        return [path for tab in tabs for path in self.read(tab).xpath("//nav[@class='sections']/a/@href") or [tab]]

    def send(self, path, fields=None, status=None, **options):
        answer = self.post(path, fields, **options)
        assert answer.status_code == status if status else answer.is_success, (answer.status_code, answer.text)
        return answer

    def problems(self, path, fields=None, status=422, **options):
        """Field -> message, of a form that is refused."""
        refusal = html.fromstring(self.send(path, fields, status, **options).text)
        return {item.get("data-place"): item.findtext("span") for item in refusal.iter("li")}

    def fields(self, path, action=None):
        """What a browser would send from a page's form, untouched. By default, the form posts to the page."""
        form = self.read(path).xpath("//form[@action=$action]", action=action or path)[0]
        for blank in form.xpath(".//template"):
            blank.drop_tree()
        fields = {}
        for name, value in form.form_values():
            fields.setdefault(name, []).append(value)
        return fields
