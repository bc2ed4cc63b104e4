"""The strip that shows one caution, and folds the others."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QWidget

from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.model import Finding
from pipecare_gui.ui.widgets import Slot, box, fold_label, label, link, page, scrolling, tip

# Unfolded cautions scroll beyond this many pixels, so that the answer stays in view.
_TALLEST = 170


class CautionStrip(QFrame):
    """`remedies` has a link's words for each Finding.setting that the page can lead to, and `go_to` leads there."""

    def __init__(self, language: str, remedies: Mapping[str, Words], go_to: Callable[[str], object]) -> None:
        super().__init__()
        self.setObjectName("caution")
        self._language, self._remedies, self._go_to = language, remedies, go_to
        self._warnings: list[Finding] = []
        self._first, self._others = Slot(), Slot()
        self._more = link("", "more_cautions", self._show_others)
        self._more.setCheckable(True)
        top = box("row", self._first, self._more, grow=self._first)
        top.setAlignment(self._more, Qt.AlignmentFlag.AlignTop)
        top.setSpacing(16)
        layout = box("column", top, self._others)
        layout.setContentsMargins(12, 5, 12, 5)
        self.setLayout(layout)
        self.hide()

    def show_findings(self, findings: Sequence[Finding]) -> None:
        """Shows the first warning among the findings. With none, the strip is hidden. Put it in a layout first."""
        self._warnings = [each for each in findings if each.level == "warning"]
        if self._warnings:
            self._first.fill(page(self._line(self._warnings[0])))
            self._show_others()
        self.setVisible(bool(self._warnings))

    def _line(self, warning: Finding) -> QBoxLayout:
        has_link = warning.setting in self._remedies
        words = label(render(warning.text if has_link else warning.advised, self._language))
        line = box("row", words, grow=words)
        if has_link:
            text = render(self._remedies[warning.setting], self._language).replace("&", "&&")
            remedy: QWidget = link(text, "remedy", partial(self._go_to, warning.setting))
            remedy.setToolTip(tip(render(warning.advice, self._language)) if warning.advice else "")
            line.addWidget(remedy, 0, Qt.AlignmentFlag.AlignTop)
        return line

    def _show_others(self) -> None:
        others, is_open = self._warnings[1:], self._more.isChecked()
        count = render(Text("window.other_cautions", count=len(others)), self._language)
        self._more.setText(fold_label(count, is_open))
        self._more.setVisible(bool(others))
        self._others.setVisible(is_open and bool(others))
        if is_open and others:
            lines = page(box("column", *map(self._line, others), None))
            self._others.fill(scrolling(lines))
            self._others.setFixedHeight(min(lines.heightForWidth(self.width() - 24), _TALLEST))
