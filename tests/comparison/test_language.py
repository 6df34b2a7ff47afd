"""Every message in the source has a translation, with the same values in it."""

import ast
import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from string import Formatter

import jinja2
import pytest

from comparison.language import LANGUAGES, catalogue, localized, negotiate, translator

ROOT = Path(__file__).parents[2]
TEMPLATE_DOMAINS = {"api": "pages", "reports": "reports"}


@cache
def used_messages():
    """Domain -> English template -> a file that uses it."""
    used = defaultdict(dict, common={", ": "lists"})
    for package in ("api", "comparison", "reports"):
        for path in sorted((ROOT / package).rglob("*.py")):
            source = path.read_text("utf-8")
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Call) and ast.unparse(node.func) in ("_", "_.plural"):
                    assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno}: a message must be a literal"
                    domain = re.search(r'^_ = translator\("([\w-]+)"\)', source, re.MULTILINE)[1]
                    used[domain][node.args[0].value] = path
        for path in sorted((ROOT / package).rglob("*.html")):
            for call in jinja2.Environment().parse(path.read_text("utf-8")).find_all(jinja2.nodes.Call):
                if getattr(call.node, "name", None) in ("_", "plural"):
                    assert isinstance(call.args[0], jinja2.nodes.Const), f"{path}: a message must be a literal"
                    used[TEMPLATE_DOMAINS[package]][call.args[0].value] = path
    return used


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.mark.parametrize("language", [language for language in LANGUAGES if language != "en"])
def test_every_message_is_translated_and_every_translation_is_used(language):
    faults = []
    for domain, messages in used_messages().items():
        entries = catalogue(domain, language)
        faults += [f"{domain}: untranslated: {text}" for text in messages if text not in entries]
        faults += [f"{domain}: unused: {text}" for text in entries if text not in messages]
        # A singular may do without its count.
        others = [
            text for text in entries if fields(text) not in (fields(entries[text]), fields(entries[text]) - {"count"})
        ]
        faults += [f"{domain}: other values: {text}" for text in others]
    assert faults == []


def test_no_chinese_message_of_a_form_quotes_a_key():
    """Only the help of a command's option, and a message on a file's or a program's own keys, may."""
    keys = re.compile(r"(?<![A-Za-z_{-])(reading|artifact|half_width|relative|shared_u|beta|unit|value)(?![A-Za-z_}:])")
    texts = [
        text for domain in ("budgets", "evaluation", "workflow", "pages") for text in catalogue(domain, "zh").values()
    ]
    assert [text for text in texts if keys.search(text)] == []


def test_a_value_is_never_read_as_a_template():
    message = translator("common")("must be one of: {choices}", choices=["{a}", "%s"])
    assert message.translations() == {"en": "must be one of: {a}, %s", "zh": "应为以下之一：{a}、%s"}


@pytest.mark.parametrize(("count", "text"), [(0, "0 failures"), (1, "1 failure"), (2, "2 failures")])
def test_a_count_chooses_the_form(count, text):
    assert translator("common").plural("{count} failure", "{count} failures", count).text("en") == text


def test_a_stored_record_reads_in_either_language():
    record = {"findings": [{"code": "x", "message": {"en": "low", "zh": "偏低"}}], "rules": {"en": "correlated"}}
    assert localized(record, "zh") == {"findings": [{"code": "x", "message": "偏低"}], "rules": {"en": "correlated"}}


@pytest.mark.parametrize(
    ("preference", "language"),
    [("zh-CN,en;q=0.8", "zh"), ("de,en-GB,zh", "en"), ("Chinese (Simplified)_China", "zh"), (None, "en")],
)
def test_the_first_language_we_have_wins(preference, language):
    assert negotiate(preference) == language
