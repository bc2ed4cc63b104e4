import errno
import json
import os
import random
import shutil
import signal
import sys
import time
import zipfile
from pathlib import Path

import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.errors import UserError
from pipecare_gui.project.file import FORMAT_VERSION, read_project, write_project
from pipecare_gui.project.model import Project
from pipecare_gui.report.plain import to_json
from pipecare_gui.report.xlsx.workbook import write_workbook
from pipecare_gui.tables.dataset import load
from tests.support.files import refusal, result
from tests.support.towns.mains import simulate, write_town

STORED = Path(__file__).parent.parent / "stored"
TOWN = simulate(21, km=20, years=8, rates=(1, 1, 1))


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "髙橋 町.pipecare"
    result("breaks", *write_town(tmp_path, TOWN), "--save", path, years=4)
    return path


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_it_opens_without_its_source_files(tmp_path):
    (tmp_path / "office").mkdir()
    files, curves = write_town(tmp_path / "office", TOWN), tmp_path / "office" / "city.json"
    shutil.copy(STORED / "curves-1.json", curves)
    first = result("breaks", *files, "--save", tmp_path / "town.pipecare", years=4, reference=curves)
    shutil.rmtree(tmp_path / "office")
    project = read_project(tmp_path / "town.pipecare").project
    assert [json.loads(to_json(each, "en", pipes=True)) for each in project.current_reports()] == [first]
    assert result("breaks", tmp_path / "town.pipecare") == first


def test_a_result_that_was_out_of_date_still_is(saved):
    project = read_project(saved).project
    for changed in (
        project.with_settings(ANALYSES["breaks"], {"years": "5"}),
        Project(load(project.dataset.paths[:1]), project.typed, project.results),
    ):
        write_project(changed, saved)
        assert read_project(saved).project.is_out_of_date(ANALYSES["breaks"])


def test_the_same_work_gives_the_same_bytes(saved, tmp_path):
    write_project(read_project(saved).project, tmp_path / "again.pipecare")
    assert (tmp_path / "again.pipecare").read_bytes() == saved.read_bytes()


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_project_of_each_version_opens_whole(version, tmp_path):
    project = read_project(STORED / f"project-{version}.pipecare").project
    expected = json.loads((STORED / f"project-{version}.json").read_text(encoding="utf-8"))
    reports = project.current_reports()
    assert project.typed == expected["settings"]
    assert [[table.kind, len(table.frame)] for table in project.dataset.tables] == expected["tables"]
    assert {each.analysis: json.loads(to_json(each, "ja"))["findings"] for each in reports} == expected["findings"]
    maps = {each.analysis: [len(each.map.pipe_ids), len(each.map.jobs)] for each in reports if each.map}
    assert maps == expected.get("maps", {})
    write_workbook(reports, tmp_path / "all.xlsx", "en")
    assert all(project.run(ANALYSES[name]).report.about("answer") for name in project.results)


def test_a_newer_version_is_refused_as_such(saved):
    newer = json.dumps({"format": "pipecare-project", "version": FORMAT_VERSION + 1, "made_by": "PipeCare 9"})
    rewritten(saved, lambda members: members.update({"project.json": newer}))
    assert "newer version (PipeCare 9)" in refusal("run", "breaks", saved)


@pytest.mark.parametrize(
    "change",
    [
        lambda members: members.pop("project.json"),
        lambda members: members.update({"project.json": "[]"}),
        lambda members: members.update({"results/breaks.bin": b""}),
        lambda members: members.update({"results/breaks.json": '{"eval": {"source": "1"}}'}),
        lambda members: members.update({"results/breaks.json": '{"numbers": ["O", 0, 1]}'}),
        lambda members: members.pop(next(name for name in members if name.startswith("data/"))),
    ],
)
def test_missing_or_foreign_parts_are_refused(saved, change):
    assert "damaged" in refusal("run", "breaks", rewritten(saved, change))


def test_a_cut_or_altered_file_is_refused_or_reads_true(saved):
    whole, rng = saved.read_bytes(), random.Random(0)
    truth = to_json(read_project(saved).project.results["breaks"].report, "en", pipes=True)
    for attempt in range(60):
        at = rng.randrange(len(whole))
        saved.write_bytes(whole[:at] + (bytes([whole[at] ^ 0x55]) + whole[at + 1 :] if attempt % 4 else b""))
        try:
            assert to_json(read_project(saved).project.results["breaks"].report, "en", pipes=True) == truth
        except UserError as error:
            assert saved.name in str(error)


def test_a_full_disk_leaves_the_old_project(saved, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert "disk full" in refusal("run", "breaks", saved, "--set", "years=5", "--save", saved)
    assert saved.read_bytes() == before
    assert not list(saved.parent.glob(".*"))


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_killing_the_program_during_saves_leaves_the_old_or_the_new(saved):
    old = Project(read_project(saved).project.dataset)
    projects, wholes = [old.with_settings(ANALYSES["breaks"], {"years": "5"}), old], []
    for project in projects:
        write_project(project, saved)
        wholes.append(saved.read_bytes())
    rng, seen = random.Random(0), set()
    for _ in range(100):
        if not (child := os.fork()):
            try:
                while True:
                    for project in projects:
                        write_project(project, saved)
            finally:
                os._exit(1)
        time.sleep(rng.uniform(0, 0.04))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        seen.add(saved.read_bytes())
    assert seen == set(wholes)
