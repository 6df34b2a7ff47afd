"""Where everything lies in a bundle."""

import re

from comparison.store.shapes import CitationRecord

FORMAT = 1
MANIFEST = "manifest.json"
AUDIT = "audit.jsonl"


def protocol_path(version: int) -> str:
    return f"protocols/{version}.json"


def submission_path(submission_id: str) -> str:
    return f"submissions/{submission_id}.json"


def retest_path(retest_id: str) -> str:
    return f"retests/{retest_id}.json"


def notice_path(notice_id: str) -> str:
    return f"notices/{notice_id}.json"


def sealed_path(paper_id: str, format: str) -> str:
    return f"sealed/{paper_id}.{format}"


def standings_path(event: int) -> str:
    return f"standings/{event}.json"


def evaluation_path(number: int) -> str:
    return f"evaluations/{number}.json"


def attachment_path(citation: CitationRecord) -> str:
    """Where an attachment lies.

    A user's file name is no safe path. Its extension alone is kept, so that the file opens.
    """
    extension = re.search(r"\.[A-Za-z0-9]{1,8}\Z", citation["name"])
    return f"attachments/{citation['id']}{extension[0] if extension else ''}"
