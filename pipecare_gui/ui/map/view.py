"""A map that is only looked at."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from pipecare_gui.core.text import Text, render
from pipecare_gui.report.maps import Map
from pipecare_gui.ui.pdf.map.painter import SCREEN, Layers, MapPainter
from pipecare_gui.ui.pdf.map.scene import Scene
from pipecare_gui.ui.pdf.pen import Pen


class MapView(QWidget):
    """Shows the jobs with their surroundings, or the whole town if there are none."""

    def __init__(self, map: Map, language: str, layers: Layers | None = None) -> None:
        super().__init__()
        self.scene, self.language, self.layers = Scene(map), language, layers or Layers()
        self.selected: list[int] = []  # the pipes that are highlighted
        self._picture = QImage()
        self.setObjectName("map")
        self.setAccessibleName(render(Text("map.tab"), language))
        self.setMinimumSize(200, 150)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def sizeHint(self) -> QSize:
        return QSize(480, 380)

    def select_job(self, number: int) -> None:
        """Highlights the marked job with this number, or none for 0."""
        year = next(iter(self.scene.years), None) if self.layers.year is None else self.layers.year
        self.selected = [int(at) for job, _ in self.scene.works(year) if number == job.number > 0 for at in job.pipes]
        self.redraw()

    def redraw(self) -> None:
        self._picture = QImage()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        if self._picture.size() != self.size() * ratio:
            self._picture = QImage(self.size() * ratio, QImage.Format.Format_RGB32)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor("white"))
            with QPainter(self._picture) as canvas:
                self._draw(MapPainter(Pen(canvas, self.language), self.scene, QRectF(self.rect()), self.layers, SCREEN))
        with QPainter(self) as canvas:
            canvas.drawImage(0, 0, self._picture)

    def _draw(self, painter: MapPainter) -> None:
        painter.draw(painter.round_jobs(), self.selected)
