"""Seeded random use of the window. After each action, no stale result may be shown as current."""

import random
from collections import Counter

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
    QTableView,
    QTabWidget,
)

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.paths import user_folder
from pipecare_gui.ui.map.tab import MapTab
from pipecare_gui.ui.map.view import MapView
from pipecare_gui.ui.pages.base import ResultPage
from pipecare_gui.ui.request_tab.tab import RequestTab
from tests.support.files import write_csv
from tests.support.towns.mains import break_rows, ledger_rows, simulate, write_town
from tests.support.towns.renewal_sewers import write_sewers

TYPED = ("", "", "2", "10", "0.1", "5%", "2021", "none", "-1", "1e999", "あ", "=1+1")
BUDGETS = ("", "0", "1", "30000", "75,000", "9999999999", "あ")
# The commands that write a file, with its ending.
WRITERS = {"save": "pipecare", "save_as": "pipecare", "export": "xlsx", "brief": "pdf", "report": "pdf"}
WRITERS |= {"request": "pdf", "request_xlsx": "xlsx", "template": "xlsx", "diagnostics": "txt", "new": "pipecare"}


def _with_lines(rows):
    """The ledger with its mains end to end along streets 80 m apart."""
    drawn, x, y = [[*rows[0], "geometry"]], 0.0, 0
    for row in rows[1:]:
        drawn.append([*row, f"LINESTRING ({x} {y}, {x + row[3]} {y})"])
        x, y = (x + row[3], y) if x < 1000 else (0.0, y + 80)
    return drawn


