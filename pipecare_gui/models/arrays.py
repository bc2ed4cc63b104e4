"""Names shared by the models."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import NDArray

Array = NDArray[Any]
# Long work calls this often. It raises to stop the work.
Check = Callable[[], None]

# Every range holds 90%: it leaves TAIL on each side, which is Z90 standard deviations of a normal.
TAIL = 0.05
Z90 = 1.6448536269514722


class Band(NamedTuple):
    """Estimates, with the two ends of their ranges."""

    value: Array
    low: Array
    high: Array

    def at(self, place: Any) -> "Band":
        return Band(self.value[place], self.low[place], self.high[place])

    def estimate(self, at: Any = ()) -> dict[str, float]:
        """One of them, as the JSON has it."""
        return {name: float(values[at]) for name, values in self._asdict().items()}
