"""Names shared by the models."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

Array = NDArray[Any]

# Every range holds 90%: it leaves TAIL on each side, which is Z90 standard deviations of a normal.
TAIL = 0.05
Z90 = 1.6448536269514722


class Band(NamedTuple):
    """Estimates, with the two ends of their ranges."""

    value: Array
    low: Array
    high: Array

    def estimate(self, at: Any = ()) -> dict[str, float]:
        """One of them, as the JSON has it."""
        return {name: float(values[at]) for name, values in self._asdict().items()}
