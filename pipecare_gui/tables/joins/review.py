"""What shows only when the tables are set side by side: how many rows join, and which cannot be used."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize, places_in
from pipecare_gui.tables.joins.ids import id_keys, match_places
from pipecare_gui.tables.joins.ledger import stack_ledger
from pipecare_gui.tables.joins.networks import RECORDS, NetworkName
from pipecare_gui.tables.joins.repairs import stack_breaks
from pipecare_gui.tables.problem import Problem, once_each
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.values.dates import surely_before


@dataclass(frozen=True)
class Review:
    problems: Sequence[Problem]  # the table's own and those found here, by row
    usable: int
    joined: int | None = None  # of its readable rows, those whose id is in a ledger; None with no ledger to join
    usable_km: float = 0.0  # of pipe, where the table gives lengths
    left_out_km: float = 0.0
    sums_up: str = ""  # the title of the ledger that has its pipes already, if it is only a summary


def review(tables: Sequence[Table], ledgers: Mapping[NetworkName, Sequence[Table]]) -> dict[Table, Review]:
    found: dict[Table, list[Problem]] = {table: list(table.problems) for table in tables}
    joined: dict[Table, int] = {}
    has_defect_list = any(table.kind == "defect_list" and table.rows for table in tables)
    filled = [table for table in tables if table.kind == "breaks" and table.rows]
    books = stack_breaks(filled, ledgers["water"]) if filled else None
    for network, own in ledgers.items():
        ledger = stack_ledger(own, network) if own else None
        for table in own:
            found[table] += [
                each for each in (ledger.problems if ledger is not None else ()) if each.sheet is table.sheet
            ]
        for table in tables:
            if table.kind in RECORDS[network] and table.rows:
                rows = Stack(table.kind, [table])
                if books is not None and table.kind == "breaks":
                    rows.problems = [each for each in books.problems if each.sheet is table.sheet]
                if ledger is not None and rows.has("pipe_id"):
                    joined[table] = _join(rows, ledger)
                if table.kind == "breaks":
                    rows.drop(np.isin(rows["row"], [each.row for each in rows.problems if each.left_out]))
                if table.kind == "inspections":
                    _check_inspections(rows, has_defect_list)
                elif table.kind == "breaks" and table in joined:
                    rows.leave_out((rows["place"] < 0) & (rows["pipe_id"] != ""), "pipe_id", "unknown_pipe")
                    # A 年度 reaches three months into the next year.
                    laid = rows["first_laid"] // 10_000
                    early = rows["date"] // 10_000 < laid - (rows["first_laid"] % 10_000 > 0)
                    rows.leave_out(early | surely_before(rows["date"], rows["first_laid"]), "date", "older_than_pipe")
                elif table.kind == "defect_list":
                    # A row with an id and no defect is a sound span.
                    column = table.layout.roles["defect"][0]
                    rows.problems = [
                        each for each in rows.problems if (each.column, each.cause.key) != (column, "cause.blank")
                    ]
                found[table] = rows.problems
    return {table: summed_up(table, problems, joined.get(table)) for table, problems in found.items()}


def summed_up(table: Table, problems: list[Problem], joined: int | None) -> Review:
    problems = sorted(once_each(problems), key=lambda each: each.row)
    lost = {each.row for each in problems if each.left_out}
    problems = [replace(each, left_out=True) if each.row in lost and not each.left_out else each for each in problems]
    lost_km = table.km(lost)
    return Review(problems, table.rows - len(lost) if table.kind else 0, joined, table.km() - lost_km, lost_km)


def _join(rows: Stack, ledger: Stack) -> int:
    laid = np.full(len(ledger) + 1, np.nan)
    np.fmin.at(laid, places_in(ledger["key"], ledger["key"]), ledger["installed"])
    rows["place"] = match_places(id_keys(rows["pipe_id"]), ledger["key"])
    rows["first_laid"] = laid[rows["place"]]
    return int((rows["place"] >= 0).sum())


def _check_inspections(rows: Stack, has_defect_list: bool) -> None:
    def lacks(role: str) -> NDArray[Any]:
        return np.isnan(rows[role]) & np.isnan(rows["age"])

    if "first_laid" in rows:
        rows["installed"] = np.where(np.isnan(rows["installed"]), rows["first_laid"], rows["installed"])
        rows.leave_out(lacks("installed") & (rows["place"] < 0), "pipe_id", "span_not_in_ledger")
    early = np.isnan(rows["age"]) & (rows["inspected"] // 10_000 < rows["installed"] // 10_000)
    rows.leave_out(early, "inspected", "inspected_before_laid")
    rows.leave_out(
        lacks("installed"), next((role for role in ("installed", "age") if rows.has(role)), "pipe_id"), "no_age"
    )
    rows.leave_out(lacks("inspected") & ~(rows["renewed"] > 0), "inspected", "no_age")
    if rows.has("grade") and not rows.has("defect_column") and not has_defect_list:
        rows.leave_out((rows["grade"] == "") & ~(rows["renewed"] > 0), "grade", "grade_blank")


def count_materials(tables: Sequence[Table]) -> Counter[str]:
    """Each spelling as the files have it, before the user's merges."""
    counts = Counter[str]()
    for table in tables:
        if "material" in table.records:
            unmerged = replace(table, edits=replace(table.edits, materials={}))
            column = table.layout.roles["material"][0]
            codes, spellings = factorize(
                unmerged.read(column, table.record_rows, "text")
                if table.edits.materials
                else table.records["material"].to_numpy()
            )
            counts.update(dict(zip(spellings, np.bincount(codes).tolist(), strict=True)))
    del counts[""]
    return counts
