import json
from importlib.resources import files

import pytest
from click.testing import CliRunner

from api.cli.inspect import command
from comparison.errors import InputError
from tests.comparison.intake.helpers import FIXTURES


def inspect(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).output


def test_a_workbook_in_chinese():
    lines = inspect(files("comparison.examples") / "tables" / "price-scale.xlsx", "--lang", "zh").splitlines()
    assert "工作表：汇总表" in lines
    assert ["7", "15", "kg", "丙所", "1.0", "g", "1.2", "2", "2026-03-09"] in map(str.split, lines)


def test_a_certificate_as_json():
    result = json.loads(inspect(FIXTURES / "scale-certificate.xml", "--json"))["results"][2]
    assert result.items() >= {"value": "-0.5", "unit": "g", "U": 0.35, "k": 2}.items()


def test_options_settle_what_is_refused(tmp_path):
    (path := tmp_path / "own.csv").write_bytes(b'point,value,uncertainty,date\n\xb5g,"1,250",3,03/05/2026\n')
    with pytest.raises(InputError, match="--column"):
        inspect(path)
    options = ("--encoding", "cp1252", "--decimal", "point", "--column", "C=u", "--date-order", "dmy")
    (result,) = json.loads(inspect(path, "--json", *options))["results"]
    assert result.items() >= {"point": "µg", "value": "1250", "u": 3, "date": "2026-05-03"}.items()


def test_a_hint_lists_the_roles_and_chooses_none(tmp_path):
    (path := tmp_path / "results.csv").write_text("lab,value,uncertainty\nA,1,0.1\nB,2,\n")
    with pytest.raises(InputError) as caught:
        inspect(path)
    assert str(caught.value).splitlines()[-1] == (
        "Answer with --column C=ROLE, where ROLE is one of: u (Standard uncertainty u), U (Expanded uncertainty U)"
    )
    assert "row 3: no uncertainty is given" in inspect(path, "--column", "C=u")
