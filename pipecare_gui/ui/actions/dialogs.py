"""Messages, questions and the choice of files."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from pipecare_gui.core.text import Text, Words
from pipecare_gui.ui.state.workspace import Workspace

_Role = QMessageBox.ButtonRole


class Dialogs:
    """A message or a question does not wait for its answer, so it is safe to show from anywhere."""

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self.window, self.workspace = window, workspace
        self._folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))

    def _box(self, message: Text, icon: QMessageBox.Icon) -> QMessageBox:
        dialog = QMessageBox(icon, "PipeCare", "", parent=self.window)
        dialog.setTextFormat(Qt.TextFormat.PlainText)
        dialog.setText(self.workspace.say(message))
        dialog.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return dialog

    def tell(self, message: Text, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
        dialog = self._box(message, icon)
        dialog.setStandardButtons(QMessageBox.StandardButton.Ok)
        dialog.open()

    def inform(self, message: Text) -> None:
        self.tell(message, QMessageBox.Icon.Information)

    def ask(self, question: Text, answers: Mapping[str, Callable[[], object]]) -> None:
        """The answers are by catalogue key: first the usual one, and last the one for Esc."""
        dialog = self._box(question, QMessageBox.Icon.Question)
        roles = (_Role.AcceptRole, *[_Role.DestructiveRole] * (len(answers) - 2), _Role.RejectRole)
        for key, role in zip(answers, roles, strict=True):
            dialog.addButton(self.workspace.word(key), role).setObjectName(key)
        dialog.buttonClicked.connect(lambda button: answers[button.objectName()]())
        dialog.open()

    def withdraw(self) -> None:
        """Takes down every message and question, unanswered."""
        for dialog in self.window.findChildren(QMessageBox):
            dialog.reject()

    def ask_files(self, title: Text, kinds: str) -> list[Path]:
        say = self.workspace.say
        names, _ = QFileDialog.getOpenFileNames(self.window, say(title), str(self._folder), say(Text(kinds)))
        if names:
            self._folder = Path(names[0]).parent
        return [Path(name) for name in names]

    def ask_where(self, name: Words, ending: str) -> Path | None:
        say = self.workspace.say
        suggestion = str(self._folder / f"{say(name)}.{ending}")
        chosen, _ = QFileDialog.getSaveFileName(self.window, say(name), suggestion, say(Text(f"window.{ending}_files")))
        if not chosen:
            return None
        path = Path(chosen)
        if path.suffix.lower() != f".{ending}":
            path = path.with_name(f"{path.name}.{ending}")
            # The dialog asked about replacing another name, not this one.
            if path.exists():
                self.tell(Text("error.exists", file=str(path)))
                return None
        self._folder = path.parent
        return path
