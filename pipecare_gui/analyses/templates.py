"""A blank workbook to fill in. Its headers are recognised again when it is opened."""

import io
from pathlib import Path

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.xlsx.sheet import SheetWriter
from pipecare_gui.tables.schema import KINDS, ROLE_TYPES, role_label

TEMPLATES = {
    "pipes": ("pipe_id", "installed", "length_m", "material", "diameter_mm", "removed", "consequence", "area"),
    "breaks": ("pipe_id", "date", "what_broke", "status"),
    "break_counts": ("year", "material", "age", "length_km", "breaks"),
    "yearly_totals": ("year", "material", "breaks"),
}


def template_sheet(book: Workbook, kind: str, language: str, note: Text) -> SheetWriter:
    roles = TEMPLATES[kind]
    out = SheetWriter(book, KINDS[kind].label, language, [max(16, 84 // len(roles))] * len(roles))
    out.sheet.sheet_view.showGridLines = True
    out.sheet.freeze_panes = "A3"
    for column, role in enumerate(roles, 1):
        if ROLE_TYPES[role] == "id":
            # As text, so that Excel keeps the zeros of 007.
            out.sheet.column_dimensions[get_column_letter(column)].number_format = "@"
    out.paragraph(note)
    out.header([role_label(role) for role in roles])
    return out


def write_templates(path: Path, language: str, sources: list[Path] | None = None) -> None:
    book = Workbook(write_only=True)
    book.properties.creator, book.properties.title = "PipeCare", render(Text("template.title"), language)
    for kind in TEMPLATES:
        template_sheet(book, kind, language, Text(f"template.{kind}"))
    content = io.BytesIO()
    book.save(content)
    save_file(path, content.getvalue(), sources or ())
