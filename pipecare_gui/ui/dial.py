"""A level line to drag over a chart, with what each curve reads at it."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Dial, Series
from pipecare_gui.ui.plot import Plot
from pipecare_gui.ui.widgets import box, button, label

# More readings than this run on, so that the chart keeps its room.
_MOST_LINES = 3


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

    def __init__(self, plot: Plot, dial: Dial, level: float, use: Callable[[str, str], None]) -> None:
        super().__init__()
        self.plot, self.dial = plot, dial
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
        self.readings = label(look="answer")
        self.line.sigDragged.connect(lambda: self.number.setValue(self.line.value()))
        self.number.valueChanged.connect(self._read)
        self.number.setValue(level)
        self._read(self.number.value())
        apply = button(
            plot.workspace.word("window.use_dial"),
            "use_dial",
            lambda: use(dial.setting, f"{self.number.value() / dial.y_per_unit:.6g}"),
        )
        row = box("row", label(say(dial.name), wrap=False), self.number, apply, None)
        self.setLayout(box("column", row, self.readings))

    def _read(self, level: float) -> None:
        self.line.setValue(level)
        lines = [reading(self.dial, series, level) for series in self.plot.chart.legend()]
        between = "\n" if len(lines) <= _MOST_LINES else "  /  "
        self.readings.setText(between.join(map(self.plot.workspace.say, lines)))
