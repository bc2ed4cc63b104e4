from pathlib import Path

import numpy

from pipecare_gui import __version__
from pipecare_gui.core.diagnostics import ERRORS_SHOWN, diagnostic_report
from pipecare_gui.core.errors import log_unexpected
from pipecare_gui.core.text import figure


def fail_with(message):
    try:
        try:
            figure(message)
        except TypeError:
            raise KeyError(message) from None
    except KeyError as cause:
        error = ValueError(message).with_traceback(cause.__traceback__)
        error.__cause__ = cause.__context__
        error.add_note(message)
        log_unexpected(error)


def test_it_gives_versions_and_folders_with_no_log():
    report = diagnostic_report()
    assert report.startswith(f"PipeCare {__version__} ")
    assert f"numpy {numpy.__version__}\n" in report
    assert "missing" not in report
    assert report.endswith("[Errors]\nNone logged.\n")


def test_it_keeps_the_place_and_kind_of_an_error_and_none_of_its_words():
    fail_with('Secret1 本町\nSecret2: 12\n  File "C:\\Secret3\\台帳.py", line 3, in Secret4\nSecret5\n  Secret6')
    report = diagnostic_report()
    assert "  pipecare_gui/core/text.py, line " in report
    assert "in figure\nTypeError\n" in report
    assert report.endswith("in fail_with\nValueError\n")
    assert not any(word in report for word in ("Secret", "本町", "台帳"))


def test_it_leaves_out_the_users_name(monkeypatch, tmp_path):
    home = tmp_path / "髙橋 太郎"
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv("PIPECARE_HOME", str(home / "PipeCare"))
    report = diagnostic_report()
    assert f"Log: {Path('~/PipeCare/logs')} (" in report
    assert "not all ASCII" in report
    assert "髙橋" not in report


def test_a_long_or_damaged_log_is_cut_to_the_newest_errors(own_user_folder):
    (own_user_folder / "logs").mkdir()
    (own_user_folder / "logs" / "pipecare.log").write_bytes(bytes(range(256)) + b"\n")
    for _ in range(ERRORS_SHOWN + 5):
        fail_with("x")
    report = diagnostic_report()
    assert f"{ERRORS_SHOWN + 5} logged" in report
    assert report.count("ValueError") == ERRORS_SHOWN
