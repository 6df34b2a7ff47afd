import gc
import os
from contextlib import ExitStack, closing
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

from tests.support.databases import ENGINES, copy_database, empty_database, engine_of

# As in the server: by default the collector walks every loaded library again and again.
gc.set_threshold(50_000)


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run the long tests too, and the others at full length")


def pytest_configure(config):
    # In the environment, since test modules read it as they are imported.
    os.environ["BIDUI_TEST_FULL"] = "1" if config.option.full else ""
    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=60 if config.option.full else 20,
        suppress_health_check=[HealthCheck.too_slow],
    )
    settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """Leaves out the long tests, unless they are asked for with `--full` or by their file's name."""
    if not (config.option.full or any(".py" in name for name in config.args)):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


@pytest.fixture(params=ENGINES)
def database_url(request, tmp_path):
    """An empty database: SQLite, and PostgreSQL too where BIDUI_TEST_POSTGRESQL names a server."""
    with empty_database(request.param, tmp_path) as url:
        yield url


@pytest.fixture(scope="session")
def shared_app(tmp_path_factory):
    """Building the routes is slow, so tests share them and each brings its own database."""
    from api.app import create_app
    from api.settings import Settings

    unused = tmp_path_factory.mktemp("app") / "unused.db"
    return create_app(Settings(database_url=f"sqlite:///{unused}", requests_per_minute=0))


@pytest.fixture(scope="session")
def first_site(tmp_path_factory):
    """Gives a site on an engine, and its URL. Copying it is faster than migrating and adding the users."""
    from api.settings import Settings, open_database
    from tests.support.site import Site

    with ExitStack() as databases:

        @cache
        def template(engine):
            url = databases.enter_context(empty_database(engine, tmp_path_factory.mktemp("template")))
            with closing(open_database(Settings(database_url=url))) as database:
                return Site(None, database), url

        yield template


@pytest.fixture
def site(shared_app, database_url, first_site):
    from comparison.store.database import Database
    from tests.support.clients import client_of

    first, url = first_site(engine_of(database_url))
    copy_database(url, database_url)
    with closing(Database(database_url)) as database:
        shared_app.state.database = database
        yield first.on_copy(client_of(shared_app), database)
