"""Rows and charts, written straight into the saved workbook.

openpyxl takes about ten times as long over a cell, which for a large network is minutes.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Mapping
from xml.sax.saxutils import escape

from pipecare_gui.report.xlsx.sheet import TALLEST_ROW, VALUE_MARK, clean

_END = b"</sheetData>"
_FORMULA = re.compile(rf"{re.escape(VALUE_MARK)}([-+.\w]+)</f>(?:<v ?/>|<v></v>)".encode())
Batches = Iterable[list[str]]


def cell_xml(address: str, style: int, value: str | float | None, formula: str = "") -> str:
    """A formula comes with its value, for previews and Protected View."""
    if value is None or value == "":
        return f'<c r="{address}" s="{style}"/>'
    if isinstance(value, str):
        text = escape(clean(value))
        return f'<c r="{address}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    return f'<c r="{address}" s="{style}">{formula and f"<f>{formula}</f>"}<v>{value:.16g}</v></c>'


def row_xml(number: int, cells: Iterable[str], height: float | None = None) -> str:
    sized = f' ht="{min(height, TALLEST_ROW)}" customHeight="1"' if height else ""
    return f'<row r="{number}"{sized}>{"".join(cells)}</row>'


def filled(
    saved: io.BytesIO, rows: Mapping[str, Batches], parts: Mapping[str, str], advance: Callable[[int], None]
) -> bytes:
    """`rows` follow what each sheet has already, and `parts` replace what is there. Both go by path."""
    whole = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        for name in source.namelist():
            advance(0)
            content = _FORMULA.sub(rb"</f><v>\1</v>", source.read(name))
            if f"/{name}" not in rows:
                book.writestr(name, parts.get(f"/{name}") or content)
                continue
            head, tail = content.split(_END)
            with book.open(name, "w") as sheet:
                sheet.write(head)
                for batch in rows[f"/{name}"]:
                    sheet.write("".join(batch).encode("utf-8"))
                    advance(len(batch))
                sheet.write(_END + tail)
    return whole.getvalue()
