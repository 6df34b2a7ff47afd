"""What keeps a server running: limits, the log, the event loop, and the checks of an installation."""
