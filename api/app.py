"""The web application: JSON routes and pages over one database."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from api import pages, routes
from api.delivery.mail import Mailer
from api.delivery.webhook import Webhook
from api.downloads.issued import Scribe
from api.server.backups import DailyBackups
from api.server.limits import BodyLimit, RateLimit
from api.server.logs import AccessLog
from api.settings import Settings, load_settings, open_database
from reports import worker


def _spare_the_collector() -> None:
    """Make the garbage collector run seldom. By default it walks every loaded library again every few submissions."""
    gc.freeze()
    gc.set_threshold(50_000)


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or load_settings()
    database = open_database(settings)
    backups = DailyBackups(database, settings)

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        _spare_the_collector()
        with Mailer(database, settings), Webhook(database, settings), Scribe(database, settings), backups:
            yield
        worker.shutdown()
        database.close()

    app = FastAPIOffline(
        title="bidui 比对",
        version=version("bidui"),
        description=routes.DESCRIPTION,
        lifespan=lifespan,
        # An exporter would be sent whole addresses, and the input that errors quote.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        # ReDoc calls a CDN.
        redoc_url=None,
        # `routes.documentation` serves two pages in its place.
        docs_url=None,
        static_url=routes.documentation.ASSETS,
    )
    app.state.settings, app.state.database, app.state.backups = settings, database, backups
    routes.install(app)
    pages.install(app)
    app.add_middleware(BodyLimit)
    app.add_middleware(RateLimit, per_minute=settings.requests_per_minute)
    app.add_middleware(AccessLog)
    return app
