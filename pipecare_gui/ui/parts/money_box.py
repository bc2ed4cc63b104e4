"""Boxes that show their unit beside what is typed."""

import re
import unicodedata
from decimal import Decimal

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit

from pipecare_gui.ui.style import MUTED

_UNIT_MARGIN, _WIDEST_UNIT = 7, 90
_NUMBER = re.compile(r"(\d+)(\.\d*)?", re.ASCII)


class UnitBox(QLineEdit):
    """A text box with a fixed unit at its right."""

    def __init__(self, name: str, description: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setAccessibleName(description)
        self.setProperty("look", "field")
        self.unit = ""

    def show_unit(self, unit: str) -> None:
        self.ensurePolished()
        metrics = self.fontMetrics()
        self.unit = metrics.elidedText(unit, Qt.TextElideMode.ElideRight, _WIDEST_UNIT)
        self.setAccessibleDescription(unit)
        self.setTextMargins(0, 0, metrics.horizontalAdvance(self.unit) + _UNIT_MARGIN - 3 if unit else 0, 0)
        self.setAlignment(Qt.AlignmentFlag.AlignRight if unit else Qt.AlignmentFlag.AlignLeft)
        self.update()

    def mark_refused(self, refused: bool) -> None:
        """Tints the box while its text cannot be used."""
        if refused != bool(self.property("refused")):
            self.setProperty("refused", refused)
            self.style().polish(self)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.unit:
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            with QPainter(self) as painter:
                painter.setPen(QColor(MUTED))
                painter.drawText(self.rect().adjusted(0, 0, -_UNIT_MARGIN, 0), right, self.unit)


def _digits(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace(",", "").strip()


def _scaled(text: str, factor: Decimal) -> str:
    """A number times the factor, with commas. Any other text is left for its setting to judge."""
    return f"{(Decimal(_digits(text)) * factor).normalize():,f}" if _NUMBER.fullmatch(_digits(text)) else text


class MoneyBox(UnitBox):
    """An amount, which gains its commas as it is typed.

    `typed` carries it in whole units of the currency, as `--set` takes it: 75,000 in a box of 千円 gives "75,000,000".
    """

    typed = Signal(str)

    def __init__(self, name: str, description: str) -> None:
        super().__init__(name, description)
        self._size, self._default = Decimal(1), ""
        self.textEdited.connect(self._edited)

    @property
    def kept(self) -> str:
        """What is in the box, in whole units of the currency."""
        return _scaled(self.text(), self._size)

    def set_unit(self, unit: str, size: float = 1.0) -> None:
        """`size` is the unit in whole units of the currency, such as 1000 for 千円. The amount stays the same."""
        kept, self._size = self.kept, Decimal(str(size))
        self.show_unit(unit)
        self.show_value(kept, self._default)

    def show_value(self, kept: str, default: str = "") -> None:
        """Shows an amount, and the default for a blank box. Both are in whole units of the currency."""
        self._default = default
        self.setPlaceholderText(_scaled(default, 1 / self._size))
        if _scaled(kept, Decimal(1)) != self.kept:
            self.setText(_scaled(kept, 1 / self._size))

    def _edited(self, text: str) -> None:
        if number := _NUMBER.fullmatch(_digits(text)):
            behind = len(_digits(text[self.cursorPosition() :]))
            # Leading zeros stay, so that the first digit of a round amount can be replaced.
            grouped = re.sub(r"\B(?=(\d{3})+$)", ",", number[1]) + (number[2] or "")
            if grouped != text:
                self.setText(grouped)
                places = (at for at in range(len(grouped) + 1) if len(_digits(grouped[at:])) <= behind)
                self.setCursorPosition(next(places))
        self.typed.emit(self.kept)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Deleting steps over a comma, which would only come back."""
        text, at = self.text(), self.cursorPosition()
        if _NUMBER.fullmatch(_digits(text)) and not self.hasSelectedText():
            if event.key() == Qt.Key.Key_Backspace and text[:at].endswith(","):
                self.cursorBackward(False)
            elif event.key() == Qt.Key.Key_Delete and text[at:].startswith(","):
                self.cursorForward(False)
        super().keyPressEvent(event)
