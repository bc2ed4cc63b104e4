"""The box in which a setting is typed."""

import unicodedata

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit

from pipecare_gui.analyses.framework.settings import Setting
from pipecare_gui.core.errors import UserError

_SIGN_MARGIN = 6


class SettingEdit(QLineEdit):
    """A share is typed in percent, beside a fixed % sign. What is kept is what --set would take."""

    typed = Signal(str)

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self._setting, self._sign = setting, "%" if setting.type == "share" else ""
        if self._sign:
            self.setTextMargins(0, 0, self.fontMetrics().horizontalAdvance(self._sign) + _SIGN_MARGIN, 0)
            self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.textEdited.connect(lambda: self.typed.emit(self._kept()))
        self.textChanged.connect(self._check)

    def show_value(self, kept: str, default: str) -> None:
        self.setPlaceholderText(default.replace(self._sign, ""))
        if kept != self._kept():
            self.setText(self._in_percent(kept) if self._sign else kept)

    def _kept(self) -> str:
        text = self.text()
        return text.rstrip("%％ ") + self._sign if self._sign and text.strip() else text

    def _in_percent(self, kept: str) -> str:
        try:
            return f"{100 * float(unicodedata.normalize('NFKC', kept)):.10g}"
        except ValueError:
            return kept.rstrip("%％")

    def _check(self) -> None:
        try:
            if self.text().strip():
                self._setting.parse(self._kept())
            self.setStyleSheet("")
        except UserError:
            self.setStyleSheet("background: #ffe3b3;")

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._sign:
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            with QPainter(self) as painter:
                painter.drawText(self.rect().adjusted(0, 0, -_SIGN_MARGIN, 0), right, self._sign)
