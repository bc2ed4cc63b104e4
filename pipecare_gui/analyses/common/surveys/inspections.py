"""The columns of a table with a row for each inspection."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.analyses.common.surveys.entries import Entries
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.models.defects.urgency import URGENCIES
from pipecare_gui.report.model import Column
from pipecare_gui.tables.stack import Stack

_SPAN_RANKS = np.array(["", "C", "B", "A"], dtype=object)
_RANKED = {"corrosion": "defect.corrosion", "sag": "defect.sag", "rate": "urgency.rate"}


def span_columns(rows: Stack, at: NDArray[Any]) -> list[Column]:
    places = {role: values[at] for role in ("route", "area") if (values := rows.text(role)) is not None}
    return [
        Column("pipe_id", Text("role.pipe_id"), rows["pipe_id"][at], width=14),
        *(Column(role, Text(f"role.{role}"), values, width=14) for role, values in places.items()),
        Column("inspected", Text("role.inspected"), rows["inspected"][at] // 10_000, "year", 10),
    ]


def urgency_columns(rows: Stack, ranks: NDArray[Any], derived: NDArray[Any], at: NDArray[Any]) -> list[Column]:
    # The scale's own names, so that the JSON is the same in either language. The last is for -1.
    labels = np.array([*URGENCIES, ""], dtype=object)
    shown = np.where(derived[at, None] >= 0, ranks[at], 0)
    return [
        Column("grade", Text("urgency.recorded"), rows["grade"][at], width=11),
        Column("urgency", Text("urgency.derived"), labels[derived[at]], width=11),
        *(
            Column(f"{key}_rank", Text(label), _SPAN_RANKS[shown[:, place]], width=11)
            for place, (key, label) in enumerate(_RANKED.items())
        ),
    ]


def found_column(entries: Entries, at: NDArray[Any], progress: Progress = silent) -> Column:
    """Such as "クラック b×2, 浸入水 c"."""
    found = np.full(len(at), "", dtype=object)
    for place, defect in enumerate(entries.defects):
        progress(0.97, Text("step.forecast"))
        counts = entries.counts[at, place]
        own = np.flatnonzero(counts.any(axis=1))
        # Counts are under 2^15, so each set of four is one number.
        codes = counts[own].clip(max=2**15 - 1).astype(np.int64) @ (2 ** (15 * np.arange(4, dtype=np.int64)))
        _, first, which = np.unique(codes, return_index=True, return_inverse=True)
        letters = "CBA" if defect.sort in _RANKED else "cba"
        words = np.array([_entry(defect.name, counts[own[row]], letters) for row in first], dtype=object)
        found[own] += np.where(found[own] == "", "", ", ").astype(object) + words[which]
    return Column("defects", Text("urgency.found"), found, width=48)


def _entry(name: str, counts: NDArray[Any], letters: str) -> str:
    parts = [
        letter + (f"×{count}" if count > 1 else "")
        for letter, count in zip(["", *letters], counts, strict=True)
        if count
    ]
    return " ".join([name, *filter(None, reversed(parts))])
