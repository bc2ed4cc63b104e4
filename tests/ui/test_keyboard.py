"""The window with no mouse."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tests.support.towns.mains import simulate
from tests.support.towns.renewal_mains import write_mains


def press(driver, key, modifier=Qt.KeyboardModifier.NoModifier):
    driver.qtbot.keyClick(QApplication.focusWidget(), key, modifier)
    driver.settle()


def tab_to(driver, name, most):
    stops = [QApplication.focusWidget()]
    while stops[-1].objectName() != name:
        assert len(stops) <= most, [each.objectName() or type(each).__name__ for each in stops]
        press(driver, Qt.Key.Key_Tab)
        stops.append(QApplication.focusWidget())


def test_the_keyboard_alone_leads_from_the_start_screen_to_a_saved_request(driver, tmp_path):
    driver.window.activateWindow()
    driver.qtbot.waitUntil(driver.window.isActiveWindow)
    driver.settle()
    driver.pick(*write_mains(tmp_path, simulate(0, km=20, years=8, rates=(0.6, 0.1, 0.3))))
    tab_to(driver, "open_files", most=0)
    press(driver, Qt.Key.Key_Return)
    tab_to(driver, "run_all", most=0)
    press(driver, Qt.Key.Key_Return)
    tab_to(driver, "setting_budget", most=5)
    driver.qtbot.keyClicks(QApplication.focusWidget(), "50000")
    driver.qtbot.waitUntil(driver.find("request_pdf").isEnabled, timeout=60_000)
    driver.save_as(tmp_path / "request.pdf")
    press(driver, Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
    assert (tmp_path / "request.pdf").read_bytes().startswith(b"%PDF")

    press(driver, Qt.Key.Key_2, Qt.KeyboardModifier.ControlModifier)
    tab_to(driver, "run_breaks", most=10)
    tab_to(driver, "explain", most=10)
    press(driver, Qt.Key.Key_Return)
    assert "How far to trust it" in driver.text_in_view()
