"""Reports to a PDF file. It needs a QGuiApplication, and may run in the worker."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from pipecare_gui import __version__
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import Report, title_of
from pipecare_gui.ui.fonts import has_font
from pipecare_gui.ui.pdf.blocks import HEIGHT, LEFT, TOP, WIDTH
from pipecare_gui.ui.pdf.brief import pages_of
from pipecare_gui.ui.pdf.pen import GREY, Align, Pen
from pipecare_gui.ui.pdf.searchable import as_written


def write_brief(
    reports: Sequence[Report], path: Path, language: str, progress: Progress = silent, in_full: bool = False
) -> None:
    if not has_font(language):
        raise UserError("brief.no_font", file=str(path))
    step, title = Text("brief.writing"), render(title_of(reports), language)
    progress(0.0, step)
    content = QBuffer()
    content.open(QIODevice.OpenModeFlag.WriteOnly)
    document = QPdfWriter(content)
    document.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    document.setPageMargins(QMarginsF())
    document.setResolution(72)
    document.setTitle(title)
    document.setCreator(f"PipeCare {__version__}")
    with QPainter(document) as painter:
        pen = Pen(painter, language)
        pages = pages_of(pen, reports, in_full, lambda: progress(0.0, step))
        for number, page in enumerate(pages, 1):
            progress(number / (len(pages) + 1), step)
            if number > 1:
                document.newPage()
            top = TOP
            for block in page:
                block.draw(top)
                top += block.height
            foot = QRectF(LEFT, TOP + HEIGHT + 12, WIDTH, 12)
            pen.write(title, foot, 7.5, colour=GREY)
            pen.write(f"{number} / {len(pages)}", foot, 7.5, Align.AlignRight, GREY)
    whole = as_written(bytes(content.data().data()), pen.written, pen.font(10))
    save_file(path, whole, [source for report in reports for source in report.source_paths])
