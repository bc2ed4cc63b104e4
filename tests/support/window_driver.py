"""Works the real window as a user does: by its controls, with the real worker behind them."""

from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QLineEdit, QMessageBox, QWidget

from pipecare_gui.ui.shell.app import application
from pipecare_gui.ui.shell.window import MainWindow


class WindowDriver:
    def __init__(self, qtbot, monkeypatch, language="en"):
        application()
        self.qtbot, self.monkeypatch = qtbot, monkeypatch
        self.window = MainWindow(language)
        self.workspace = self.window.workspace
        self.window.resize(1366, 720)
        self.window.show()

    def close(self):
        self.window.close_without_asking()
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def settle(self):
        self.qtbot.waitUntil(lambda: self.workspace.is_at_rest, timeout=300_000)
        QApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def drawn(self):
        while self.workspace.stages.busy:
            QApplication.processEvents()

    def in_view(self, name, kind=QWidget):
        self.drawn()
        return [each for each in self.window.findChildren(kind, name) if each.isVisible()]

    def find(self, name, kind=QWidget):
        """The control of that name that is in view."""
        (found,) = self.in_view(name, kind)
        return found

    def click(self, name, wait=True):
        self.qtbot.mouseClick(self.find(name), Qt.MouseButton.LeftButton)
        if wait:
            self.settle()

    def choose(self, name, text):
        choice = self.find(name)
        index = choice.findText(text, Qt.MatchFlag.MatchContains)
        assert index >= 0, [choice.itemText(at) for at in range(choice.count())]
        choice.setCurrentIndex(index)
        choice.activated.emit(index)
        self.settle()

    def type(self, name, text):
        edit = self.find(name, QLineEdit)
        edit.selectAll()
        self.qtbot.keyClick(edit, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(edit, text)

    def pick(self, *paths):
        """Answers the next dialogs that open files."""
        self.monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path) for path in paths], ""))

    def open(self, *paths):
        self.pick(*paths)
        self.tool("open")

    def save_as(self, path):
        """Answers the next file dialogs."""
        self.monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))

    def tool(self, name):
        self.window.tools[name].trigger()
        self.settle()

    def run(self, name):
        self.window.tabs.show_page(self.window.tabs.questions[name])
        self.click(f"run_{name}")
        return self.workspace.results[name].report if name in self.workspace.results else None

    def show_table(self, report, key):
        self.choose("table_choice", self.workspace.say(report.grid(key).title))
        return self.find(f"grid_{key}")

    def text(self):
        """All the sentences of the page, with its folded cautions and its explanation."""
        folds = [each for name in ("more_cautions", "explain") for each in self.in_view(name) if not each.isChecked()]
        before = self.text_in_view()
        for each in folds:
            each.click()
        unfolded = self.text_in_view()
        for each in folds:
            each.click()
        return f"{before}\n{unfolded}" if folds else before

    def text_in_view(self):
        self.drawn()
        return "\n".join(each.text() for each in self.window.findChildren(QLabel) if each.isVisible())

    def message(self):
        """The open dialog's text, or None. It is then dismissed."""
        for dialog in self.window.findChildren(QMessageBox):
            if dialog.isVisible():
                text = dialog.text()
                dialog.accept()
                return text
        return None
