"""Settling a column or a row by choosing its role in a preview, which `entry/roles.html` shows."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import get_args

from api.pages.shell import Form
from comparison.intake import COLUMN_TITLES, ReadOptions
from comparison.intake.options import ROW_TITLES, Role
from comparison.intake.preview import Preview
from comparison.intake.tables.header import column_name
from comparison.language import Message, translator
from comparison.quantities.validation import validate

_ = translator("pages")

ROLES = {role: title for role, title in COLUMN_TITLES.items() if role in get_args(Role)}
_OPTIONS = ("encoding", "sheet", "decimal", "date_order", "temperature")
# The reader words its hints for the command line. What it quotes from the file is matched first, to be left alone.
_HINT = re.compile(
    r"“[^”]*”|--(?P<option>column|sheet|encoding|decimal|date-order|temperature)"
    r"(?: (?:point|comma|[dmy]{3}|absolute|difference))?"
)


@dataclass(frozen=True)
class Roles:
    """A preview, the roles on offer, the reader's problems, and the letters of the columns that these name."""

    preview: Preview
    titles: Mapping[str, Message]
    problems: list[str]
    named: set[str]
    row_titles: Mapping[str, Message]

    @property
    def awaits_role(self) -> bool:
        """Whether a problem concerns a column or a row that has no role yet."""
        if any(row.key and not row.role for row in self.preview.rows):
            return True
        return any(each.letter in self.named and each.role not in self.titles for each in self.preview.columns)


def roles_of(
    preview: Preview,
    problems: Iterable[str],
    language: str,
    titles: Mapping[str, Message] = ROLES,
    row_titles: Mapping[str, Message] = ROW_TITLES,
) -> Roles:
    texts = [_in_page_words(problem, language) for problem in problems]

    def is_named(index: int) -> bool:
        name = re.escape(column_name(index, "").text(language))
        return bool(re.search(rf"(?<![A-Z]){name}(?![A-Z])", "\n".join(texts)))

    named = {
        column.letter
        for index, column in enumerate(preview.columns)
        if column.letter and (column.asked or is_named(index))
    }
    return Roles(preview, titles, texts, named, row_titles)


def _in_page_words(problem: str, language: str) -> str:
    """A problem that names the page's controls in place of the command's options."""

    def control(hint: re.Match[str]) -> str:
        if not hint["option"]:
            return hint[0]
        words = _("the choice above each column") if hint["option"] == "column" else _("Options for reading")
        return words.text(language)

    return _HINT.sub(control, problem) if "--" in problem else problem


def _chosen(form: Form, prefix: str) -> dict[str, str]:
    names = (name for name in form.fields if name.startswith(prefix) and form.text(name))
    return {name.removeprefix(prefix): form.text(name) for name in names}


def chosen_columns(form: Form) -> dict[str, str]:
    return _chosen(form, "columns.")


def chosen_rows(form: Form) -> dict[str, str]:
    return _chosen(form, "rows.")


def chosen_options(form: Form) -> ReadOptions:
    chosen = {name: form.text(name) for name in _OPTIONS if form.text(name)}
    # What was said of one sheet must not be applied to another.
    same_sheet = form.text("sheet") == form.text("sheet_seen")
    roles = {"columns": chosen_columns(form), "rows": chosen_rows(form)} if same_sheet else {}
    return validate(ReadOptions, {**chosen, **roles})
