import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from api.cli.budget import command
from comparison.errors import InputError
from tests.comparison.uncertainty.published import RESISTANCE
from tests.comparison.weighing.examples import FOLDER


def run(*arguments, language="en"):
    result = CliRunner().invoke(command, [*map(str, arguments), "--lang", language], catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


@pytest.mark.parametrize(
    ("name", "U"),
    [("price", "0.35 g"), ("digital", "0.25 g"), ("truck", "5.6 kg"), ("mechanical", "33 g"), ("crane", "1.8 t")],
)
def test_each_example_prints_its_u_in_both_languages(name, U):
    assert f"Expanded uncertainty: U = {U}" in run(FOLDER / f"{name}-scale.toml")
    assert f"扩展不确定度：U = {U}" in run(FOLDER / f"{name}-scale.json", language="zh")


def test_the_table_has_a_row_for_each_component():
    rows = [line.split() for line in run(FOLDER / "price-scale.toml").splitlines()]
    assert ["Resolution", "B", "rectangular", "0.144", "1", "0.144", "∞", "66.7", "%"] in rows
    assert ["Repeatability", "A", "t", "0", "1", "0", "9", "not", "counted"] in rows


def test_rounding_upward_gives_the_child_scales_printed_u():
    assert "U = 34 g (k = 2)" in run(FOLDER / "mechanical-scale.toml", "--round-up")


def test_monte_carlo_as_text_and_as_json(tmp_path):
    file = tmp_path / "电阻.json"
    file.write_text(json.dumps(RESISTANCE, ensure_ascii=False), "gb18030")
    text = run(file, "--monte-carlo", 100_000)
    assert "r(V, φ) = 0.86" in text
    assert "Monte Carlo, 100000 trials: 127.732 Ω, u = 0.070 Ω" in text
    assert json.loads(run(file, "--monte-carlo", 2000, "--seed", 7, "--json"))["monte_carlo"]["seed"] == 7


def test_a_report_is_written(tmp_path):
    run(FOLDER / "price-scale.toml", "--report", tmp_path / "budget.html", language="zh")
    assert "标准砝码" in (tmp_path / "budget.html").read_text("utf-8")


def test_a_refusal_exits_with_2_and_names_the_field(tmp_path):
    file = tmp_path / "budget.json"
    file.write_text(json.dumps(RESISTANCE | {"model": "V / (I - I) * φ"}), "utf-8")
    arguments = [sys.executable, "-m", "api.cli", "budget", str(file), "--lang", "en"]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "bidui: model: divides by zero at the components' values\n"


def test_a_table_is_read_and_one_option_answers_its_question(tmp_path):
    (path := tmp_path / "budget.csv").write_text(
        "source,u\nIndication,0.50\nRepeatability,0.30\nStep,0.40\nWeights,1.2"
    )
    with pytest.raises(InputError, match="--row 2=ROLE"):
        run(path, "--unit", "g")
    budget = json.loads(run(path, "--unit", "g", "--row", "2=subtotal", "--json"))
    assert (budget["u_c"], [each["code"] for each in budget["findings"]]) == (pytest.approx(1.3), ["subtotal"])
