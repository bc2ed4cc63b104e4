import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.intake.templates import write_templates
from pipecare_gui.tables.dataset import load
from tests.support.files import command, refusal

ROOT = Path(__file__).parent.parent


def process(*words, code=""):
    """In a process of its own, with no display."""
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    program = f"{code}\nimport sys\nfrom pipecare_gui.cli import main\nsys.exit(main())"
    return subprocess.run(
        [sys.executable, "-c", program, *map(str, words)],
        cwd=ROOT,
        env={name: value for name, value in os.environ.items() if name not in hidden} | {"PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )


@pytest.mark.skipif(sys.platform != "linux", reason="the others always have a display")
def test_with_no_display_it_names_the_command_to_try():
    done = process()
    assert done.returncode == 2
    assert "pipecare run breaks --sample" in done.stderr


def test_the_selftest_passes_and_opens_no_socket(tmp_path):
    watch = """
import os, sys
sys.addaudithook(lambda event, _: event.startswith("socket.") and event != "socket.gethostname" and os._exit(9))
import atexit, glob
def sockets():
    tables = [open(name).read().split() for name in glob.glob("/proc/self/net/[tu][cd]p*") if "lite" not in name]
    links = [os.path.realpath(name) for name in glob.glob("/proc/self/fd/*")]
    if any(link.rpartition("[")[2][:-1] in table for link in links if "socket:" in link for table in tables):
        os._exit(9)
atexit.register(sockets)
"""
    done = process("selftest", "--lang", "ja", "--pictures", tmp_path / "画 面", code=watch)
    assert done.returncode == 0, done.stderr
    names = {path.name for path in (tmp_path / "画 面").iterdir()}
    assert names >= {"1-data.png", "2-models.png", "3-risk.png", "4-wells.png"}


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["run", "rust", "--sample"], "breaks"),
        (["run", "breaks"], "--sample"),
        (["run", "breaks", "missing.xlsx"], "missing.xlsx"),
        (["run", "breaks", "--sample", "--set", "years"], "NAME=VALUE"),
        (["run", "breaks", "--sample", "--column", "colour=A"], "colour"),
        (["run", "breaks", "--sample", "--save", "town.xlsx"], ".pipecare"),
        (["run", "breaks", "--sample", "--xlsx", "no/such/folder.xlsx"], "folder.xlsx"),
        (["run", "breaks", "--wrong"], "--wrong"),
    ],
)
def test_a_refusal_is_one_message_that_names_the_cause(words, named):
    message = refusal(*words)
    assert named in message
    assert len(message.strip().splitlines()) == 1


def test_an_unexpected_error_goes_to_the_log(monkeypatch, own_user_folder):
    monkeypatch.setattr("pipecare_gui.report.plain.to_text", lambda *_: 1 / 0)
    code, out, err = command("run", "breaks", "--sample")
    assert (code, out) == (1, "")
    assert "Traceback" not in err
    assert "ZeroDivisionError" in (own_user_folder / "logs" / "pipecare.log").read_text(encoding="utf-8")


@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_sheet_of_the_template_is_recognised(tmp_path, language):
    write_templates(tmp_path / "blank.xlsx", language)
    tables = load([tmp_path / "blank.xlsx"]).tables
    templates = [template for analysis in ANALYSES.values() for template in analysis.templates]
    assert len(tables) == len(templates)
    for table, template in zip(tables, templates, strict=True):
        assert table.kind, table.sheet.name
        assert set(table.layout.roles) >= {column for column in template.columns if isinstance(column, str)}


def test_the_two_lists_of_pins_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "installer" / "constraints.txt").read_text(encoding="utf-8").lower().splitlines()
    pins = [line for line in lines if line and not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( *;.*)?", pin) for pin in pins)
    wanted = [*project["dependencies"], *project["optional-dependencies"]["dev"]]
    assert {pin.lower().replace("_", "-") for pin in wanted} <= {pin.replace("_", "-") for pin in pins}
