"""Plain text on a page, measured in points."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from pipecare_gui.core.text import Words, render
from pipecare_gui.ui.fonts import font_families

INK, GREY, NAVY = "#222222", "#555555", "#1f3a5f"
Align = Qt.AlignmentFlag
# Text is laid out this many times larger and scaled down, since a font's size is a whole number of pixels.
_FINE = 10
_WRAPPED = Qt.TextFlag.TextWordWrap.value


class Pen:
    def __init__(self, painter: QPainter, language: str) -> None:
        self.painter, self.language = painter, language
        self.written: set[str] = set()  # every letter
        self._fonts: dict[tuple[float, bool], QFont] = {}

    def font(self, size: float, bold: bool = False) -> QFont:
        if (size, bold) not in self._fonts:
            font = self._fonts[size, bold] = QFont(font_families(self.language))
            font.setPixelSize(round(size * _FINE))
            font.setBold(bold)
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            # These swap in glyphs that stand for no character, and so are lost when a PDF's text is copied or
            # searched: Noto Sans CJK's digits after a Latin letter, and the "fi" of most fonts.
            for feature in ("locl", "liga"):
                font.setFeature(QFont.Tag(feature), 0)
        return self._fonts[size, bold]

    def _metrics(self, size: float, bold: bool = False) -> QFontMetricsF:
        return QFontMetricsF(self.font(size, bold), self.painter.device())

    def width(self, words: Words, size: float, bold: bool = False) -> float:
        return self._metrics(size, bold).horizontalAdvance(render(words, self.language)) / _FINE

    def height(self, words: Words, size: float, width: float, bold: bool = False) -> float:
        room = QRectF(0, 0, width * _FINE, 1e6)
        return self._metrics(size, bold).boundingRect(room, _WRAPPED, render(words, self.language)).height() / _FINE

    def lines(self, words: Words) -> list[str]:
        return render(words, self.language).split("\n")

    def shortened(self, words: Words, size: float, width: float) -> str:
        line = render(words, self.language).replace("\n", " ")
        return self._metrics(size).elidedText(line, Qt.TextElideMode.ElideRight, width * _FINE + 1)

    def write(
        self,
        words: Words,
        box: QRectF,
        size: float,
        align: Align = Align.AlignLeft,
        colour: str = INK,
        bold: bool = False,
    ) -> None:
        painter, text = self.painter, render(words, self.language)
        self.written.update(text)
        painter.save()
        painter.scale(1 / _FINE, 1 / _FINE)
        painter.setFont(self.font(size, bold))
        painter.setPen(QColor(colour))
        fine = QRectF(box.topLeft() * _FINE, box.size() * _FINE)
        painter.drawText(fine, align.value | _WRAPPED | Qt.TextFlag.TextDontClip.value, text)
        painter.restore()
