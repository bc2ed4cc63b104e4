"""A level line to drag over a chart, with what each curve reads at it."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Dial, Series
from pipecare_gui.ui.charts.plot import Plot
from pipecare_gui.ui.widgets import box, button, label


def _crossing(x: NDArray[np.float64], y: NDArray[np.float64] | None, level: float) -> float:
    """Where a rising curve reaches the level; its last x if it never does."""
    return float(x[-1] if y is None else np.interp(level, np.maximum.accumulate(y), x))


def reading(dial: Dial, series: Series, level: float) -> Text:
    if series.y[-1] < level:
        return Text(dial.beyond, name=series.name, most=float(series.x[-1]))
    value = _crossing(series.x, series.y, level)
    low, high = (value if edge is None else _crossing(series.x, edge, level) for edge in (series.high, series.low))
    return Text(dial.reading, name=series.name, value=value, low=low, high=high)


class DialPanel(QWidget):
    """The number box does from the keyboard what dragging does."""

    def __init__(
        self, plot: Plot, dial: Dial, level: float, use: Callable[[str, str], None], tell: Callable[[str], None]
    ) -> None:
        super().__init__()
        self.plot, self.dial, self._tell = plot, dial, tell
        top, say = plot.chart.y_top(), plot.workspace.say
        decimals = 1 if round(level, 1) == round(level, 2) else 2
        self.number = QDoubleSpinBox(decimals=decimals, minimum=0.1, maximum=top, singleStep=0.5)
        self.number.setObjectName("dial")
        self.number.setAccessibleName(say(dial.name))
        self.line = pg.InfiniteLine(
            angle=0,
            movable=True,
            bounds=(0.1, top),
            pen=pg.mkPen("#b00020", width=2),
            hoverPen=pg.mkPen("#b00020", width=5),
        )
        self.line.addMarker("<|>", 0.96, 12)
        self.line.setCursor(Qt.CursorShape.SizeVerCursor)
        self.line.setZValue(10)
        plot.addItem(self.line)
        self.line.sigDragged.connect(lambda: self.number.setValue(self.line.value()))
        self._apply = button(
            plot.workspace.word("window.use_dial"),
            "use_dial",
            lambda: use(dial.setting, f"{self.number.value() / dial.y_per_unit:.6g}"),
        )
        hint = label(plot.workspace.word("window.drag_hint"), "note")
        self.setLayout(box("row", label(say(dial.name), wrap=False), self.number, self._apply, hint, grow=hint))
        self.number.setValue(level)
        self.number.valueChanged.connect(self._read)
        self._read(self.number.value())

    def _read(self, level: float) -> None:
        self.line.setValue(level)
        is_trial = round(level, 2) != round(self.dial.y, 2)
        self._apply.setEnabled(is_trial)
        lines = [Text("window.trial", name=self.dial.name, level=level)]
        lines += [reading(self.dial, series, level) for series in self.plot.chart.legend()]
        self._tell("\n".join(map(self.plot.workspace.say, lines)) if is_trial else "")
