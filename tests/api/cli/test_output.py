import io
import json

import pytest
from click.testing import CliRunner

from api.cli import bidui
from api.cli.output import _AsciiJson
from comparison.errors import InputError
from tests.support import server

LAB = "甲计量院 µ 𠮷"
TABLE = f"lab,value,U,k\n{LAB},1.0,0.5,2\n乙,1.2,0.5,2\n"
BUDGET = json.dumps({"kind": "general", "unit": "g", "components": [{"name": LAB, "u": 1}]})


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table.csv").write_text(TABLE, "utf-8")
    (tmp_path / "budget.json").write_text(BUDGET, "utf-8")


def run(*arguments):
    return CliRunner().invoke(bidui, arguments, catch_exceptions=False).stdout_bytes


@pytest.mark.parametrize("command", [("evaluate", "table.csv"), ("inspect", "table.csv"), ("budget", "budget.json")])
def test_json_in_a_pipe_survives_powershells_decoding_and_is_what_output_writes(command, tmp_path):
    piped = run(*command, "--json", "--lang", "zh")
    assert run(*command, "--output", "out.json", "--lang", "zh") == b""
    written = (tmp_path / "out.json").read_text("utf-8")
    assert piped.isascii() and LAB in written
    assert json.loads(piped.decode("cp936")) == json.loads(written)


def test_the_real_command_escapes_its_pipe(tmp_path):
    printed = server.bidui("", "inspect", tmp_path / "table.csv", "--json").stdout
    assert printed.isascii() and json.loads(printed)["results"][0]["lab"] == LAB


def test_output_takes_the_table_too(tmp_path):
    run("evaluate", "table.csv", "--output", "out.txt")
    assert (tmp_path / "out.txt").read_text("utf-8").splitlines() == run("evaluate", "table.csv").decode().splitlines()


@pytest.mark.parametrize(("source", "cause"), [("table.csv", "would overwrite"), ("absent.csv", "cannot read")])
def test_a_refusal_leaves_the_file_as_it_was(source, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        run("evaluate", source, "--output", "table.csv")
    assert (tmp_path / "table.csv").read_text("utf-8") == TABLE and len(list(tmp_path.iterdir())) == 2


def test_any_character_survives_the_pipe_wherever_a_block_ends():
    for text in ("计量" * 3000, "µ±\\x41 \\U 𠮷所" * 900, "a" * 4094 + "𠮷" + "b" * 9000):
        piped = io.BytesIO()
        _AsciiJson(piped).write(json.dumps(text, ensure_ascii=False).encode())
        assert json.loads(piped.getvalue().decode("ascii")) == text
