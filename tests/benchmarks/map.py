"""How long the map of 100,000 lines and 20,000 leaks takes to redraw: python -m tests.benchmarks.map

The peer is Qt drawing the same segments as plain one-pixel lines. Times are of the window's thread's CPU.
"""

import os
import time

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest

from pipecare_gui.ui.map import canvas as canvas_module
from pipecare_gui.ui.map.canvas import MapCanvas
from pipecare_gui.ui.pdf.map.painter import Layers
from pipecare_gui.ui.pdf.map.strokes import draw_segments
from pipecare_gui.ui.shell.app import application
from tests.support.drawn_town import drawn_town

LINES, LEAKS, VERTICES = 100_000, 20_000, 5


def milliseconds(action):
    start = time.thread_time()
    action()
    return 1000 * (time.thread_time() - start)


def drag(canvas):
    """The time that each of 30 steps takes, from the mouse's move to the finished picture."""
    QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=QPoint(400, 300))
    steps = (QPoint(406 + 6 * at, 300 + 2 * at) for at in range(30))
    times = [milliseconds(lambda to=to: (QTest.mouseMove(canvas, to), canvas.repaint())) for to in steps]
    QTest.mouseRelease(canvas, Qt.MouseButton.LeftButton)
    return times


def main():
    app, town = application(), drawn_town(LINES, LEAKS, VERTICES, jobs=40)
    # Every step is truly redrawn. On a slow computer the program would slide the last picture instead.
    canvas_module._SLOW_SECONDS, canvas_module._REST_MS = float("inf"), 10**6
    start, canvas = time.thread_time(), MapCanvas(town, "ja", Layers(leaks=True))
    canvas.resize(960, 580)
    canvas.show()
    app.processEvents()
    print(f"{LINES:,} lines of {VERTICES} vertices: first shown in {1000 * (time.thread_time() - start):.0f} ms")
    image, ends = QImage(canvas.size(), QImage.Format.Format_RGB32), canvas.scene.ends
    with QPainter(image) as painter:
        peer = milliseconds(lambda: draw_segments(painter, canvas.view.to_box(ends), "black", 0))
    print(f"Qt alone, in one colour: {peer:.0f} ms")
    for zoom in (1, 2, 4, 8, 16, 64):
        canvas.show_whole()
        canvas.zoom(zoom)
        zooming = milliseconds(canvas.repaint)
        times = drag(canvas)
        print(
            f"At {zoom} times: {zooming:.0f} ms to zoom; dragged, median {np.median(times):.0f} ms"
            f" and longest {max(times):.0f} ms (target: 100)"
        )


if __name__ == "__main__":
    main()
