"""What lets a new user get from files to a plan with no manual."""

import subprocess
import sys

import pytest
from PySide6.QtWidgets import QScrollArea, QWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.ui.preload import Preload
from tests.planning.main_files import write_mains
from tests.planning.sewer_files import write_sewers
from tests.towns import simulate


@pytest.fixture
def mains(tmp_path):
    (tmp_path / "mains").mkdir()
    return write_mains(tmp_path / "mains", simulate(0, km=60, years=8, rates=(0.6, 0.1, 0.3)))


@pytest.fixture
def sewers(tmp_path):
    return write_sewers(tmp_path, count=150)[0]


def in_view(desk, prefix):
    desk.settle()
    names = (each.objectName() for each in desk.window.findChildren(QWidget) if each.isVisible())
    return {name.removeprefix(prefix) for name in names if name.startswith(prefix)}


def is_offered(desk, name):
    page = desk.window.tabs.questions[name]
    book = page.parent().parent()
    return book.isTabVisible(book.indexOf(page))


def test_one_button_answers_all_that_the_data_can(desk, mains):
    desk.open(*mains)
    desk.click("run_all")
    assert set(desk.workspace.results) == {"breaks", "renewal"}
    assert desk.window.tabs.questions["breaks"].isVisible()
    desk.click("to_risk")
    assert desk.find("grid_pipes").model.rowCount() > 0


def test_a_town_with_both_networks_gets_a_plan_for_each(desk, mains, sewers):
    desk.open(*sewers)
    desk.run("grades")
    assert not is_offered(desk, "sewer_renewal")
    assert in_view(desk, "to_") >= {"risk", "programme", "renewal"}

    desk.open(*mains)
    desk.run("grades")
    assert is_offered(desk, "sewer_renewal")
    assert in_view(desk, "to_") & {"renewal", "sewer_renewal"} == {"sewer_renewal"}
    desk.click("to_sewer_renewal")
    desk.run("renewal")
    plans = [each for each in desk.window.commands.current_reports() if "renewal" in each.analysis]
    assert [each.figures["network"] for each in plans] == ["mains", "sewers"]


def test_the_renewal_form_has_only_the_settings_of_its_network(desk, mains, sewers):
    desk.open(*mains, *sewers)
    desk.window.tabs.show_page(desk.window.tabs.questions["renewal"])
    desk.click("settings")
    assert in_view(desk, "setting_") & {"records_from", "grades"} == {"records_from"}
    desk.choose("setting_network", "Sewers")
    assert in_view(desk, "setting_") & {"records_from", "grades"} == {"grades"}


def test_cautions_are_a_click_away_and_technical_notes_are_folded(desk, mains):
    desk.open(*mains)
    desk.run("renewal")
    desk.window.resize(1000, 560)
    desk.settle()
    area = desk.find("to_cautions").parent().parent().parent()
    assert isinstance(area, QScrollArea)
    desk.click("to_cautions")
    assert area.verticalScrollBar().value() > 0
    assert "The reference curve is" not in desk.text()
    desk.click("technical")
    assert "The reference curve is" in desk.text()


@pytest.mark.parametrize(("kept", "shown"), [("0.07", "7"), ("7%", "7"), ("０．５", "50")])
def test_a_share_is_shown_and_typed_in_percent(desk, kept, shown):
    wells = ANALYSES["wells"]
    desk.window.tabs.show_page(desk.window.tabs.questions["wells"])
    assert desk.find("setting_limit").placeholderText() == "40"
    desk.workspace.set(wells, "limit", kept)
    desk.workspace.setting_replaced.emit()
    assert desk.find("setting_limit").text() == shown
    for typed in ("35", "35%"):
        desk.type("setting_limit", typed)
        assert desk.workspace.typed["wells"]["limit"] == "35%"


def test_the_window_appears_before_the_libraries_are_loaded():
    code = (
        "import os, sys; from pipecare_gui.ui.app import application, open_window; application();"
        "window = open_window('ja'); print(*sys.modules, flush=True); os._exit(0)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not set(loaded) & {"pandas", "scipy", "numba", "openpyxl", "pyqtgraph"}


def test_the_libraries_are_loaded_without_showing_as_work(desk, mains):
    preload, busy = Preload(desk.workspace.worker), []
    desk.workspace.worker.busy_changed.connect(busy.append)
    preload.start()
    desk.qtbot.waitUntil(lambda: preload.finished, timeout=120_000)
    assert not any(busy)
    assert "pipecare_gui.analyses.renewal.run" in sys.modules
