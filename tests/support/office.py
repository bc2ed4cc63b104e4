"""One made-up survey, ways of saving it, and what must come back whichever way it was saved."""

import random
import struct
import zipfile
from datetime import date
from xml.sax.saxutils import escape

from openpyxl import Workbook

from pipecare_gui.analyses.common.groups import keys_of
from pipecare_gui.analyses.common.surveys.spans import read_survey
from pipecare_gui.tables.dataset import load

HEADERS = ["管渠番号", "管種", "管径(mm)", "延長(m)", "布設年度", "調査年度", "緊急度"]
GRADES = ["劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"]
YEARS = {2019: "R1", 2021: "R3", 2023: "R5"}
_rng = random.Random(6)
SURVEY = [
    [
        1001 + at, ["ヒューム管", "陶管", "塩ビ管"][at // 20], _rng.choice([200, 250, 300]),
        round(_rng.uniform(8, 60), 1), _rng.randint(1965, 2015), _rng.choice(list(YEARS)), _rng.choice(GRADES),
    ]
    for at in range(60)
]  # fmt: skip
LEDGER = [["管路番号", "布設年度", "管種", "延長(m)"]] + [
    [f"M{at}", 1960 + at, ["DIP", "VP"][at % 2], 100.0 + at] for at in range(40)
]
BREAKS = [["管路番号", "発生日"]] + [
    [f"M{at % 20}", date(2012 + at % 12, 1 + at % 12, 1 + at % 28)] for at in range(50)
]


def expected(rows=SURVEY):
    codes = {"ヒューム管": "HP", "陶管": "Clay", "塩ビ管": "VU"}
    return sorted((str(key), codes[material], *rest) for key, material, *rest in rows)


def spans(dataset):
    """The graded inspections as an analysis sees them, in the form of `expected`."""
    rows = read_survey(dataset, "inspections", dataset.filled("inspections")).rows
    columns = [rows["key"], keys_of(rows["material"], True, "sewer"), rows["diameter_mm"], rows["length_m"]]
    columns += [rows["installed"] // 10_000, rows["inspected"] // 10_000, rows["grade"]]
    return sorted(row for row in zip(*(column.tolist() for column in columns), strict=True) if row[-1])


def problems(dataset):
    return [(each.cell, each.cause.key) for table in dataset.tables for each in dataset.reviews[table].problems]


def notices(dataset):
    return [notice.key for table in dataset.tables for notice in table.notices]


def reads_clean(*paths, rows=SURVEY, columns=()):
    dataset = load(paths, columns)
    assert problems(dataset) == []
    assert spans(dataset) == expected(rows)
    return dataset


def table_of(path, **options):
    (table,) = load([path], **options).tables
    return table


def changed(column, change, rows=SURVEY):
    return [[*row[:column], change(row[column]), *row[column + 1 :]] for row in rows]


def write_book(path, rows, merged=(), name="調査", change=lambda book: None):
    book = Workbook()
    book.active.title = name
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    change(book)
    book.save(path)
    return path


def rewrite(path, change):
    """`change` takes the name and the bytes of each part of a workbook."""
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        for name, content in parts.items():
            book.writestr(name, change(name, content))
    return path


def write_xls(path, rows, merged=()):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("調査", cell_overwrite_ok=True)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not None:
                sheet.write(row, column, cell)
    for top, bottom, column in merged:
        sheet.write_merge(top, bottom, column, column, rows[top][column])
    book.save(str(path))
    return path


def ods_cell(cell, more=""):
    if cell is None:
        return "<table:covered-table-cell/>"
    if isinstance(cell, str) and cell.startswith("<"):
        return cell
    if isinstance(cell, str):
        value = 'office:value-type="string"'
    elif isinstance(cell, date):
        value = f'office:value-type="date" office:date-value="{cell}"'
    else:
        value = f'office:value-type="float" office:value="{cell}"'
    return f"<table:table-cell {value} {more}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def write_ods(path, rows, after=""):
    """With the blanks to the end of each row and of the sheet that LibreOffice writes."""
    blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(f"<table:table-row>{''.join(map(ods_cell, row))}{blanks}</table:table-row>" for row in rows)
    body += f'<table:table-row table:number-rows-repeated="1048000">{blanks}</table:table-row>{after}'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="調査">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def write_dbf(path, rows, encoding="cp932", deleted=()):
    width, forms = 20, ["C" if isinstance(cell, str) else "N" for cell in rows[1]]
    content = struct.pack("<4BIHH20x", 3, 124, 1, 1, len(rows) - 1, 33 + 32 * len(forms), 1 + width * len(forms))
    for name, form in zip(rows[0], forms, strict=True):
        content += struct.pack("<11sc4xBB14x", name.encode(encoding)[:10], form.encode(), width, 0)
    content += b"\r"
    for at, row in enumerate(rows[1:]):
        content += (b"*" if at in deleted else b" ") + b"".join(str(cell).encode(encoding).ljust(width) for cell in row)
    path.write_bytes(content + b"\x1a")
    return path
