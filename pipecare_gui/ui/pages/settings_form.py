"""A form made from an analysis's declared settings."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import Setting
from pipecare_gui.analyses.framework.town import TOWN_KEYS
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.pages.setting_edit import SettingEdit
from pipecare_gui.ui.runtime.stages import Later
from pipecare_gui.ui.widgets import DropDown, Slot, add_shown, box, button, label, page, scrolling, tip

_BROWSE = "<browse>"


class SettingsForm(QWidget):
    """The folded part is this widget. `shown` is the row of settings that is always in view."""

    def __init__(self, analysis: Analysis, commands: Commands) -> None:
        super().__init__()
        self.analysis, self.commands, self.workspace = analysis, commands, commands.workspace
        self.fields: dict[Setting, SettingEdit | DropDown] = {}  # those built so far
        self.captions: dict[Setting, QWidget] = {}
        self._entries: list[tuple[QWidget, list[str]]] = []  # each is in view if any of its settings plays a part
        self.shown = box("row")
        for setting in analysis.settings:
            if setting.section == "shown":
                caption, field = self._add(setting)
                field.setFixedWidth(120)
                self.shown.addWidget(caption)
                self.shown.addWidget(field)
        self.setFixedWidth(310)
        self.workspace.data_changed.connect(self._refresh)
        self.workspace.result_changed.connect(self._refresh)
        self.workspace.setting_replaced.connect(self._refresh)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        """The folded part is built when it is first opened. All of them would double the time to start."""
        if self.layout() is None:
            self.setLayout(box("column", Later(self.workspace.stages, self._build_folded)))
        self._refresh()

    def _build_folded(self, slot: Slot) -> Iterator[None]:
        say, word = self.workspace.say, self.workspace.word
        folded, section = box("column", margin=8), ""
        under: list[str] = []
        folded.setSpacing(3)
        area = scrolling(page(box("column", folded, None)))
        slot.fill(page(box("column", area, button(word("models.reset"), "reset", self._reset))))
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
        self._refresh()

    def _add(self, setting: Setting) -> tuple[QWidget, SettingEdit | DropDown]:
        self.captions[setting] = caption = label(self.workspace.say(setting.label), wrap=setting.section != "shown")
        self.fields[setting] = field = self._field(setting)
        for widget in (caption, field):
            widget.setToolTip(tip(self.workspace.say(setting.help)))
        return caption, field

    def _field(self, setting: Setting) -> SettingEdit | DropDown:
        name, description = f"setting_{setting.key}", self.workspace.say(setting.label)
        if setting.type in ("choice", "column", "file"):
            choice = DropDown(name, description)
            choice.activated.connect(lambda at: self._chosen(setting, choice.itemData(at)))
            return choice
        edit = SettingEdit(setting)
        edit.setObjectName(name)
        edit.setAccessibleName(description)
        edit.typed.connect(lambda text: self.workspace.set(self.analysis, setting.key, text))
        return edit

    def _picker(self, setting: Setting, field: SettingEdit | DropDown) -> list[QWidget]:
        """Beside a list of columns, a menu of them to tick."""
        if setting.type != "columns" or not isinstance(field, SettingEdit):
            return []
        pick = QPushButton(self.workspace.word("models.pick"))
        pick.setObjectName(f"pick_{setting.key}")
        menu = QMenu(pick)

        def toggle(value: str) -> None:
            chosen = [each for each in _listed(setting, field.text()) if each == value or each not in setting.choices]
            chosen = [each for each in chosen if each != value] if value in chosen else [*chosen, value]
            self._chosen(setting, value if value in chosen and value in setting.choices else ", ".join(chosen))

        def fill() -> None:
            menu.clear()
            for words, value in self._options(setting, ""):
                action = menu.addAction(words.replace("&", "&&"), partial(toggle, value))
                action.setCheckable(True)
                action.setChecked(value in _listed(setting, field.text()))

        menu.aboutToShow.connect(fill)
        pick.setMenu(menu)
        return [pick]

    def _chosen(self, setting: Setting, value: str) -> None:
        if value != _BROWSE:
            self.workspace.set(self.analysis, setting.key, value)
        elif path := self.commands.choose_curves():
            self.workspace.set(self.analysis, setting.key, str(path))
        self._refresh()

    def _reset(self) -> None:
        for setting in self.analysis.settings:
            if setting.key not in TOWN_KEYS:
                self.workspace.set(self.analysis, setting.key, "")
        self._refresh()

    def _refresh(self) -> None:
        workspace, typed = self.workspace, self.workspace.project.typed_for(self.analysis)
        result = workspace.results.get(self.analysis.name)
        used = result.report.settings if result and result.dataset is workspace.dataset else ()
        found = {each.key: each.value for each in used if not each.given}
        idle = self.analysis.idle(workspace.dataset, typed)
        for entry, keys in self._entries:
            entry.setVisible(not idle.issuperset(keys))
        for setting, field in self.fields.items():
            text = typed.get(setting.key, "")
            if passed_on := self.analysis.inherited(workspace.typed).get(setting.key):
                default = workspace.say(_described(setting, passed_on))
            elif setting.default is not None:
                default = workspace.say(setting.describe(setting.default))
            elif setting.key in found:
                default = workspace.word("models.found", value=found[setting.key])
            else:
                default = workspace.word("models.automatic")
            if isinstance(field, SettingEdit):
                field.show_value(text, default)
            else:
                field.clear()
                for words, value in [(default, ""), *self._options(setting, text)]:
                    field.addItem(words, value)
                field.setCurrentIndex(max(field.findData(text), 0))

    def _options(self, setting: Setting, typed: str) -> list[tuple[str, str]]:
        say = self.workspace.say
        options = [(say(setting.describe(each)), each) for each in setting.choices if each != setting.default]
        if setting.type in ("column", "columns"):
            tables = self.analysis.column_tables(self.workspace.dataset)
            options += [
                (header, header)
                for header in dict.fromkeys(each for table in tables for each in table.headers)
                if header
            ]
        if typed and all(typed != value for _, value in options):
            options.append((Path(typed).name if setting.type == "file" else typed, typed))
        if setting.type == "file":
            options.append((say(Text("models.load_curves")), _BROWSE))
        return options


def _listed(setting: Setting, text: str) -> tuple[str, ...]:
    value = setting.parse(text)
    return (value,) if isinstance(value, str) else value


def _described(setting: Setting, text: str) -> Words:
    try:
        return setting.describe(setting.parse(text))
    except UserError:
        return text
