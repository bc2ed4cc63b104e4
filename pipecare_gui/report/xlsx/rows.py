"""The rows of the tables, written straight into the saved workbook.

openpyxl takes about ten times as long over a cell, which for a large network is minutes.
"""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape

from openpyxl.utils import get_column_letter

from pipecare_gui.report.model import Grid
from pipecare_gui.report.xlsx.sheet import SheetWriter, clean

_END = b"</sheetData>"
_BATCH = 500


@dataclass(frozen=True)
class Rows:
    """They follow what `out` has written."""

    out: SheetWriter
    grid: Grid
    styles: Sequence[int]  # of each column, by its number in the workbook

    def batches(self) -> Iterator[list[str]]:
        columns = [(get_column_letter(at), style) for at, style in enumerate(self.styles, 1)]
        for first in range(0, len(self.grid), _BATCH):
            part = slice(first, first + _BATCH)
            values = zip(*(column.cells(self.out.language, part) for column in self.grid.columns), strict=True)
            batch = []
            for number, row in enumerate(values, self.out.row + first + 1):
                height = self.out.height_for(row)
                sized = f' ht="{min(height, 409)}" customHeight="1"' if height else ""
                cells = (
                    f'<c r="{letter}{number}" s="{style}"{_content(value)}'
                    for (letter, style), value in zip(columns, row, strict=True)
                )
                batch.append(f'<row r="{number}"{sized}>{"".join(cells)}</row>')
            yield batch


def _content(value: str | float | None) -> str:
    if value is None or value == "":
        return "/>"
    if isinstance(value, str):
        return f' t="inlineStr"><is><t xml:space="preserve">{escape(clean(value))}</t></is></c>'
    return f"><v>{value:.16g}</v></c>"


def with_rows(saved: io.BytesIO, tables: Sequence[Rows], advance: Callable[[int], None]) -> bytes:
    waiting, whole = {rows.out.sheet.path.lstrip("/"): rows for rows in tables}, io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        for name in source.namelist():
            if name not in waiting:
                book.writestr(name, source.read(name))
                continue
            head, tail = source.read(name).split(_END)
            with book.open(name, "w") as sheet:
                sheet.write(head)
                for batch in waiting[name].batches():
                    sheet.write("".join(batch).encode("utf-8"))
                    advance(len(batch))
                sheet.write(_END + tail)
    return whole.getvalue()
