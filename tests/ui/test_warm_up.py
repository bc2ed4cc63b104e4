import subprocess
import sys
from types import SimpleNamespace

import pytest
import shiboken6
from PySide6.QtCore import QObject

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core import kernel_cache
from pipecare_gui.ui.runtime import warm_up as module


@pytest.fixture(autouse=True)
def cold(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "髙橋 太郎"))
    monkeypatch.setattr(module, "DELAY_MS", 0)
    monkeypatch.setattr(kernel_cache, "entries_used", set())


def started(qtbot, parent):
    timer = module.warm_up(parent)
    assert timer.process is None
    qtbot.waitUntil(lambda: not timer.isActive())
    return timer.process


def test_a_cold_cache_starts_a_process_that_ends_with_the_window(qtbot):
    parent = QObject()
    process = started(qtbot, parent)
    assert process.poll() is None
    shiboken6.delete(parent)
    assert process.wait(30) != 0
    assert not kernel_cache.is_warm()


def test_a_warm_cache_starts_nothing(qtbot):
    kernel_cache.mark_warm(set())
    parent = QObject()
    assert started(qtbot, parent) is None


def test_a_process_that_cannot_start_is_no_error(qtbot, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    parent = QObject()
    assert started(qtbot, parent) is None


def test_one_failing_sample_does_not_stop_the_rest(monkeypatch, own_user_folder):
    ran = []
    sample = ANALYSES["breaks"].sample
    broken = SimpleNamespace(sample=sample, run=lambda *_: 1 / 0)
    sound = SimpleNamespace(sample=sample, run=lambda dataset, _: ran.append(dataset.paths))
    monkeypatch.setattr(module, "ANALYSES", {"broken": broken, "sound": sound})
    module.compile_kernels()
    assert [list(paths) for paths in ran] == [[sample("en")]]
    assert "ZeroDivisionError" in (own_user_folder / "logs" / "pipecare.log").read_text(encoding="utf-8")
    assert kernel_cache.is_warm()


def test_the_window_appears_before_numba_and_scipy_are_loaded():
    script = "import sys, pipecare_gui.ui.shell.app; print({'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "set()"
