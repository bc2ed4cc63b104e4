"""What was found in the files, before any analysis: for `pipecare inspect` and the Data tab."""

from typing import Any

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.common.groups import keys_of
from pipecare_gui.analyses.common.problems import advised, grid_of, set_aside_line, table_findings
from pipecare_gui.analyses.intake.rehearsal import Rehearsal, rehearse
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.plain import rows_of
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.joins.networks import NetworkName
from pipecare_gui.tables.joins.review import Review
from pipecare_gui.tables.table import Edits, Table
from pipecare_gui.tables.values.materials import read_material


def table_status(table: Table, review: Review) -> Text:
    kind = table.layout.kind
    if kind is None:
        return Text("overview.hidden" if table.sheet.hidden else "overview.unused")
    if table.missing:
        return Text("overview.incomplete", kind=kind.label, roles=table.missing_labels())
    if table.whole and not table.rows:
        return Text("overview.replaced", kind=kind.label)
    if review.sums_up:
        return Text("overview.summary", ledger=review.sums_up)
    counts = {"kind": kind.label, "used": review.usable, "rows": table.rows}
    if table.kind == "pipes" and review.left_out_km:
        return Text("overview.usable_km", **counts, km=review.left_out_km)
    return Text("overview.usable", **counts)


def table_remarks(table: Table, review: Review) -> list[Text]:
    """How the table was read and joined, where there is nothing to put right."""
    joined, remarks = review.joined, list(table.remarks)
    if joined is not None:
        remarks.insert(0, Text("overview.joined", joined=joined, rows=len(table.frame)))
    return remarks + ([set_aside_line(table)] if table.set_aside else [])


def material_groups(dataset: Dataset) -> list[tuple[NetworkName, list[tuple[str, int]]]]:
    """The spellings that count as one material, each with its rows, the commonest first."""
    groups: dict[tuple[NetworkName, str], list[tuple[str, int]]] = {}
    apart = Edits(materials=dataset.materials).apart
    for network, counts in dataset.spellings.items():
        names = np.array([dataset.materials.get(plain(each), each) for each in counts], dtype=object)
        keys = keys_of(names, True, network, apart)
        if network == "water":
            keys[:] = [
                key if plain(name) in apart else read_material(name).kind for key, name in zip(keys, names, strict=True)
            ]
        for key, spelling in zip(keys, counts.items(), strict=True):
            groups.setdefault((network, key), []).append(spelling)
    ordered = sorted(groups.items(), key=lambda each: (each[0][0] == "sewer", -sum(count for _, count in each[1])))
    return [(network, sorted(own, key=lambda each: (-each[1], each[0]))) for (network, _), own in ordered]


def _merges(dataset: Dataset) -> list[list[str]]:
    return [[name for name, _ in own] for _, own in material_groups(dataset) if len(own) > 1]


def questions(rehearsal: Rehearsal) -> list[tuple[bool, Text]]:
    """For each question, whether the data can answer it, and a sentence that says why."""
    lines = []
    for analysis in ANALYSES.values():
        ready, why = rehearsal.readiness(analysis)
        if ready or not analysis.variant_of:
            lines.append((ready, Text("overview.question", question=analysis.question, why=why)))
    return lines


def overview_json(dataset: Dataset, language: str) -> dict[str, Any]:
    rehearsal = rehearse(dataset)
    reviews = rehearsal.reviews
    tables = [
        {
            "file": table.sheet.path.name,
            "sheet": table.sheet.name or None,
            "kind": table.layout.kind and table.layout.kind.name,
            "header_row": table.sheet.corner[0] + table.layout.header_row + 1,
            "rows": table.rows,
            "usable_rows": reviews[table].usable,
            "usable_km": round(reviews[table].usable_km, 6) if "length_m" in table.records else None,
            "left_out_km": round(reviews[table].left_out_km, 6) if "length_m" in table.records else None,
            "joined_rows": reviews[table].joined,
            "roles": {role: [table.headers[at] for at in columns] for role, columns in table.layout.roles.items()},
            "missing": list(table.missing),
            "unused_columns": [table.headers[at] for at in table.passed_over],
            "notices": [render(advised(notice), language, console=True) for notice in table.notices],
            "problems": rows_of(grid_of(reviews[table].problems), language),
            "remarks": [render(remark, language) for remark in table.remarks],
            "set_aside": [{"cell": each.cell, "cause": render(each.cause, language)} for each in table.set_aside],
        }
        for table in dataset.tables
    ]
    ready = {name: rehearsal.readiness(each)[0] for name, each in ANALYSES.items()}
    findings = [
        {"code": each.code, "level": each.level, "text": render(each.advised, language, console=True)}
        for table in dataset.tables
        for each in table_findings(table)
    ]
    return {"tables": tables, "merged_materials": _merges(dataset), "ready": ready, "findings": findings}


def overview_text(dataset: Dataset, language: str) -> str:
    lines, rehearsal = [], rehearse(dataset)
    reviews = rehearsal.reviews
    for table in dataset.tables:
        lines.append(f"{table.sheet.title}: {render(table_status(table, reviews[table]), language)}")
        for role, columns in sorted(table.layout.roles.items(), key=lambda each: each[1]):
            lines += [f"  {table.letters(at):>3}  {role} = {table.headers[at]}" for at in columns]
        lines += [f"  - {render(remark, language)}" for remark in table_remarks(table, reviews[table])]
        lines += [f"  ! {render(advised(notice), language, console=True)}" for notice in table.notices]
        lines += [
            f"  ! {render(Text('overview.problem', **row), language)}"
            for row in rows_of(grid_of(reviews[table].problems), language)
        ]
        lines.append("")
    if merges := _merges(dataset):
        lines += [*(render(Text("overview.merged", names=names), language) for names in merges), ""]
    return "\n".join([*lines, *(render(text, language, console=True) for _, text in questions(rehearsal))])
