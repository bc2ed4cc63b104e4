"""What was found in the files, before any analysis: for `pipecare inspect` and the Data tab."""

from typing import Any

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.problems import problem_grid
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.plain import rows_of
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.table import Table, column_letters


def table_status(table: Table) -> Text:
    kind = table.layout.kind
    if kind is None:
        return Text("overview.hidden" if table.sheet.hidden else "overview.unused")
    if not any(kind.name in analysis.tables for analysis in ANALYSES.values()):
        return Text("overview.no_analysis", kind=kind.label)
    if table.missing:
        return Text("overview.incomplete", kind=kind.label, roles=table.missing_labels())
    return Text("overview.usable", kind=kind.label, used=len(table.frame), rows=table.rows)


def questions(dataset: Dataset) -> list[tuple[bool, Text]]:
    """For each question, whether the data can answer it, and a sentence that says why."""
    lines = []
    for analysis in ANALYSES.values():
        ready, why = analysis.readiness(dataset)
        lines.append((ready, Text("overview.question", question=analysis.question, why=why)))
    return lines


def overview_json(dataset: Dataset, language: str) -> dict[str, Any]:
    tables = [
        {
            "file": table.sheet.path.name,
            "sheet": table.sheet.name or None,
            "kind": table.layout.kind and table.layout.kind.name,
            "header_row": table.layout.header_row + 1,
            "rows": table.rows,
            "usable_rows": len(table.frame),
            "roles": {role: [table.headers[at] for at in columns] for role, columns in table.layout.roles.items()},
            "missing": list(table.missing),
            "notices": [render(notice, language) for notice in table.notices],
            "problems": rows_of(problem_grid(table.problems), language),
        }
        for table in dataset.tables
    ]
    return {"tables": tables, "ready": {name: each.readiness(dataset)[0] for name, each in ANALYSES.items()}}


def overview_text(dataset: Dataset, language: str) -> str:
    lines = []
    for table in dataset.tables:
        lines.append(f"{table.sheet.title}: {render(table_status(table), language)}")
        for role, columns in sorted(table.layout.roles.items(), key=lambda each: each[1]):
            lines += [f"  {column_letters(at):>3}  {role} = {table.headers[at]}" for at in columns]
        lines += [f"  ! {render(notice, language)}" for notice in table.notices]
        lines += [
            f"  ! {render(Text('overview.problem', **row), language)}"
            for row in rows_of(problem_grid(table.problems), language)
        ]
        lines.append("")
    return "\n".join([*lines, *(render(text, language) for _, text in questions(dataset))])
