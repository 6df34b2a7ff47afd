"""Clients that call the application in this process."""

import atexit
from contextlib import ExitStack
from functools import cache

from anyio.from_thread import start_blocking_portal
from fastapi.testclient import TestClient


@cache
def _portal():
    stack = ExitStack()
    atexit.register(stack.close)
    return stack.enter_context(start_blocking_portal())


def client_of(app, **options):
    client = TestClient(app, **options)
    # Shared, since starting an event loop for each request would cost more than the request.
    client.portal = _portal()
    return client
