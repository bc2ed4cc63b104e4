"""Made-up CCTV surveys with a known truth, in each of the layouts."""

import numpy as np
from scipy.special import gamma

from pipecare_gui.models.defects.onsets import Onsets

# Shape and scale of each defect's onset.
TRUTH = {
    "継手ズレ": (2.0, 25.0),
    "クラック": (2.0, 40.0),
    "浸入水": (2.0, 30.0),
    "腐食": (3.0, 60.0),
    "たるみ": (2.0, 62.0),
}
SPAN = ["管渠番号", "布設年度", "調査年度", "延長", "管種", "管本数"]


def true_mean(shape, scale):
    return scale * gamma(1 + 1 / shape)


def one_survey(rng, shape, scale, oldest, spans):
    age = rng.integers(1, oldest + 1, spans)
    return Onsets.of_one_survey(age, scale * rng.weibull(shape, spans) <= age)


def ranked_survey(spans=600, seed=3):
    """The cells that describe each span, and its rank (0 for sound, 3 for a) of each defect."""
    rng = np.random.default_rng(seed)
    age = rng.integers(1, 61, spans)
    onsets = np.array([scale * rng.weibull(shape, spans) for shape, scale in TRUTH.values()]).T
    ranks = np.clip(np.floor((age[:, None] - onsets) / 12) + 1, 0, 3).astype(int)
    return [[f"K{at}", 2020 - int(each), 2020, 30, "HP", 15] for at, each in enumerate(age)], ranks


def as_ranks(spans, ranks):
    return [
        [*SPAN, *TRUTH],
        *([*span, *(" cba"[each].strip() for each in own)] for span, own in zip(spans, ranks, strict=True)),
    ]


def as_counts(spans, ranks, header="{name}{rank}"):
    headers = [header.format(name=name, rank=rank) for name in TRUTH for rank in "abc"]
    counts = (ranks[:, :, None] == [3, 2, 1]).reshape(len(ranks), -1).astype(int).tolist()
    return [[*SPAN, *headers], *([*span, *own] for span, own in zip(spans, counts, strict=True))]


def as_list(spans, ranks):
    names = list(TRUTH)
    found = [[spans[at][0], names[defect], " cba"[ranks[at, defect]]] for at, defect in np.argwhere(ranks)]
    return {"調査": [SPAN, *spans], "異常": [["管渠番号", "異常項目", "ランク"], *found]}


def as_one_list(spans, ranks):
    """Each span's cells are repeated for each of its defects."""
    rows = [[*SPAN, "異常項目", "ランク"]]
    for span, own in zip(spans, ranks, strict=True):
        found = [[*span, name, " cba"[rank]] for name, rank in zip(TRUTH, own, strict=True) if rank]
        rows += found or [[*span, "異常なし" if len(rows) % 2 else "", ""]]
    return rows


def layouts(spans, ranks):
    """The sheets of a workbook, for each layout."""
    return {
        "ranks": {"調査": as_ranks(spans, ranks)},
        "counts": {"調査": as_counts(spans, ranks)},
        "list": as_list(spans, ranks),
        "one list": {"調査": as_one_list(spans, ranks)},
    }
