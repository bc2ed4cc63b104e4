"""From the entries of each inspection to its three ranks and its 緊急度."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.analyses.common.surveys.columns import distinct_cells, is_named
from pipecare_gui.analyses.common.surveys.entries import Entries
from pipecare_gui.analyses.common.surveys.settings import UrgencySettings
from pipecare_gui.analyses.common.surveys.spans import USUAL_SPAN_M
from pipecare_gui.analyses.common.surveys.wording import RANKS, UNRANKED, bare, defect_named, survey_words
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.defects.urgency import A, C, Rules, rate_rank, urgency
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.stack import Stack

# These are ranked for the whole span, and all others for one pipe.
WHOLE_SPAN = ("corrosion", "sag")


class Grader:
    def __init__(self, rows: Stack, entries: Entries, settings: UrgencySettings) -> None:
        self.entries = entries
        self.rules = Rules(
            *(settings[f"urgency_{key}"] for key in ("share_a", "share_ab", "share_abc", "ranks_a", "ranks_b"))
        )
        whole = self.of_sort(WHOLE_SPAN[0]) | self.of_sort(WHOLE_SPAN[1])
        self.by_pipe = ~whole & ~self._named(settings, "urgency_uncounted")
        self.decisive = self.by_pipe & self._named(settings, "urgency_decisive")
        self.given_rate = _given_rate(rows)
        self.pipes = rows["pipe_count"]
        self.guessed_pipes = np.ceil(np.nan_to_num(rows["length_m"], nan=USUAL_SPAN_M) / settings.urgency_pipe_m)
        # A table of counts or marks may be open beside one of ranks.
        ranked, filled = (
            rows["table"][each] for each in (entries.counts[:, :, C:].any(axis=(1, 2)), entries.any_found)
        )
        self.is_ranked = ~np.isin(rows["table"], np.setdiff1d(filled, ranked)) & entries.recorded.any(axis=1)

    def of_sort(self, sort: str) -> NDArray[Any]:
        return np.array([defect.sort == sort for defect in self.entries.defects], dtype=bool)

    def _named(self, settings: UrgencySettings, key: str) -> NDArray[Any]:
        names: Sequence[str] = () if settings[key] in (None, "none") else settings[key]
        defects, named = self.entries.defects, np.zeros(len(self.entries.defects), dtype=bool)
        for name in names:
            usual = defect_named(name)
            own = np.array([is_named(each, name) or each.sort == usual.key for each in defects], dtype=bool)
            if not own.any() and usual.key != usual.sort:
                raise UserError("error.unknown_defect", key=key, name=name, names=[each.name for each in defects])
            named |= own
        return named

    def grade(self, worst: NDArray[Any] | None = None, pipes: float = 1.0) -> tuple[NDArray[Any], NDArray[Any]]:
        """Each inspection's three ranks, and its urgency. An entry with no rank counts as the lightest.

        To see what matters, `worst` marks entries to take as rank a, and `pipes` scales the guessed counts of pipes.
        """
        counts = self.entries.counts.copy()
        counts[:, :, C] += counts[:, :, UNRANKED]
        if worst is not None:
            counts[:, :, A] += worst
        rate = rate_rank(
            counts[:, self.by_pipe].sum(axis=1),
            np.where(self.pipes > 0, self.pipes, np.maximum(self.guessed_pipes * pipes, 1)),
            counts[:, self.decisive, A].sum(axis=1) > 0,
            self.rules,
        )
        spans = [(counts[:, self.of_sort(sort)].any(axis=1) * np.arange(4)).max(axis=1) for sort in WHOLE_SPAN]
        ranks = np.column_stack([*spans, np.where(self.given_rate > 0, self.given_rate, rate)])
        return ranks, urgency(ranks, self.rules)


def _given_rate(rows: Stack) -> NDArray[Any]:
    """The rank of 不良発生率 where the survey gives it, as the surveyor counted the pipes; else 0."""
    ranks = np.zeros(len(rows), dtype=np.int64)
    for index, table in enumerate(rows.tables):
        own = rows["table"] == index
        for at, header in enumerate(table.headers):
            if any(bare(header).endswith(word) for word in survey_words("rate")):
                places, cells = distinct_cells(table, at, rows["row"][own])
                read = np.array([RANKS.get(plain(cell), 0) for cell in cells], dtype=np.int64)
                ranks[own] = np.maximum(ranks[own], read[places])
    return ranks
