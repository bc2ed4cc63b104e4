"""Styled cells on a sheet that prints on A4, written row by row so that memory stays flat."""

import math
import re
import unicodedata
from collections.abc import Sequence
from copy import copy
from functools import lru_cache
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.indexed_list import IndexedList

from pipecare_gui.core.text import Words, render

LINE_POINTS = 15.0
TALLEST_ROW = 409
VALUE_MARK = "|"
NAVY = "1F3A5F"
_FONTS = {"ja": "Yu Gothic", "en": "Arial"}
# The height of a line of each, in font sizes.
_LEADING = {"ja": 1.7, "en": 1.35}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel reads _x0041_ as the letter A, unless its first underscore is itself written that way.
_LIKE_A_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
# In points: across A4 within the margins, and one unit of column width on paper, with a little to spare.
_ACROSS, _UNIT = {"portrait": 516.0, "landscape": 762.0}, 5.66
_LONGEST_TEXT = 32_767
_THIN = Side(style="thin", color="D9DEE4")
_RULE = Border(left=_THIN, right=_THIN, bottom=_THIN)
_NUMBER = Alignment(vertical="top", horizontal="right", indent=1)
_LABEL = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
_TOTAL = {
    "font": {"bold": True},
    "border": Border(top=Side("thin", NAVY), bottom=Side("thin", NAVY)),
    "fill": PatternFill("solid", fgColor="E8F2F9"),
}
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": {"size": 16, "bold": True, "color": NAVY}},
    "heading": {"font": {"size": 12, "bold": True, "color": NAVY}, "border": Border(bottom=Side("medium", NAVY))},
    "answer": {"font": {"size": 11, "bold": True}, "alignment": _WRAPPED},
    "text": {"alignment": _WRAPPED},
    "warning": {"alignment": _WRAPPED, "fill": PatternFill("solid", fgColor="FFF4D6")},
    "note": {"font": {"size": 9, "color": "555555"}, "alignment": _WRAPPED},
    # A table's note shrinks with it in print.
    "caption": {"font": {"color": "555555"}, "alignment": _WRAPPED},
    "name": {"font": {"bold": True, "color": NAVY}},
    "header": {
        "font": {"bold": True, "color": "FFFFFF"},
        "fill": PatternFill("solid", fgColor=NAVY),
        "alignment": Alignment(wrap_text=True, vertical="center", horizontal="center"),
    },
    "number": {"border": _RULE, "alignment": _NUMBER},
    "label": {"border": _RULE, "alignment": _LABEL},
    "link": {"font": {"color": "0563C1", "underline": "single"}, "border": _RULE, "alignment": _LABEL},
    "total_number": {**_TOTAL, "alignment": _NUMBER},
    "total_label": {**_TOTAL, "alignment": Alignment(vertical="top", horizontal="left", indent=1)},
}


class _Font(Font):
    """Writes its parts in the order of the Open XML SDK, which openpyxl's own Font does not."""

    __elements__ = ("b", "i", "strike", "u", "vertAlign", "sz", "color", "name", "family", "charset", "scheme")
    __nested__ = Font.__nested__


def new_book() -> Workbook:
    book = Workbook(write_only=True)
    # Column widths are counted in this font's digits, so it is one that every system has, or has a twin of.
    book._fonts = IndexedList([_Font(name="Arial", size=10)])
    book._named_styles["Normal"].font = book._fonts[0]
    return book


def clean(text: str) -> str:
    """The text as a workbook must hold it for Excel to show it unchanged. Apply it once only."""
    return _LIKE_A_CODE.sub("_x005F_", _NOT_IN_XML.sub("\ufffd", text))[:_LONGEST_TEXT]


def text_width(text: str) -> float:
    """In Excel's unit of column width."""
    if text.isascii():
        return len(text)
    return sum(1.0 if unicodedata.east_asian_width(letter) in ("Na", "H", "N") else 2.0 for letter in text)


@lru_cache(maxsize=4096)
def lines_needed(text: str, width: float) -> int:
    return sum(max(1, math.ceil(text_width(line) * 1.06 / width)) for line in text.split("\n"))


