"""The methods pages say what the code does."""

import doctest
import re
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from tests.comparison.uncertainty.published import record

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "docs/methods/budgets.md", ROOT / "docs/methods/weighing.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_runs(page):
    outcome = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert outcome.failed == 0
    assert outcome.attempted > 10


def test_the_sample_file_is_sound():
    text = re.search(r"```toml\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)[1]
    result = record(tomllib.loads(text, parse_float=Decimal))
    assert result["u_c"] == pytest.approx((0.12**2 + 0.75**2 / 3) ** 0.5)
    assert result["findings"] == []


def test_the_sample_sheet_is_sound():
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs/methods/sheets.md").read_text("utf-8"), re.DOTALL)[1]
    result = record(tomllib.loads(text, parse_float=Decimal))
    assert (result["value"], result["u_c"]) == ("-0.02", pytest.approx((0.01**2 + 0.005**2 / 3) ** 0.5))


def test_every_finding_code_is_listed():
    package = ROOT / "comparison"
    patterns = ("uncertainty/*.py", "sheets/*.py", "weighing/**/*.py", "protocol/*.py", "workflow/results/outdated.py")
    source = "".join(path.read_text("utf-8") for pattern in patterns for path in package.glob(pattern))
    raised = set(
        re.findall(r'(?:Finding\(|check_figure\(|_FINDING = |RECOMPUTED = |OUTDATED = )\s*"([a-z-]+)"', source)
    )
    tables = "".join(page.read_text("utf-8").split("## Checks")[1] for page in PAGES)
    assert set(re.findall(r"^\| `([a-z-]+)` \|", tables, re.MULTILINE)) == raised
