"""What a column of ids is, by its values."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from pipecare_gui.tables.common.vocabulary import cell_text, plain

_LAST_NUMBER = re.compile(r"(\d{1,15})(?:\.0+)?\D*$")
# Of the steps from one row to the next, the share that a running number takes in order. Rows get deleted or moved.
_IN_ORDER = 0.8


def counts_up(cells: Iterable[Any]) -> bool:
    """Whether a column numbers its rows, upwards or downwards. It may have gaps, and may start again each year."""
    found = [_LAST_NUMBER.search(plain(cell_text(cell))) for cell in cells if cell != ""]
    numbers = np.array([int(each[1]) for each in found if each], dtype=np.int64)
    if len(numbers) < max(2, _IN_ORDER * len(found)):
        return False
    return any(
        ((steps == 1) | ((steps > 1) & (steps <= 3)) | (later == 1)).mean() >= _IN_ORDER and (steps == 1).mean() >= 0.5
        for steps, later in ((np.diff(numbers), numbers[1:]), (-np.diff(numbers), numbers[:-1]))
    )
