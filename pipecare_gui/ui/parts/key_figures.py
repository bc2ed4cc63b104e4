"""The row of cards that opens a page."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from pipecare_gui.core.text import render
from pipecare_gui.report.headlines import note_words, value_words
from pipecare_gui.report.model import KeyFigure
from pipecare_gui.ui.widgets import GAP, add_shown, box, card, label


class _FigureCard:
    def __init__(self) -> None:
        self.title, self.note = label(look="note"), label(look="note")
        self.value, self.unit = label(look="figure", wrap=False), label(wrap=False)
        self.value.setObjectName("figure")
        self.unit.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.unit.setContentsMargins(0, 0, 0, 4)
        line = box("row", self.value, self.unit, None)
        line.setSpacing(4)
        self.frame = card("", self.title, line, self.note, None)
        if layout := self.frame.layout():
            layout.setSpacing(0)

    def fill(self, figure: KeyFigure, language: str) -> None:
        labels = self.title, self.value, self.unit, self.note
        words = (
            figure.label,
            value_words(figure),
            figure.unit if math.isfinite(figure.value) else "",
            note_words(figure),
        )
        for each, text in zip(labels, words, strict=True):
            each.setText(render(text, language))
        self.frame.setAccessibleName(" ".join(each.text() for each in labels))


class KeyFigureRow(QWidget):
    """Key figures in large type, each with its unit, range and note. It is hidden while it has none."""

    def __init__(self, language: str) -> None:
        super().__init__()
        self.setObjectName("key_figures")
        self._language = language
        self._cards: list[_FigureCard] = []
        self._row = box("row")
        self._row.setSpacing(GAP)
        self.setLayout(self._row)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()

    def show_figures(self, figures: Sequence[KeyFigure]) -> None:
        """Changes the figures in place, so that they can follow a box as it is typed in. Put it in a layout first."""
        while len(self._cards) < len(figures):
            self._cards.append(_FigureCard())
            add_shown(self._row, self._cards[-1].frame, 1)
        for at, each in enumerate(self._cards):
            each.frame.setVisible(at < len(figures))
            if at < len(figures):
                each.fill(figures[at], self._language)
        self.setVisible(bool(figures))
