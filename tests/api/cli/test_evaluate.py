"""`bidui evaluate` on real files."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from api.cli import main
from api.cli.evaluate import command
from comparison.evaluation import Rules
from tests.comparison.evaluation.tables import CCL_K1, column

TWO_POINTS = """point,lab,value,U,k,date
1 kg,A,0.0,2,2,2026-01-01
1 kg,B,2.5,2,2,2026-01-21
1 kg,C,1.0,2,2,2026-01-11
x=2,A,0.0,2,2,2026-01-01
x=2,B,1.0,2,2,2026-01-21
x=2,C,9.0,2,2,2026-01-11
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C")
    (tmp_path / "two.csv").write_text(TWO_POINTS, "utf-8")

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["bidui", "evaluate", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        assert stopped.value.code == status, err
        return err if status else json.loads(out) if "--json" in arguments else out

    return run


def test_a_point_may_be_named_without_its_space(run):
    points = run("two.csv", "--json", "--instability", "1kg=0.25")["points"]
    assert [point["u_e"] for point in points] == [approx(0.25), 0]


def test_a_pulled_reference_value_comes_before_any_verdict(run):
    assert run("two.csv", "--method", "weighted-mean").startswith(
        "* x=2, A, B: Discrepant results have pulled the reference value"
    )
    assert run("two.csv").startswith("Point 1 kg")


def test_a_link_takes_a_published_u_of_d(run):
    (link,) = run("two.csv", "--json", "--link", "A=0.5,Ud:3")["points"][0]["links"]
    assert (link["U"], link["U_d"]) == (None, 3)


def test_every_rule_is_an_option():
    assert Rules.model_fields.keys() <= {option.name for option in command.params}


@pytest.mark.parametrize(("language", "words"), [("en", "Unsatisfactory"), ("zh", "不满意")])
def test_the_table_reads_in_both_languages(run, language, words):
    extras = ["--method", "reml", "--bootstrap", 200, "--bilateral", "--leave-one-out", "--compare-methods"]
    lines = run(CCL_K1, "--lang", language, *extras).splitlines()
    cenam = next(line for line in lines if line.startswith("CENAM")).split()
    assert cenam[:4] == ["CENAM", "-9", "14", "-25"] and words in cenam
    assert "15.7" in lines[1] and "9.7" in lines[1]


def test_a_number_serves_the_points_that_have_none_of_their_own(run):
    points = run("two.csv", "--json", "--instability", "0.1", "--instability", "x=2=0.3")["points"]
    assert [point["u_e"] for point in points] == [0.1, 0.3]


def test_exclusions_correlations_and_links(run):
    record = run("two.csv", "--json", "--exclude", "C@1 kg=overdue, by 3 = days", "--correlation", "A,B=u:0.5")
    assert column(record["points"][0], "reason") == [None, None, "overdue, by 3 = days"]
    assert record["points"][0]["reference"]["u"] == approx((2.5 / 4) ** 0.5)
    assert run("two.csv", "--json", "--link", "A=-0.5,1,0.3")["points"][0]["reference"]["value"] == "0.5"


def test_a_rules_file_and_checks_give_a_drift(run, tmp_path):
    (tmp_path / "rules.toml").write_text('stability = "drift"\nmethod = "reml"\ndrift_date = 2026-01-01', "utf-8")
    (tmp_path / "checks.csv").write_text("point,date,value,u\n1 kg,2026-01-01,0,1\n1 kg,2026-01-21,2,1\n", "utf-8")
    arguments = ["two.csv", "--rules", "rules.toml", "--checks", "checks.csv", "--method", "mean"]
    point = run(*arguments, "--json")["points"][0]
    assert (point["reference"]["method"], float(point["reference"]["value"])) == ("mean", approx(0.5 / 3))
    assert "Drift 0.100 a day (u = 0.071); results are corrected to 2026-01-01" in run(*arguments)


def test_checks_of_the_opposite_sign_give_no_drift(run, tmp_path):
    (tmp_path / "errors.csv").write_text(TWO_POINTS.replace("value", "error"), "utf-8")
    (tmp_path / "checks.csv").write_text("point,date,correction,u\n1 kg,2026-01-01,0,1\n1 kg,2026-01-21,2,1\n", "utf-8")
    assert "reversed" in run("errors.csv", "--checks", "checks.csv", "--stability", "drift", status=2)


def test_loops_and_raw_readings_come_from_the_table(run, tmp_path):
    readings = "100.0012;100.0147;99.9861;100.0533"
    rows = f"lab,loop,value,u,readings\nA,1,0,1,\nB,1,1,1,{readings}\nA,2,5,1,\nC,2,6,1,{readings}\n"
    (tmp_path / "loops.csv").write_text(rows, "utf-8")
    text = run("loops.csv")
    assert "Reference value of 2: 5.5, U = 1.4" in text
    assert "B, C: The raw readings are identical" in text


def test_a_batch_of_artifacts_comes_from_the_tables(run, tmp_path):
    (tmp_path / "batch.csv").write_text("lab,artifact,value,u\nA,x,0,1\nB,y,1,1\n", "utf-8")
    (tmp_path / "checks.csv").write_text("artifact,date,value\nx,2026-01-01,0\ny,2026-01-01,2\n", "utf-8")
    assert run("batch.csv", "--checks", "checks.csv", "--homogeneity", "--json")["points"][0]["u_e"] == approx(2**0.5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--reference-lab", "Z"], "“Z” is not one of the labs: A, B, C"),
        (["--instability", "2 kg=1"], "“2 kg” is not one of the points"),
        (["--instability", "1", "--instability", "2"], "twice"),
        (["--reference", "nan", "--reference-U", "1"], "not a finite number"),
        (["--reference", "1"], "reference_U: is needed"),
        (["--exclude", "A"], "LAB[@POINT]=REASON"),
        (["--link", "A=1"], "D,U"),
        (["--rules", "absent.toml"], "cannot read absent.toml"),
        (["--report", "report.txt"], "report.txt"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(run, arguments, words):
    assert words in run("two.csv", *arguments, status=2)


def test_a_refused_evaluation_leaves_an_earlier_report_as_it_was(run, tmp_path):
    run(CCL_K1, "--report", "report.html")
    written = (tmp_path / "report.html").read_text("utf-8")
    run(CCL_K1, "--report", "report.html", "--stability", "drift", status=2)
    assert "CENAM" in written and (tmp_path / "report.html").read_text("utf-8") == written


def test_the_report_never_replaces_the_table(run, tmp_path):
    (tmp_path / "table.xlsx").write_bytes(b"results")
    assert "overwrite" in run("table.xlsx", "--report", "./table.xlsx", status=2)


def test_a_small_table_loads_neither_the_web_stack_nor_the_charts():
    arguments = [sys.executable, "-X", "importtime", "-m", "api.cli", "evaluate", str(CCL_K1)]
    log = subprocess.run(arguments, capture_output=True, text=True, encoding="utf-8", check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numpy" in loaded
    assert loaded & {"pandas", "fastapi", "starlette", "sqlalchemy", "matplotlib", "jinja2", "scipy.stats"} == set()


def test_the_manuals_commands_run(run, tmp_path):
    (tmp_path / "ccl-k1.csv").write_bytes(CCL_K1.read_bytes())
    manual = (Path(__file__).parents[3] / "docs" / "library.md").read_text("utf-8").splitlines()
    outputs = [run(*shlex.split(line)[2:]) for line in manual if line.startswith("bidui evaluate ")]
    assert len(outputs) == 4 and all("CENAM" in str(output) for output in outputs)
