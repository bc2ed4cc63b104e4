"""A blank workbook to fill in. Its headers are recognised again when it is opened."""

import io
from pathlib import Path

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Template
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.xlsx.sheet import SheetWriter, new_book
from pipecare_gui.tables.schema import role_label


def template_sheet(book: Workbook, template: Template, language: str) -> SheetWriter:
    columns = template.columns
    out = SheetWriter(book, template.title, language, [max(16, 84 // len(columns))] * len(columns))
    out.sheet.sheet_view.showGridLines = True
    out.sheet.freeze_panes = "A3"
    for at, column in enumerate(columns, 1):
        if column in ("pipe_id", "well_id"):
            # As text, so that Excel keeps the zeros of 007.
            out.sheet.column_dimensions[get_column_letter(at)].number_format = "@"
    out.paragraph(template.note)
    out.header([role_label(column) if isinstance(column, str) else column for column in columns])
    return out


def write_templates(path: Path, language: str, sources: list[Path] | None = None) -> None:
    book = new_book()
    book.properties.creator, book.properties.title = "PipeCare", render(Text("template.title"), language)
    for analysis in ANALYSES.values():
        for template in analysis.templates:
            template_sheet(book, template, language)
    content = io.BytesIO()
    book.save(content)
    save_file(path, content.getvalue(), sources or ())
