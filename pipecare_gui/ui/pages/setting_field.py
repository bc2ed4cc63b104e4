"""The control for one setting. It writes to the workspace and follows it, so that any page may show it."""

import unicodedata
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QLineEdit, QWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import Setting
from pipecare_gui.core.currency import YEN, currency_code
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.parts.money_box import MoneyBox, UnitBox
from pipecare_gui.ui.widgets import DropDown, tip

Field = UnitBox | DropDown
_BROWSE = "<browse>"
_WIDEST_CHOICE = 200


def setting_field(analysis: Analysis, setting: Setting[Any], commands: Commands) -> Field:
    """A drop-down or a box, named `setting_KEY`. Left blank, it shows the value that a run would use.

    Money has its unit and commas, and a yearly budget in yen is in thousands. A share is in percent.
    """
    say = commands.workspace.say
    name, description = f"setting_{setting.key}", say(setting.label)
    field: Field
    if setting.type in ("choice", "column", "file"):
        _Choice(field := DropDown(name, description), analysis, setting, commands).connect_to(field)
    elif setting.is_money and setting.type == "number":
        _Money(field := MoneyBox(name, description), analysis, setting, commands).connect_to(field)
    else:
        _Typed(field := UnitBox(name, description), analysis, setting, commands).connect_to(field)
    field.setToolTip(tip(say(setting.help)))
    return field


def row_width(setting: Setting[Any], field: Field) -> int:
    """The pixels that a field needs in the top row of a page."""
    if isinstance(field, MoneyBox):
        return 15 * field.fontMetrics().horizontalAdvance("0") + field.textMargins().right()
    if not isinstance(field, QLineEdit):
        longest = max(field.fontMetrics().horizontalAdvance(field.itemText(at)) for at in range(field.count()))
        return min(longest + 36, _WIDEST_CHOICE)
    return (9 if setting.default is not None else 15) * field.fontMetrics().horizontalAdvance("0")


def options_of(analysis: Analysis, setting: Setting[Any], commands: Commands) -> list[tuple[str, str]]:
    """The words and the value of each choice but the default, and of each column that the setting may name."""
    workspace = commands.workspace
    options = [(workspace.say(setting.describe(each)), each) for each in setting.choices if each != setting.default]
    if setting.type in ("column", "columns"):
        headers = (each for table in analysis.column_tables(workspace.dataset) for each in table.headers)
        options += [(header, header) for header in dict.fromkeys(headers) if header]
    return options


class _Binding(QObject):
    """Keeps a field and the workspace in step, for as long as the field lives."""

    def __init__(self, field: QWidget, analysis: Analysis, setting: Setting[Any], commands: Commands) -> None:
        super().__init__(field)
        self.analysis, self.setting, self.commands, self.workspace = analysis, setting, commands, commands.workspace

    def follow(self) -> None:
        workspace = self.workspace
        for signal in (workspace.data_changed, workspace.result_changed, workspace.settings_changed):
            signal.connect(self.refresh)
        workspace.setting_replaced.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        raise NotImplementedError

    def keep(self, text: str) -> None:
        self.workspace.set(self.analysis, self.setting.key, text)

    @property
    def kept(self) -> str:
        return self.workspace.project.typed_for(self.analysis).get(self.setting.key, "")

    @property
    def is_refused(self) -> bool:
        try:
            if self.kept.strip():
                self.setting.parse(self.kept)
        except UserError:
            return True
        return False

    def default(self) -> tuple[str, bool]:
        """What a blank stands for, if that is known yet, and whether the last run worked it out."""
        workspace, setting = self.workspace, self.setting
        if passed_on := self.analysis.inherited(workspace.typed).get(setting.key):
            return workspace.say(_described(setting, passed_on)), False
        if setting.default is not None:
            return workspace.say(setting.describe(setting.default)), False
        result = workspace.results.get(self.analysis.name)
        used = result.report.settings if result and result.dataset is workspace.dataset else ()
        return next(
            (workspace.say(each.value) for each in used if each.key == setting.key and not each.given), ""
        ), True

    def hint(self, value: str, is_found: bool) -> str:
        word = self.workspace.word
        return (
            word("models.found", value=value) if is_found and value[:1].isdigit() else value or word("models.automatic")
        )


class _Choice(_Binding):
    def connect_to(self, field: DropDown) -> None:
        self.field = field
        self._listed: list[tuple[str, str]] = []
        field.activated.connect(self._chosen)
        self.follow()

    def _chosen(self, at: int) -> None:
        if (value := self.field.itemData(at)) != _BROWSE:
            self.keep(value)
        elif path := self.commands.choose_curves():
            self.keep(str(path))
        self.refresh()

    def refresh(self) -> None:
        kept, setting = self.kept, self.setting
        options = [(self.hint(*self.default()), ""), *options_of(self.analysis, setting, self.commands)]
        if all(kept != value for _, value in options):
            options.append(
                (Path(kept).name if setting.type == "file" else self.workspace.say(_described(setting, kept)), kept)
            )
        if setting.type == "file":
            options.append((self.workspace.word("models.load_curves"), _BROWSE))
        if options != self._listed:
            self._listed = options
            self.field.clear()
            for words, value in options:
                self.field.addItem(words, value)
        self.field.setCurrentIndex(self.field.findData(kept))


class _Money(_Binding):
    def connect_to(self, field: MoneyBox) -> None:
        self.field = field
        field.typed.connect(self.keep)
        self.follow()

    def refresh(self) -> None:
        workspace, field = self.workspace, self.field
        currency = currency_code(workspace.project.in_force(self.analysis).get("currency", "").strip())
        unit = AmountUnit.of(currency)
        if self.setting.in_request != "top":
            unit = AmountUnit(Text("money.yen") if currency == YEN else currency, currency)
        field.set_unit(workspace.say(unit.name), unit.size)
        field.show_value(self.kept, self.default()[0])
        field.mark_refused(self.is_refused)


class _Typed(_Binding):
    """A share is typed in percent, beside a fixed % sign. What is kept is what --set would take."""

    def connect_to(self, field: UnitBox) -> None:
        self.field, self._sign = field, "%" if self.setting.type == "share" else ""
        field.show_unit(self._sign)
        field.textEdited.connect(lambda: self.keep(self._typed()))
        self.follow()

    def _typed(self) -> str:
        text = self.field.text()
        return text.rstrip("%％ ") + self._sign if self._sign and text.strip() else text

    def refresh(self) -> None:
        self.field.setPlaceholderText(self.hint(*self.default()).replace(self._sign, ""))
        if (kept := self.kept).strip() != self._typed().strip():
            self.field.setText(_in_percent(kept) if self._sign else kept)
        self.field.mark_refused(self.is_refused)


def _in_percent(kept: str) -> str:
    try:
        return f"{100 * float(unicodedata.normalize('NFKC', kept)):.10g}"
    except ValueError:
        return kept.rstrip("%％")


def _described(setting: Setting[Any], text: str) -> Words:
    try:
        return setting.describe(setting.parse(text))
    except UserError:
        return text
