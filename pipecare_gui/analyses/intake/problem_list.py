"""The problems of all the open tables as a workbook, for whoever keeps the ledger."""

import io
from collections.abc import Mapping
from pathlib import Path

from pipecare_gui.analyses.common.problems import grid_of
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.xlsx.sheet import SheetWriter, new_book
from pipecare_gui.tables.common.vocabulary import cell_text
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.formats.grid import address
from pipecare_gui.tables.joins.review import Review
from pipecare_gui.tables.problem import Problem
from pipecare_gui.tables.table import Table

# Excel's limit, less the rows of the heading.
MAX_LISTED = 1_048_000
_ROWS_BETWEEN_REPORTS = 500
_COLUMNS = {
    "column.table": 28, "column.cell": 9, "problem_list.header": 16, "role.pipe_id": 14, "column.content": 18,
    "column.cause": 32, "column.outcome": 18, "column.remedy": 48,
}  # fmt: skip


def _pipe(table: Table, problem: Problem) -> str:
    """A row is found more surely by its id than by its number, once the file has been sorted."""
    columns = table.layout.roles.get("pipe_id") or table.layout.roles.get("well_id", ())
    return " ".join(cell_text(table.sheet.cells[problem.row, at]) for at in columns)


def problem_rows(reviews: Mapping[Table, Review]) -> list[list[Words]]:
    """The user's corrections are listed too: the file itself still needs them."""
    rows: list[list[Words]] = []
    for table, review in reviews.items():
        problems = review.problems
        listed = zip(problems, *(column.values for column in grid_of(problems).columns), strict=True)
        # A cell that several folded rows share is listed once.
        once = {
            cell: [title, cell, table.headers[each.column], _pipe(table, each), *rest]
            for each, title, cell, *rest in listed
        }
        rows += once.values()
        rows += [
            [
                table.sheet.title, address(row, column), "", "", table.as_read(row, column),
                Text("problem_list.corrected"), "", Text("problem_list.correct_it", value=text),
            ]
            for (row, column), text in sorted(table.edits.cells.items())
        ]  # fmt: skip
    return rows


def write_problem_list(
    dataset: Dataset,
    path: Path,
    language: str,
    progress: Progress = silent,
    reviews: Mapping[Table, Review] | None = None,
) -> None:
    rows, book = problem_rows(reviews or dataset.reviews)[:MAX_LISTED], new_book()
    book.properties.creator = "PipeCare"
    out = SheetWriter(book, Text("problem_list.title"), language, list(_COLUMNS.values()))
    out.sheet.freeze_panes, out.sheet.print_title_rows = "A4", "3:3"
    out.sheet.auto_filter.ref = f"A3:H{3 + max(len(rows), 1)}"
    out.paragraph(Text("problem_list.title"), "title")
    out.paragraph(Text("problem_list.note" if rows else "data_tab.all_clean"), "note")
    out.header([Text(key) for key in _COLUMNS])
    content = io.BytesIO()
    try:
        for at, row in enumerate(rows):
            if at % _ROWS_BETWEEN_REPORTS == 0:
                progress(at / len(rows), Text("step.writing"))
            out.append([out.cell(render(each, language), "label", "@") for each in row])
    finally:
        # Saving also removes the temporary file that the rows stream to.
        book.save(content)
    save_file(path, content.getvalue(), dataset.paths)
