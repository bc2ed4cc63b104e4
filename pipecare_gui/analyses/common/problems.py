"""The account of every row that an analysis did not use."""

from collections import Counter
from collections.abc import Collection, Sequence

from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Column, Finding, Grid
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.problem import Problem, once_each
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.values.ambiguities import is_question

_OUTCOMES = {True: Text("problem.left_out"), False: Text("problem.cell_ignored")}
# Past this share of a table, the rows left out may change the answer.
NOTABLE_SHARE = 0.05
_SLIGHT_SHARE = 0.005
_RIGHTLY_LEFT_OUT = ("service_pipe", "not_a_main", "too_narrow", "cancelled", "no_break")
# The finding's code for each notice and remark that has one of its own, by the last part of its key.
_CODES = {
    "stand_in_stand_in": "placeholder_year", "too_early_stand_in": "placeholder_year",
    "not_joined": "doubtful_join", "joined_anyway": "doubtful_join",
    "status_in_service": "unknown_status", "more_statuses": "unknown_status", "break_statuses": "unknown_status",
    "ids_rounded": "damaged_ids", "ids_dates": "damaged_ids", "columns_unused": "columns_unused",
}  # fmt: skip


def problem_grid(problems: Sequence[Problem]) -> Grid:
    return grid_of(once_each(problems))


def grid_of(problems: Sequence[Problem]) -> Grid:
    """A row for each problem, in the order given."""
    columns = [
        Column("table", Text("column.table"), [each.sheet.title for each in problems], width=28),
        Column("cell", Text("column.cell"), [each.cell for each in problems], width=11),
        Column("value", Text("column.content"), [each.value for each in problems], width=24),
        Column("cause", Text("column.cause"), [each.cause for each in problems], width=36),
        Column("outcome", Text("column.outcome"), [_OUTCOMES[each.left_out] for each in problems], width=20),
        Column("remedy", Text("column.remedy"), [each.remedy for each in problems], width=56),
    ]
    note = Text("problem.note" if problems else "problem.none")
    return Grid("left_out", Text("sheet.left_out"), columns, "detail", note)


def account_of(stacks: Sequence[Stack]) -> tuple[list[Table], list[Problem]]:
    """The tables that were used, and all that was wrong in them."""
    return [table for stack in stacks for table in stack.tables], [each for stack in stacks for each in stack.problems]


def no_usable_rows(first: Problem) -> UserError:
    return UserError(
        "error.no_usable_rows", table=first.sheet.title, cell=first.cell, cause=first.cause, remedy=first.remedy
    )


def require_rows(stack: Stack) -> None:
    if len(stack) == 0:
        first = next((each for each in once_each(stack.problems) if each.left_out), None)
        if first is None:
            raise UserError("error.no_rows", table=stack.title)
        raise no_usable_rows(first)


def first_of_each_row(problems: Sequence[Problem]) -> list[Problem]:
    """One problem for each row left out."""
    return list({(id(each.sheet), each.row): each for each in reversed(problems) if each.left_out}.values())[::-1]


def count_causes(problems: Sequence[Problem]) -> list[Text]:
    causes, counts = {}, Counter[str]()
    for cause, count in Counter(each.cause for each in problems).items():
        causes[repr(cause)] = cause
        counts[repr(cause)] += count
    return [Text("problem.count", cause=causes[key], count=count) for key, count in counts.most_common()]


def set_aside_line(table: Table) -> Text:
    return Text("finding.rows_set_aside", count=len(table.set_aside), causes=count_causes(table.set_aside))


def _about(table: Table, remark: Text) -> Text:
    return Text("remark.of", table=table.sheet.title, remark=remark)


def _code(text: Text, otherwise: str) -> str:
    return _CODES.get(text.key.partition(".")[2], otherwise)


def _finding(text: Text, otherwise: str, warn: bool = False) -> Finding:
    section, _, key = text.key.partition(".")
    return Phrases("data", section).say(_code(text, otherwise), key, warn=warn, **text.params)


