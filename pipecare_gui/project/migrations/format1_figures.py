"""The key figures of a format 1 result, from its JSON."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from pipecare_gui.analyses.framework.key_figures import key_figure
from pipecare_gui.report.model import KeyFigure, Report

_TOP_MAINS = 20


def _breaks(report: Report) -> Iterator[KeyFigure]:
    yield key_figure("breaks_used", report.figures["used"]["breaks"])
    for each in report.figures["forecast"][:2]:
        yield key_figure("breaks", each["breaks"], year=each["year"])
    yield key_figure("mains", report.figures["used"]["pipes"])
    if (ranking := report.grid("pipes")) is not None:
        ids = next(column.values for column in ranking.columns if column.key == "pipe_id")
        for place, name in enumerate(ids[:_TOP_MAINS], 1):
            yield replace(key_figure("rank", place, pipe=name), is_rank=True)


def _grades(report: Report) -> Iterator[KeyFigure]:
    for group in report.figures["groups"]:
        yield key_figure("life", list(group["years_to"])[-1], group=group["name"], grade=report.figures["grades"][-1])
    for group in report.figures["groups"]:
        yield key_figure("spans", group["pipes"], group=group["name"])


def _defects(report: Report) -> Iterator[KeyFigure]:
    for group in report.figures["groups"]:
        for defect in group["defects"]:
            yield key_figure("onset", defect["mean"], group=group["name"], defect=defect["name"])


def _wells(report: Report) -> Iterator[KeyFigure]:
    for well in report.figures["wells"]:
        yield key_figure("health", None if well["health"] is None else 100 * well["health"], well=well["well_id"])


def _programme(report: Report) -> Iterator[KeyFigure]:
    for each in report.figures["years"]:
        yield key_figure("inspection", each["length_m"], year=each["year"])


def _renewal(report: Report) -> Iterator[KeyFigure]:
    years = next(each["years"] for each in report.figures["scenarios"] if each["name"] == "risk")
    for each in years[:2] + years[2:][-2:]:
        key, scale = ("breaks", 1) if each.get("breaks") is not None else ("share_bad", 100)
        value = each[key]["value"] if isinstance(each[key], dict) else each[key]
        yield key_figure(f"renewed_{key}", scale * value, year=each["year"])


_FIGURES: dict[str, Callable[[Report], Iterator[KeyFigure]]] = {
    "breaks": _breaks,
    "grades": _grades,
    "defects": _defects,
    "wells": _wells,
    "programme": _programme,
    "renewal": _renewal,
    "sewer_renewal": _renewal,
}


def key_figures(report: Report) -> list[KeyFigure]:
    return list(_FIGURES[report.analysis](report))
