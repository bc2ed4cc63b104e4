"""The menu, and the commands on the right of the top bar."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton, QWidget

from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.state.preferences import recent_projects
from pipecare_gui.ui.widgets import box, page, tip

_IN_THE_BAR = ("open", "save", "add_year", "guide")
_IN_THE_MENU = (
    "new", "open", "recent", "sample", "",
    "save", "save_as", "add_year", "",
    "request", "request_xlsx", "",
    "export", "brief", "report", "template", "",
    "guide", "diagnostics", "about", "",
    "quit",
)  # fmt: skip


class Menus:
    def __init__(
        self, window: QMainWindow, commands: Commands, show_guide: Callable[[], None], corner: QWidget
    ) -> None:
        self.commands, projects = commands, commands.projects
        self.actions: dict[str, QAction] = {}
        for name, keys, command in (
            ("new", "Ctrl+N", projects.new),
            ("open", "Ctrl+O", commands.open_files),
            ("sample", "Ctrl+Shift+O", commands.open_sample),
            ("save", "Ctrl+S", projects.save),
            ("save_as", "Ctrl+Shift+S", partial(projects.save, rename=True)),
            ("add_year", "Ctrl+U", projects.add_year),
            ("request", "Ctrl+R", partial(commands.request.save, "pdf")),
            ("request_xlsx", "Ctrl+Shift+R", partial(commands.request.save, "xlsx")),
            ("export", "Ctrl+E", partial(commands.export, "xlsx")),
            ("brief", "Ctrl+P", partial(commands.export, "pdf")),
            ("report", "Ctrl+Shift+P", partial(commands.export, "pdf", in_full=True)),
            ("template", "Ctrl+T", commands.save_template),
            ("quit", "Ctrl+Q", window.close),
            ("guide", "F1", show_guide),
            ("diagnostics", "", commands.save_diagnostics),
            ("about", "", commands.about),
        ):
            self.actions[name] = action = QAction(window, shortcut=QKeySequence(keys))
            action.triggered.connect(lambda _=False, command=command: command())
        window.addActions(list(self.actions.values()))

        self.menu, self.recent = QMenu(window), QMenu(window)
        for name in _IN_THE_MENU:
            if name == "recent":
                self.menu.addMenu(self.recent)
            elif name:
                self.menu.addAction(self.actions[name])
            else:
                self.menu.addSeparator()
        self.recent.aboutToShow.connect(self._list_recent)

        buttons = {name: QToolButton() for name in (*_IN_THE_BAR, "menu")}
        for name, each in buttons.items():
            each.setObjectName(f"bar_{name}")
            each.setProperty("look", "bar")
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            if name in self.actions:
                each.setDefaultAction(self.actions[name])
        self._opener = buttons["menu"]
        self._opener.setMenu(self.menu)
        self._opener.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        row = box("row", *buttons.values(), corner)
        row.setSpacing(2)
        row.setContentsMargins(0, 0, 14, 5)
        self.bar = page(row)

    def word(self) -> None:
        """Words everything in the present language."""
        word = self.commands.workspace.word
        for name, action in self.actions.items():
            action.setText(word(f"window.{name}"))
            action.setIconText(action.text().rstrip("…"))
            action.setToolTip(tip(f"{action.iconText()} ({action.shortcut().toString()})"))
        self.recent.setTitle(word("window.recent_menu"))
        self._opener.setText(word("window.menu"))
        self._opener.setShortcut(QKeySequence("Alt+F"))

    def _list_recent(self) -> None:
        menu = self.recent
        menu.clear()
        for path in recent_projects():
            menu.addAction(str(path).replace("&", "&&"), partial(self.commands.open, [path]))
        if menu.isEmpty():
            menu.addAction(self.commands.workspace.word("project.no_recent")).setEnabled(False)
