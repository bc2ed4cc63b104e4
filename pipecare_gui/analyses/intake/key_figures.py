"""The few figures that show at a glance whether the files were read as they should be."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.analyses.intake.rehearsal import Rehearsal
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import KeyFigure
from pipecare_gui.tables.common.lookup import repeated
from pipecare_gui.tables.table import Table

MAX_FIGURES = 4


def key_figures(rehearsal: Rehearsal) -> list[KeyFigure]:
    """The networks and records that there are, then what was left out, and the age of a ledger if there is room."""
    found = [*_ledgers(rehearsal), *_records(rehearsal)]
    found.sort(key=lambda each: ("mains", "breaks", "sewers", "inspections", "wells").index(each.key))
    if len(found) > MAX_FIGURES:
        found = [each for each in found if each.key != "inspections"]
    used = [
        table
        for table in rehearsal.dataset.tables
        if table.kind and table.rows and not rehearsal.reviews[table].sums_up
    ]
    return [*found, *_undated(rehearsal), _left_out(rehearsal, used)][:MAX_FIGURES] if used else []


def _figure(key: str, value: float, unit: str, note: Text | str, decimals: int = 0) -> KeyFigure:
    label, units = Text(f"data_figure.{key}"), Text(f"data_figure.{unit}")
    return KeyFigure(key, label, value, unit=units, note=note, decimals=decimals)


def _usable(rehearsal: Rehearsal, tables: Sequence[Table], role: str) -> NDArray[Any]:
    """A role's values on the rows that are used."""
    parts = [np.zeros(0)]
    for table in tables:
        if role in table.records:
            lost = [each.row for each in rehearsal.reviews[table].problems if each.left_out]
            parts.append(table.records[role].to_numpy()[~table.records.index.isin(lost)])
    return np.concatenate(parts)


def _rows(rehearsal: Rehearsal, tables: Sequence[Table]) -> int:
    return sum(rehearsal.reviews[table].usable for table in tables)


def _years(stamps: NDArray[Any]) -> Text | str:
    years = stamps[stamps > 0] // 10_000
    if not len(years):
        return ""
    first, last = int(years.min()), int(years.max())
    return Text("data_figure.years", first=first, last=last) if first < last else Text("data_figure.year", year=first)


def _ledgers(rehearsal: Rehearsal) -> Iterator[KeyFigure]:
    water, sewer = (rehearsal.dataset.ledgers(network) for network in ("water", "sewer"))
    for key, tables in (("mains", water), ("sewers", [each for each in sewer if each not in water])):
        if tables:
            km = sum(rehearsal.reviews[table].usable_km for table in tables)
            laid = _years(_usable(rehearsal, tables, "installed"))
            note = Text("data_figure.rows_and_years", count=_rows(rehearsal, tables), years=laid)
            yield _figure(key, km, "km", note, decimals=1)


def _records(rehearsal: Rehearsal) -> Iterator[KeyFigure]:
    filled = rehearsal.dataset.filled
    if books := filled("breaks"):
        counts = _usable(rehearsal, books, "breaks")
        total = _rows(rehearsal, books) + float(np.nansum(counts - 1))
        yield _figure("breaks", total, "breaks_unit", _years(_usable(rehearsal, books, "date")))
    elif totals := filled("break_counts") or filled("yearly_totals"):
        total = float(np.nansum(_usable(rehearsal, totals, "breaks")))
        yield _figure("breaks", total, "breaks_unit", _years(_usable(rehearsal, totals, "year")))
    if surveys := [*filled("inspections"), *filled("grade_pairs")]:
        years = _years(_usable(rehearsal, surveys, "inspected"))
        yield _figure("inspections", _rows(rehearsal, surveys), "inspections_unit", years)
        if not rehearsal.dataset.ledgers("sewer") and (km := _surveyed_km(rehearsal, surveys)):
            yield _figure("sewers", km, "km", _years(_usable(rehearsal, surveys, "installed")), decimals=1)
    if logs := filled("well_log"):
        wells = len(set(_usable(rehearsal, logs, "well_id")) - {""})
        note = Text(
            "data_figure.records_and_years",
            count=_rows(rehearsal, logs),
            years=_years(_usable(rehearsal, logs, "date")),
        )
        yield _figure("wells", wells, "wells_unit", note)


def _surveyed_km(rehearsal: Rehearsal, surveys: Sequence[Table]) -> float:
    """A span that was inspected twice counts once."""
    ids, metres = (_usable(rehearsal, surveys, role) for role in ("pipe_id", "length_m"))
    return float(np.nansum(metres[~repeated(ids) | (ids == "")] if len(ids) == len(metres) > 0 else metres)) / 1000


def _undated(rehearsal: Rehearsal) -> Iterator[KeyFigure]:
    ledgers = rehearsal.dataset.filled("pipes")
    years, metres = (_usable(rehearsal, ledgers, role) for role in ("installed", "length_m"))
    if len(years) == len(metres) and (unknown := float(np.nansum(metres[np.isnan(years)]))):
        share = Text("data_figure.share", share=100 * unknown / np.nansum(metres))
        yield _figure("undated", unknown / 1000, "km", share, decimals=1)


def _left_out(rehearsal: Rehearsal, tables: Sequence[Table]) -> KeyFigure:
    rows = sum(table.rows for table in tables)
    km = sum(rehearsal.reviews[table].left_out_km for table in tables if table.kind == "pipes")
    note = Text("data_figure.of_rows_and_km", rows=rows, km=km) if km else Text("data_figure.of_rows", rows=rows)
    return _figure("left_out", rows - _rows(rehearsal, tables), "rows_unit", note)