class SheetWriter:
    def __init__(
        self, book: Workbook, title: Words, language: str, widths: Sequence[float], upright: bool = False
    ) -> None:
        self.language, self.widths, self.row = language, widths, 0
        self.sheet = sheet = book.create_sheet(render(title, language))
        self._styles: dict[tuple[str, str], Any] = {}
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.page_setup.paperSize = 9  # A4
        sheet.page_setup.orientation = "landscape" if sum(widths) > 110 and not upright else "portrait"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
        sheet.page_margins.left = sheet.page_margins.right = 0.55
        sheet.page_margins.top, sheet.page_margins.bottom, sheet.page_margins.footer = 0.6, 0.7, 0.3
        sheet.oddFooter.left.text, sheet.oddFooter.right.text = "PipeCare - &A", "&P / &N"

    def print_to_scale(self, columns: int | None = None) -> None:
        """Shrinks the first columns to the page by a fixed scale, since fit-to-page overrides page breaks.

        Call it before the first row is written.
        """
        setup = self.sheet.page_setup
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = False
        setup.fitToWidth = setup.fitToHeight = None
        setup.scale = min(100, math.floor(100 * _ACROSS[setup.orientation] / (_UNIT * sum(self.widths[:columns]))))

    def fold_column(self, letter: str) -> None:
        """Hides a column behind Excel's + button. Call it before the first row is written."""
        column = self.sheet.column_dimensions[letter]
        column.hidden, column.outlineLevel = True, 1
        self.sheet.column_dimensions.max_outline = 1

    def cell(self, value: Any, style: str, number_format: str = "General") -> Any:
        cell = WriteOnlyCell(self.sheet)
        if (style, number_format) not in self._styles:
            settings = dict(_STYLES[style])
            cell.font = _Font(**{"name": _FONTS[self.language], "size": 10, **settings.pop("font", {})})
            cell.number_format = number_format
            for name, setting in settings.items():
                setattr(cell, name, setting)
            self._styles[style, number_format] = copy(cell._style)
        # Looking a style up by its parts for every cell would take most of the time of an export.
        cell._style = self._styles[style, number_format]
        if isinstance(value, str):
            if value:
                cell.value = clean(value)
                # openpyxl would take =1+1 for a formula and #N/A for an error.
                cell.data_type = "s"
        else:
            cell.value = value
        return cell

    def formula(self, formula: str, value: float, style: str, number_format: str = "General") -> Any:
        """A cell that calculates, such as "SUM(B2:B5)", with the value that previews and Protected View show.

        openpyxl cannot store the value, so it rides behind the formula until `save_workbook` puts it in its place.
        """
        cell = self.cell(None, style, number_format)
        cell.value = f"={formula}{VALUE_MARK}{value:.16g}"
        return cell

    def style_id(self, style: str, number_format: str = "General") -> int:
        return int(self.cell(None, style, number_format).style_id)

    def append(self, cells: Sequence[Any] = (), height: float | None = None) -> None:
        self.row += 1
        if height:
            self.sheet.row_dimensions[self.row].height = min(height, TALLEST_ROW)
        self.sheet.append(cells)

    def height_for(self, values: Sequence[Any]) -> float | None:
        """Of a row with text that wraps, which LibreOffice would otherwise print cut off."""
        lines = 1
        for value, width in zip(values, self.widths, strict=False):
            if isinstance(value, str) and (2 * len(value) > width - 2 or "\n" in value):
                lines = max(lines, lines_needed(value, width - 2))
        return lines * LINE_POINTS + 3 if lines > 1 else None

    def paragraph_height(self, words: Words, style: str, columns: int | None = None) -> float:
        """Excel does not work it out for merged cells."""
        font = _STYLES[style].get("font", {})
        size, width = font.get("size", 10), sum(self.widths[:columns])
        room = width * (10 if font.get("bold") else 10.5) / size
        lines = lines_needed(render(words, self.language), room)
        return float(min(lines * size * _LEADING[self.language] + 5, TALLEST_ROW))

    def paragraph(self, words: Words, style: str = "text", columns: int | None = None) -> None:
        """Text across the page, or across its first columns."""
        text, count = render(words, self.language), columns or len(self.widths)
        cells = [self.cell(text if at == 0 else None, style) for at in range(count)]
        self.append(cells, self.paragraph_height(text, style, count))
        if count > 1:
            self.sheet.merged_cells.add(f"A{self.row}:{get_column_letter(count)}{self.row}")

    def header_height(self, labels: Sequence[Words]) -> float:
        texts = (render(label, self.language) for label in labels)
        lines = max(lines_needed(text, width - 1) for text, width in zip(texts, self.widths, strict=False))
        return (lines + 1) * LINE_POINTS

    def header(self, labels: Sequence[Words]) -> None:
        self.append([self.cell(render(label, self.language), "header") for label in labels], self.header_height(labels))
