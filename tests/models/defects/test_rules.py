from itertools import product

import numpy as np
import pytest

from pipecare_gui.models.defects.urgency import URGENCIES, Rules, rate_rank, urgency


@pytest.mark.parametrize(
    ("pipes", "a", "b", "c", "rank"),
    [
        (25, 6, 3, 2, "A"),
        (35, 7, 0, 0, "A"),
        (25, 4, 5, 0, "B"),
        (25, 4, 6, 0, "A"),
        (25, 0, 1, 0, "B"),
        (25, 0, 0, 15, "B"),
        (25, 0, 0, 14, "C"),
        (25, 0, 0, 0, "-"),
    ],
)
def test_the_rank_of_the_defect_rate(pipes, a, b, c, rank):
    assert "-CBA"[rate_rank(np.array([[0, c, b, a]]), np.array([pipes]), np.array([False]), Rules())[0]] == rank


def test_every_three_ranks_give_their_urgency():
    def by_the_book(ranks):
        if ranks.count("A") >= 2:
            return "Ⅰ"
        if "A" in ranks or ranks.count("B") >= 2:
            return "Ⅱ"
        return "Ⅲ" if "B" in ranks or "C" in ranks else "劣化なし"

    found = urgency(np.array(list(product(range(4), repeat=3))), Rules())
    assert [URGENCIES[each] for each in found] == [by_the_book(ranks) for ranks in product("-CBA", repeat=3)]
