"""What the spending of the plans has in common."""

from collections.abc import Sequence
from typing import Literal

from pipecare_gui.core.text import Text


def km_quantity(metres: Sequence[float]) -> Text:
    """The length of the first year and of the average year, given that of each year."""
    return Text("budget.km", first=metres[0] / 1000, average=sum(metres) / len(metres) / 1000)


def price_basis(any_assumed: bool, any_own: bool) -> Literal["own", "mixed", "assumed"]:
    return "own" if not any_assumed else "mixed" if any_own else "assumed"
