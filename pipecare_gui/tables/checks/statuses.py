"""Status words that the vocabulary does not know."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import mentions, plain
from pipecare_gui.tables.values.ambiguities import Ambiguities
from pipecare_gui.tables.values.statuses import is_known_status

MAX_QUESTIONS, MAX_NAMED = 6, 20
# What a status becomes once the user has said that it means out of service.
_GONE = "out of service"


def settle_statuses(
    values: Mapping[str, NDArray[Any]], header: str, ambiguities: Ambiguities
) -> tuple[NDArray[Any], list[Text]]:
    """A ledger's statuses after the user's answers, and a remark on the words that are too many to ask about."""
    codes, words = factorize(values["status"])
    counts, km = np.bincount(codes), np.bincount(codes, np.nan_to_num(values["length_m"])) / 1000
    unknown = [at for at in np.argsort(-km, kind="stable") if words[at] and not is_known_status(words[at])]
    settled = np.array(words, dtype=object)
    for at in unknown[:MAX_QUESTIONS]:
        topic = f"status:{plain(words[at])}"
        if ambiguities.ask(topic, "in_service", words[at], count=int(counts[at]), km=float(km[at])) == "gone":
            settled[at] = _GONE
    rest = unknown[MAX_QUESTIONS:]
    named = [Text("remark.word_and_km", word=words[at], km=float(km[at])) for at in rest[:MAX_NAMED]]
    remark = Text("remark.more_statuses", header=header, count=len(rest), km=float(km[rest].sum()), words=named)
    return settled[codes], [remark] if rest else []


def unknown_outcomes(statuses: NDArray[Any], header: str) -> list[Text]:
    """A remark on a repair book's statuses that say neither that the job was done nor that it was cancelled."""
    codes, words = factorize(statuses)
    counts = np.bincount(codes, minlength=len(words))
    unknown = [
        Text("problem.count", cause=words[at], count=int(counts[at]))
        for at in np.argsort(-counts, kind="stable")
        if words[at] and not mentions(words[at], "cancelled") and not mentions(words[at], "carried_out")
    ]
    return [Text("remark.break_statuses", header=header, words=unknown[:MAX_QUESTIONS])] if unknown else []
