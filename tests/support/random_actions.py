"""Seeded random use of the window. After each action, no stale result may be shown as current."""

import random
from collections import Counter

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QLineEdit, QMessageBox, QTabWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.paths import user_folder
from tests.support.files import write_csv
from tests.support.towns.mains import break_rows, simulate, write_town

TYPED = ("", "", "2", "10", "0.1", "5%", "2021", "none", "-1", "1e999", "あ", "=1+1")


class Monkey:
    def __init__(self, driver, folder, seed, new_driver):
        self.driver, self.folder, self.rng, self.new_driver = driver, folder, random.Random(seed), new_driver
        town = simulate(seed, km=10, rates=(2, 1, 2))
        (folder / "cut.xlsx").write_bytes(b"PK\x03\x04")
        self.files = [*write_town(folder, town), write_csv(folder / "new.csv", break_rows(town, 2023))]
        self.files += [folder / "cut.xlsx", folder / "saved.pipecare"]
        for analysis in ANALYSES.values():
            self.files.append(folder / f"{analysis.sample_name}.xlsx")
            self.files[-1].write_bytes(analysis.sample("ja").read_bytes())
        self.done, self.results = Counter(), set()

    def act(self):
        weights = {self.open: 3, self.run: 6, self.cancel: 1, self.setting: 3, self.language: 1, self.tool: 3}
        weights |= {self.look: 5, self.press: 2, self.wait: 4, self.close: 0.3}
        dialogs = [each for each in self.driver.window.findChildren(QMessageBox) if each.isVisible()]
        if dialogs:
            self.rng.choice(sorted(dialogs[-1].buttons(), key=lambda each: each.objectName())).click()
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
        for page in (*tabs.questions.values(), *tabs.risks.values()):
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

    def any_of(self, kind):
        shown = [each for each in self.driver.window.tabs.findChildren(kind) if each.isVisible() and each.isEnabled()]
        return self.rng.choice(shown) if shown else None

    def open(self):
        self.driver.window.tools[self.rng.choice(("open", "open", "sample", "add_year"))].trigger()

    def run(self):
        self.driver.window.tabs.run(self.rng.choice(list(ANALYSES.values())))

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
        name = self.rng.choice(
            ("save", "save", "save_as", "export", "brief", "report", "template", "diagnostics", "new")
        )
        ending = {"export": "xlsx", "brief": "pdf", "report": "pdf", "template": "xlsx", "diagnostics": "txt"}.get(
            name, "pipecare"
        )
        self.driver.save_as(self.folder / f"saved.{ending}")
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
