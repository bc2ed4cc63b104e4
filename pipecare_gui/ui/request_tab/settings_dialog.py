"""A small form over the request: an account's prices, or the one setting that a caution asks for."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QFormLayout, QLabel, QWidget

from pipecare_gui.analyses.common.plans.pasted_prices import read_prices
from pipecare_gui.analyses.common.plans.price_settings import COST_KEYS
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import Setting
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.pages.setting_field import setting_field
from pipecare_gui.ui.widgets import GAP, box, button, card, label

Asked = Sequence[tuple[Analysis, Sequence[Setting[Any]]]]


class SettingsDialog(QDialog):
    """Each change takes effect at once, so the request behind it follows. A lone setting is shown with its help."""

    def __init__(self, parent: QWidget, commands: Commands, title: Text, asked: Asked) -> None:
        super().__init__(parent)
        self.setObjectName("request_settings")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.commands, self.workspace = commands, commands.workspace
        self.setWindowTitle(self.workspace.say(title))
        cards = box("row", *(self._card(analysis, settings) for analysis, settings in asked))
        cards.setSpacing(GAP)
        close = button(self.workspace.word("request_tab.close"), "close_settings", self.accept, primary=True)
        close.setDefault(True)
        self.setLayout(box("column", cards, box("row", *self._currency(asked), None, close), margin=GAP))
        self.workspace.data_changed.connect(self.reject)

    def _currency(self, asked: Asked) -> list[QWidget]:
        """The town's currency, once, wherever prices are asked for."""
        for analysis, settings in asked:
            currency = next((each for each in analysis.settings if each.key == "currency"), None)
            if currency and any(each.is_money for each in settings):
                field = setting_field(analysis, currency, self.commands)
                field.setFixedWidth(110)
                return [label(self.workspace.say(currency.label), wrap=False), field]
        return []

    def _card(self, analysis: Analysis, settings: Sequence[Setting[Any]]) -> QWidget:
        say, form = self.workspace.say, QFormLayout()
        form.setVerticalSpacing(4)
        for setting in settings:
            field = setting_field(analysis, setting, self.commands)
            field.setMinimumWidth(200)
            form.addRow(label(say(setting.label), wrap=False), field)
        more: list[QWidget] = []
        if len(settings) == 1:
            more = [label(say(settings[0].help), "note")]
        elif any(each.key in COST_KEYS for each in settings):
            said = label(self.workspace.word("request_tab.paste_hint"), "note")
            paste = partial(self._paste, analysis, said)
            more = [button(self.workspace.word("request_tab.paste"), "paste_prices", paste), said]
        return card(say(analysis.short_name), form, *more, None)

    def _paste(self, analysis: Analysis, said: QLabel) -> None:
        try:
            prices = read_prices(QGuiApplication.clipboard().text())
        except UserError as error:
            said.setText(self.workspace.say(error.text))
            return
        for key, text in prices.items():
            self.workspace.set(analysis, key, text)
        self.workspace.setting_replaced.emit()
        said.setText(self.workspace.word("request_tab.pasted", count=len(prices)))
