"""A form made from an analysis's declared settings."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QMenu, QPushButton, QScrollArea, QWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import Setting
from pipecare_gui.analyses.framework.town import TOWN_KEYS
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.pages.setting_field import Field, options_of, row_width, setting_field
from pipecare_gui.ui.runtime.stages import Later
from pipecare_gui.ui.widgets import Slot, add_shown, box, card, label, link, page, scrolling, side_caption, tip

_WIDTH = 310


class SettingsForm(QWidget):
    """The folded part is this widget. `shown` is the row of settings that is always in view."""

    def __init__(self, analysis: Analysis, commands: Commands) -> None:
        super().__init__()
        self.analysis, self.commands, self.workspace = analysis, commands, commands.workspace
        self.fields: dict[Setting[Any], Field] = {}  # those built so far
        self.captions: dict[Setting[Any], QWidget] = {}
        self._entries: list[tuple[QWidget, list[str]]] = []  # each is in view if any of its settings plays a part
        self._wanted = ""  # the key of a setting that takes the focus once it is built
        self._area: QScrollArea | None = None
        self.shown = box("row")
        for setting in analysis.settings:
            if setting.section == "shown":
                caption, field = self._add(setting)
                field.setFixedWidth(row_width(setting, field))
                self.shown.addWidget(caption)
                self.shown.addWidget(field)
                self.shown.addSpacing(6)
        self.setFixedWidth(_WIDTH)
        self.workspace.data_changed.connect(self._hide_idle)
        self.workspace.settings_changed.connect(self._hide_idle)

    def showEvent(self, event: QShowEvent) -> None:
        """The folded part is built when it is first opened, since most users never open it."""
        if self.layout() is None:
            self.setLayout(box("column", Later(self.workspace.stages, self._build_folded)))

    def focus_on(self, key: str) -> None:
        """Puts the cursor in a setting's field, and scrolls to it. For a folded one, show the form first."""
        self._wanted = key
        for setting, field in self.fields.items():
            if setting.key == key:
                self._wanted = ""
                field.setFocus()
                if isinstance(field, QLineEdit):
                    field.selectAll()
                if self._area and setting.section != "shown":
                    QTimer.singleShot(0, field, partial(self._area.ensureWidgetVisible, field, 0, 90))

    def _build_folded(self, slot: Slot) -> Iterator[None]:
        say, word = self.workspace.say, self.workspace.word
        folded, section = box("column"), ""
        under: list[str] = []
        folded.setSpacing(3)
        folded.setContentsMargins(0, 0, 6, 0)
        self._area = area = scrolling(page(box("column", folded, None)))
        slot.fill(card("", area, link(word("models.reset"), "reset", self._reset), grow=area))
        for setting in self.analysis.settings:
            if setting.section == "shown":
                continue
            yield
            caption, field = self._add(setting)
            entry = box("column", caption, box("row", field, *self._picker(setting, field), grow=field))
            entry.addWidget(label(say(setting.help), "note"))
            entry.setSpacing(3)
            entry.setContentsMargins(0, 0, 0, 6)
            if (title := f"{setting.scope}_section.{setting.section}") != section:
                section, under = title, []
                self._entries.append((label(word(title), "heading"), under))
                add_shown(folded, self._entries[-1][0])
            under.append(setting.key)
            self._entries.append((page(entry), [setting.key]))
            add_shown(folded, self._entries[-1][0])
        self._hide_idle()
        yield
        self.focus_on(self._wanted)

    def _add(self, setting: Setting[Any]) -> tuple[QLabel, Field]:
        words = self.workspace.say(setting.label)
        self.captions[setting] = caption = side_caption(words) if setting.section == "shown" else label(words)
        self.fields[setting] = field = setting_field(self.analysis, setting, self.commands)
        caption.setToolTip(tip(self.workspace.say(setting.help)))
        return caption, field

    def _picker(self, setting: Setting[Any], field: Field) -> list[QWidget]:
        """Beside a list of columns, a menu of them to tick."""
        if setting.type != "columns" or not isinstance(field, QLineEdit):
            return []
        pick = QPushButton(self.workspace.word("models.pick"))
        pick.setObjectName(f"pick_{setting.key}")
        menu = QMenu(pick)

        def toggle(value: str) -> None:
            chosen = [each for each in _listed(setting, field.text()) if each == value or each not in setting.choices]
            chosen = [each for each in chosen if each != value] if value in chosen else [*chosen, value]
            text = value if value in chosen and value in setting.choices else ", ".join(chosen)
            self.workspace.set(self.analysis, setting.key, text)

        def fill() -> None:
            menu.clear()
            for words, value in options_of(self.analysis, setting, self.commands):
                action = menu.addAction(words.replace("&", "&&"), partial(toggle, value))
                action.setCheckable(True)
                action.setChecked(value in _listed(setting, field.text()))

        menu.aboutToShow.connect(fill)
        pick.setMenu(menu)
        return [pick]

    def _reset(self) -> None:
        for setting in self.analysis.settings:
            if setting.key not in TOWN_KEYS:
                self.workspace.set(self.analysis, setting.key, "")

    def _hide_idle(self) -> None:
        if self._entries:
            idle = self.analysis.idle(self.workspace.dataset, self.workspace.project.typed_for(self.analysis))
            for entry, keys in self._entries:
                entry.setVisible(not idle.issuperset(keys))


def _listed(setting: Setting[Any], text: str) -> tuple[str, ...]:
    value = setting.parse(text)
    return (value,) if isinstance(value, str) else value
