"""The menus and the toolbar."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QIcon, QKeySequence
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QStyle, QWidget

from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.state.preferences import recent_projects
from pipecare_gui.ui.widgets import tip

_Icon = QStyle.StandardPixmap
_TOOLBAR: dict[str, QStyle.StandardPixmap | None] = {
    "open": _Icon.SP_DialogOpenButton,
    "save": _Icon.SP_DialogSaveButton,
    "add_year": _Icon.SP_FileDialogNewFolder,
    "export": None,
    "brief": None,
    "guide": _Icon.SP_MessageBoxQuestion,
}
_MENUS = {
    "file": ("new", "open", "recent", "sample", "", "save", "save_as", "add_year", "", "export", "brief", "report",
             "template", "", "quit"),
    "help": ("guide", "diagnostics", "about"),
}  # fmt: skip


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

        self.menus = {name: window.menuBar().addMenu("") for name in _MENUS}
        for menu, names in _MENUS.items():
            for name in names:
                if name == "recent":
                    self.menus[name] = self.menus[menu].addMenu("")
                elif name:
                    self.menus[menu].addAction(self.actions[name])
                else:
                    self.menus[menu].addSeparator()
        self.menus["recent"].aboutToShow.connect(self._list_recent)
        window.menuBar().setCornerWidget(corner)

        toolbar = window.addToolBar("")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(18, 18))
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for name, icon in _TOOLBAR.items():
            if name == "guide":
                gap = QWidget()
                gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
                toolbar.addWidget(gap)
            own = RESOURCES / "icons" / f"{name}.svg"
            self.actions[name].setIcon(QIcon(str(own)) if icon is None else window.style().standardIcon(icon))
            toolbar.addAction(self.actions[name])

    def word(self) -> None:
        """In the present language."""
        word = self.commands.workspace.word
        for name, action in self.actions.items():
            action.setText(word(f"window.{name}"))
            action.setToolTip(tip(f"{action.text()} ({action.shortcut().toString()})"))
        for name, menu in self.menus.items():
            menu.setTitle(word(f"window.{name}_menu"))

    def _list_recent(self) -> None:
        menu = self.menus["recent"]
        menu.clear()
        for path in recent_projects():
            menu.addAction(str(path).replace("&", "&&"), partial(self.commands.open, [path]))
        if menu.isEmpty():
            menu.addAction(self.commands.workspace.word("project.no_recent")).setEnabled(False)