class Monkey:
    def __init__(self, driver, folder, seed, new_driver):
        self.driver, self.folder, self.rng, self.new_driver = driver, folder, random.Random(seed), new_driver
        town = simulate(seed, km=10, rates=(2, 1, 2))
        (folder / "cut.xlsx").write_bytes(b"PK\x03\x04")
        mains, breaks = write_town(folder, town)
        self.drawn_town = write_csv(folder / "drawn.csv", _with_lines(ledger_rows(town))), breaks
        (folder / "wells.xlsx").write_bytes(ANALYSES["wells"].sample("ja").read_bytes())
        self.files = [mains, *self.drawn_town, write_csv(folder / "new.csv", break_rows(town, 2023))]
        self.files += write_sewers(folder, seed, count=120)[0]
        self.files += [folder / name for name in ("wells.xlsx", "cut.xlsx", "saved.pipecare")]
        self.done, self.results = Counter(), set()

    def act(self):
        weights = {self.open: 2, self.run: 4, self.cancel: 1, self.setting: 3, self.language: 1, self.tool: 3}
        weights |= {self.look: 5, self.press: 3, self.wait: 5, self.close: 0.2}
        weights |= {self.run_all: 1, self.request: 4, self.map: 4, self.pick_row: 2}
        dialogs = [each for each in self.driver.window.findChildren(QMessageBox) if each.isVisible()]
        if dialogs:
            self.rng.choice(sorted(dialogs[-1].buttons(), key=lambda each: each.objectName())).click()
        for dialog in self.driver.window.findChildren(QDialog):
            if dialog.isVisible() and not isinstance(dialog, QMessageBox) and self.rng.random() < 0.4:
                dialog.reject()
        (action,) = self.rng.choices(list(weights), list(weights.values()))
        if not self.driver.window.isVisible():
            self.driver.close()
            self.driver = self.new_driver()
        self.driver.pick(*self.rng.sample(self.files, self.rng.choice((1, 2, 3))))
        self.driver.save_as(self.folder / self.rng.choice(("saved.pipecare", "out.xlsx", "out.pdf")))
        action()
        self.done[action.__name__] += 1
        QApplication.processEvents()
        self.check()

    def check(self):
        workspace, tabs = self.driver.workspace, self.driver.window.tabs
        log = user_folder("logs") / "pipecare.log"
        assert not log.exists(), log.read_text(encoding="utf-8")
        self.check_request(tabs.findChild(RequestTab))
        self.check_map(tabs.findChild(MapTab))
        for page in tabs.findChildren(ResultPage):
            result = workspace.results.get(page.analysis.name)
            if page.isVisible():
                assert page.drawn is (result.report if result else workspace.dataset)
            # A page that follows its form says nothing while its next result is on the way.
            warned = [each for each in page.findChildren(QLabel) if each.isVisible() and each.parent() is page]
            on_the_way = workspace.is_running(page.analysis) or any(
                each.isActive() for each in page.findChildren(QTimer)
            )
            flagged = on_the_way or any(each.property("look") == "warning" for each in warned)
            if page.isVisible() and result and not flagged:
                assert result.dataset is workspace.dataset, (page.analysis.name, self.done)
                assert result.typed == workspace.project.in_force(page.analysis), (page.analysis.name, self.done)
                self.results.add(page.analysis.name)

    def check_request(self, tab):
        """A request that is not greyed out is the one that the present data and settings give."""
        if tab and tab.isVisible() and tab.shown and tab.body.isVisible() and tab.body.lines.isEnabled():
            project = self.driver.workspace.project
            current = project.current_reports()
            assert all(any(plan.spending is each.spending for each in current) for plan in tab.shown.plans), self.done
            amount = next(each for each in tab.body.findChildren(QLabel, "figure") if each.isVisible())
            assert float(amount.text().replace(",", "")) == tab.shown.amount
            self.results.add("request with jobs" if tab.shown.works else "request")

    def check_map(self, tab):
        if tab and tab.isVisible() and tab.sheet and tab.sheet.isVisible():
            current = self.driver.workspace.project.current_reports()
            flagged = tab.findChild(QAbstractButton, "map_run_again").isVisible()
            assert flagged or any(tab.sheet.report is each for each in current), self.done
            self.results.add("map with jobs" if tab.sheet.report.map.jobs else "map")

    def any_of(self, kind):
        shown = [each for each in self.driver.window.tabs.findChildren(kind) if each.isVisible() and each.isEnabled()]
        return self.rng.choice(shown) if shown else None

    def open(self):
        if self.rng.random() < 0.3:
            self.driver.pick(*self.drawn_town)
        # The sample town is seldom chosen, since it takes ten times as long to work out.
        self.driver.window.tools[self.rng.choices(("open", "add_year", "sample"), (14, 5, 1))[0]].trigger()

    def run(self):
        self.driver.window.tabs.run(self.rng.choice(list(ANALYSES.values())))

    def run_all(self):
        self.driver.window.tabs.run_all()

    def request(self):
        self.driver.window.tabs.show_request()
        for field in self.driver.window.tabs.request.findChildren(QLineEdit, "setting_budget"):
            if field.isVisible() and self.rng.random() < 0.4:
                field.selectAll()
                field.insert(self.rng.choice(BUDGETS))

    def map(self):
        """A click, a drag or a key on the map."""
        self.driver.window.tabs.show_map()
        if view := self.any_of(MapView):
            qtbot, left = self.driver.qtbot, Qt.MouseButton.LeftButton
            start, end = (QPoint(self.rng.randrange(view.width()), self.rng.randrange(view.height())) for _ in range(2))
            qtbot.mousePress(view, left, pos=start)
            qtbot.mouseMove(view, end := self.rng.choice((start, end)))
            qtbot.mouseRelease(view, left, pos=end)
            qtbot.keyClick(view, self.rng.choice((Qt.Key.Key_Plus, Qt.Key.Key_Minus, Qt.Key.Key_Left, Qt.Key.Key_Home)))

    def pick_row(self):
        if (table := self.any_of(QTableView)) and table.model() and (rows := table.model().rowCount()):
            table.selectRow(self.rng.randrange(rows))
            if self.rng.random() < 0.3:
                table.sortByColumn(0, Qt.SortOrder.DescendingOrder)

    def cancel(self):
        if self.driver.window.cancel.isVisible():
            self.driver.window.cancel.click()

    def setting(self):
        if (edit := self.any_of(QLineEdit)) and self.rng.random() < 0.6:
            edit.selectAll()
            edit.insert(self.rng.choice(TYPED))
        elif (choice := self.any_of(QComboBox)) and choice.count():
            choice.setCurrentIndex(at := self.rng.randrange(choice.count()))
            choice.activated.emit(at)

    def language(self):
        self.driver.window.languages.setCurrentIndex(self.rng.randrange(2))

    def tool(self):
        name = self.rng.choice(list(WRITERS))
        self.driver.save_as(self.folder / f"saved.{WRITERS[name]}")
        self.driver.window.tools[name].trigger()

    def look(self):
        book = self.rng.choice([self.driver.window.tabs, self.any_of(QTabWidget)]) or self.driver.window.tabs
        book.setCurrentIndex(self.rng.randrange(book.count()))

    def press(self):
        # A button with a menu would wait for a choice.
        if (button := self.any_of(QAbstractButton)) and not (hasattr(button, "menu") and button.menu()):
            button.click()

    def wait(self):
        self.driver.settle()

    def close(self):
        self.driver.window.close()
