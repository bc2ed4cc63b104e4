"""A choice of charts, with the one chosen."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLabel

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Chart
from pipecare_gui.ui.charts.dial import DialPanel
from pipecare_gui.ui.charts.plot import Plot
from pipecare_gui.ui.pdf.chart import chart_picture
from pipecare_gui.ui.runtime.stages import Later
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import Card, DropDown, Slot, TitleChoice, box, label, link


class ChartView(Card):
    """Charts with no subject are offered under every subject.

    `trial` shows what a dial reads as it is dragged. It stands elsewhere, since the chart must not move in a drag.
    """

    def __init__(self, charts: Sequence[Chart], workspace: Workspace, analysis: str, trial: QLabel | None) -> None:
        super().__init__()
        self._trial = trial
        self.workspace, self._analysis = workspace, ANALYSES[analysis]
        self._all = [(workspace.say(chart.subject), chart) for chart in charts]
        self.charts: list[Chart] = []
        self.dial: DialPanel | None = None
        self._slot, self._below, self._note = Slot(), Slot(), label(look="note")
        self.subjects = DropDown("subject_choice", workspace.word("window.subject_choice"))
        self.subjects.setMinimumContentsLength(9)
        self.subjects.addItems(list(dict.fromkeys(subject for subject, _ in self._all if subject)))
        self.choice = TitleChoice("chart_choice", workspace.word("window.chart_choice"))
        copy = link(workspace.word("window.copy_picture"), "copy_picture", self._copy)
        top = box("row", self.choice, self.subjects, None, copy)
        self.hold(top, self._slot, self._below, self._note, grow=self._slot)
        self.choice.currentIndexChanged.connect(self._show)
        self.subjects.currentIndexChanged.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        """The same sort of chart stays in view when the subject changes."""
        before = _sort_of(self.charts[self.choice.currentIndex()]) if self.charts else None
        self.charts = [chart for subject, chart in self._all if subject in ("", self.subjects.currentText())]
        sorts = list(map(_sort_of, self.charts))
        self.choice.blockSignals(True)
        self.choice.offer([self.workspace.say(chart.title) for chart in self.charts])
        self.choice.setCurrentIndex(sorts.index(before) if before in sorts else 0)
        self.choice.blockSignals(False)
        self._show(self.choice.currentIndex())

    def _show(self, index: int) -> None:
        chart = self.charts[index]
        self._slot.fill(Later(self.workspace.stages, partial(self._draw, chart)))
        self._show_trial("")
        self._below.setVisible(chart.dial is not None)
        self.subjects.setVisible(bool(chart.subject) and self.subjects.count() > 1)
        self._note.setText(self.workspace.say(chart.note))
        self._note.setVisible(bool(chart.note))

    def _draw(self, chart: Chart, slot: Slot) -> Iterator[None]:
        self.plot = plot = Plot(chart, self.workspace, slot)
        yield
        yield from plot.draw()
        if chart.dial:
            level = self.dial.number.value() if self.dial else chart.dial.y
            self.dial = DialPanel(plot, chart.dial, level, self._use, self._show_trial)
            self._below.fill(self.dial)
            yield
        slot.fill(plot)

    def _show_trial(self, text: str) -> None:
        if self._trial is not None:
            self._trial.setText(text)
            self._trial.setVisible(bool(text))

    def _use(self, key: str, text: str) -> None:
        self.workspace.run_with(self._analysis, key, text)

    def _copy(self) -> None:
        chart = self.charts[self.choice.currentIndex()]
        QGuiApplication.clipboard().setImage(chart_picture(chart, self.workspace.language))
        self.workspace.announced.emit(Text("window.copied"))


def _sort_of(chart: Chart) -> str:
    return chart.title.sort if isinstance(chart.title, Text) else chart.title