def _remarked(table: Table, remark: Text) -> Finding:
    if is_question(remark):
        return _finding(remark, "layout")
    return Finding(_code(remark, "layout"), "data", _about(table, remark))


def advised(notice: Text) -> Text:
    """A table's notice, with what to do about it."""
    return _finding(notice, "reading").advised


def _is_slight(table: Table, notice: Text) -> bool:
    """Whether a question is about too little pipe to change an answer."""
    if not is_question(notice) or "km" not in notice.params:
        return False
    return notice.params["km"] <= _SLIGHT_SHARE * table.km() and notice.params["count"] <= _SLIGHT_SHARE * table.rows


def table_findings(table: Table) -> list[Finding]:
    """How one table was read: its notices as warnings, then its remarks."""
    warnings = [_finding(each, "reading", warn=not _is_slight(table, each)) for each in table.notices]
    return warnings + [_remarked(table, remark) for remark in table.remarks]


def _left_out(table: Table, firsts: Sequence[Problem]) -> Finding:
    """`firsts` has one problem for each row of the table that was left out."""
    km = table.km([each.row for each in firsts]) if table.kind == "pipes" else 0.0
    facts = {"table": table.sheet.title, "count": len(firsts), "rows": table.rows, "causes": count_causes(firsts)}
    # What is rightly left out, such as service pipes and cancelled orders, is no cause for concern.
    lost = [each.row for each in firsts if each.cause.key.partition(".")[2] not in _RIGHTLY_LEFT_OUT]
    notable = len(lost) > NOTABLE_SHARE * table.rows or (km > 0 and table.km(lost) > NOTABLE_SHARE * table.km())
    if km:
        return Phrases("data", "finding").say(
            "rows_left_out", "km_left_out", warn=notable, **facts, km=km, of=table.km()
        )
    return Phrases("data", "finding").say("rows_left_out", warn=notable, **facts)


def reading_findings(
    dataset: Dataset, used: Sequence[Table], problems: Sequence[Problem], kinds: Collection[str]
) -> list[Finding]:
    """`kinds` are those that the analysis can use. Another analysis's tables are not worth a mention."""
    findings, problems = [], once_each(problems)
    left_out = first_of_each_row(problems)
    for table in used:
        if own := [each for each in left_out if each.sheet is table.sheet]:
            findings.append(_left_out(table, own))
        findings += table_findings(table)
    updated = [each for each in dataset.tables if each.whole and each.kind in {table.kind for table in used}]
    for table in dict.fromkeys([*used, *updated]):
        if table.set_aside:
            findings.append(Finding("rows_set_aside", "data", _about(table, set_aside_line(table))))
    if ignored := [each for each in problems if not each.left_out]:
        text = Text("finding.cells_ignored", count=len(ignored), causes=count_causes(ignored))
        findings.append(Finding("cells_ignored", "data", text))
    findings += [
        Finding("tables_unused", "data", _about(table, Text("overview.summary", ledger=ledger.sheet.title)))
        for table, ledger in dataset.summaries.items()
        if ledger in used
    ]
    unused = [table for table in dataset.tables if table not in used and table.rows and table.kind != "pipes"]
    wanted = [each.sheet.title for each in unused if each.layout.kind and each.layout.kind.name in kinds]
    if wanted:
        findings.append(Finding("tables_unused", "data", Text("finding.tables_unused", tables=wanted), "warning"))
    if unknown := [each.sheet.title for each in unused if not each.layout.kind]:
        findings.append(Finding("tables_unused", "data", Text("finding.tables_unused", tables=unknown)))
    return findings


def source_lines(used: Sequence[Table]) -> list[Text]:
    return [
        Text("sheet.source", table=each.sheet.title, kind=Text(f"kind.{each.kind}"), rows=each.rows) for each in used
    ]
