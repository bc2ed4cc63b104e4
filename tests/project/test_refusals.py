"""A project that will not open is called what it is: from a later version, damaged, or the victim of our own fault."""

import json
import zipfile

import pytest

from pipecare_gui import __version__
from pipecare_gui.project.file import write_project
from pipecare_gui.project.model import Project
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.storage import datasets
from tests.support.files import command, refusal, write_csv
from tests.support.office import HEADERS, SURVEY


@pytest.fixture
def saved(tmp_path):
    write_project(Project(load([write_csv(tmp_path / "a.csv", [HEADERS, *SURVEY])])), tmp_path / "a.pipecare")
    return tmp_path / "a.pipecare"


@pytest.mark.parametrize(
    ("version", "change", "said"),
    [
        (__version__, lambda all_: all_["settings"].update(valves={}), "holds an analysis (valves)"),
        ("10.0.0", lambda all_: all_["results"].update(valves={}), "newer version (PipeCare 10.0.0)"),
        ("10.0.0", lambda all_: all_["settings"].update(breaks={"frost": "1"}), "newer version"),
        ("10.0.0", lambda all_: all_["data"]["named"].update(frost=[]), "newer version"),
        (__version__, lambda all_: all_["data"]["named"].update(frost=[]), "is damaged"),
    ],
)
def test_what_this_version_does_not_know(saved, version, change, said):
    with zipfile.ZipFile(saved) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["project.json"]) | {"made_by": f"PipeCare {version}"}
    change(manifest)
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in (members | {"project.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    assert said in refusal("inspect", saved)


def test_a_fault_of_ours_is_logged_and_not_called_damage(saved, monkeypatch, own_user_folder):
    monkeypatch.setattr(datasets, "read_table", lambda: None)
    assert "damaged" not in str(command("inspect", saved))
    assert "TypeError" in (own_user_folder / "logs" / "pipecare.log").read_text(encoding="utf-8")
