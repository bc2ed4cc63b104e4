"""Reports to a PDF file. It needs a QGuiApplication, and may run in the worker."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from pipecare_gui import __version__
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.model import Report, title_of
from pipecare_gui.ui.fonts import has_font
from pipecare_gui.ui.pdf.blocks import HEIGHT, LEFT, TOP, WIDTH, Block
from pipecare_gui.ui.pdf.brief import pages_of
from pipecare_gui.ui.pdf.pen import GREY, Align, Pen
from pipecare_gui.ui.pdf.searchable import as_written

_STEP = Text("brief.writing")


def write_brief(
    reports: Sequence[Report], path: Path, language: str, progress: Progress = silent, in_full: bool = False
) -> None:
    def lay_out(pen: Pen) -> list[list[Block]]:
        return pages_of(pen, reports, in_full, lambda: progress(0.0, _STEP))

    sources = [source for report in reports for source in report.source_paths]
    write_pdf(path, title_of(reports), language, lay_out, sources, progress)


def write_pdf(
    path: Path,
    title: Words,
    language: str,
    lay_out: Callable[[Pen], list[list[Block]]],
    sources: Sequence[Path],
    progress: Progress = silent,
    footer: bool = True,
) -> None:
    """Saves the A4 pages that `lay_out` makes, never over one of the `sources`."""
    if not has_font(language):
        raise UserError("brief.no_font", file=str(path))
    progress(0.0, _STEP)
    content = QBuffer()
    content.open(QIODevice.OpenModeFlag.WriteOnly)
    document = QPdfWriter(content)
    document.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    document.setPageMargins(QMarginsF())
    document.setResolution(72)
    document.setTitle(render(title, language))
    document.setCreator(f"PipeCare {__version__}")
    with QPainter(document) as painter:
        pen = Pen(painter, language)
        pages = lay_out(pen)
        for number, page in enumerate(pages, 1):
            progress(number / (len(pages) + 1), _STEP)
            if number > 1:
                document.newPage()
            top = TOP
            for block in page:
                block.draw(top)
                top += block.height
            if footer:
                foot = QRectF(LEFT, TOP + HEIGHT + 12, WIDTH, 12)
                pen.write(title, foot, 7.5, colour=GREY)
                pen.write(f"{number} / {len(pages)}", foot, 7.5, Align.AlignRight, GREY)
    save_file(path, as_written(bytes(content.data().data()), pen.written, pen.font(10)), sources)
