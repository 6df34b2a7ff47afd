"""The commands as `bidui --help` lists them. Each is the `command` of the module of its name in this package."""

from comparison.language import translator

_ = translator("summaries")

COMMANDS = {
    "artifact": _("Judge an artifact's homogeneity and stability."),
    "backup": _("Back up the whole installation."),
    "budget": _("Compute and check an uncertainty budget."),
    "demo": _("Run an example comparison."),
    "doctor": _("Check this installation."),
    "evaluate": _("Evaluate a table of results."),
    "inspect": _("Show how a file is understood."),
    "open": _("Open the quick evaluation in the browser."),
    "restore": _("Restore a backup."),
    "result": _("Show your own result and its verdict."),
    "serve": _("Serve the pages and the API."),
    "submit": _("Send your results to a server."),
    "user": _("Add a user or reset a password."),
    "validate": _("Run published examples through this installation."),
    "verify": _("Check an evidence bundle."),
    "wheels": _("Gather a folder that installs with no internet."),
}
