"""Whether Windows and Linux gave the same result."""

from collections.abc import Iterator
from typing import Any

from winbuild.tools import Failure

# Their C libraries round exp and log differently, and an optimiser then stops at a slightly different place.
TOLERANCE = 1e-4
# The difference between two numbers near zero is measured against this.
_SMALL = 1e-3
# With 1,000 effective draws, two chains' estimates are about 2% of a 90% range apart.
SHARE_OF_RANGE = 0.1


def _gaps(ours: Any, theirs: Any, place: str) -> Iterator[tuple[float, str]]:
    if isinstance(ours, dict) and isinstance(theirs, dict) and ours.keys() == theirs.keys():
        for key in ours:
            yield from _gaps(ours[key], theirs[key], f"{place}.{key}")
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        for index, pair in enumerate(zip(ours, theirs, strict=True)):
            yield from _gaps(pair[0], pair[1], f"{place}[{index}]")
    elif isinstance(ours, float) and isinstance(theirs, float):
        yield abs(ours - theirs) / max(abs(ours), abs(theirs), _SMALL), f"{place}: {ours} against {theirs}"
    elif ours != theirs:
        yield float("inf"), f"{place}: {str(ours)[:300]} against {str(theirs)[:300]}"


def require_same(name: str, windows: Any, linux: Any) -> str:
    """Text, counts and structure must be equal. It says how close the other numbers are."""
    gaps = list(_gaps(windows, linux, name))
    largest, where = max(gaps, default=(0.0, ""))
    if largest > TOLERANCE:
        raise Failure(f"Windows and Linux differ at {where}")
    return f"{name}: {len(gaps):,} numbers, largest relative difference {largest:.0e}"


def _estimates(result: Any) -> Iterator[dict[str, float]]:
    if isinstance(result, dict) and result.keys() == {"value", "low", "high"}:
        if None not in result.values():
            yield result
    elif isinstance(result, dict | list):
        for part in result.values() if isinstance(result, dict) else result:
            yield from _estimates(part)


def require_same_posterior(name: str, windows: Any, linux: Any) -> str:
    """A sampler magnifies the last digit until its draws are others, so only its estimates can be compared."""
    ours, theirs = list(_estimates(windows)), list(_estimates(linux))
    if not ours or len(ours) != len(theirs):
        raise Failure(f"Windows gave {len(ours)} estimates for {name}, and Linux {len(theirs)}.")
    pairs = zip(ours, theirs, strict=True)
    largest = max(abs(a["value"] - b["value"]) / max(b["high"] - b["low"], _SMALL) for a, b in pairs)
    said = f"{name}: {len(ours)} sampled estimates, at most {largest:.1%} of their ranges apart"
    if largest > SHARE_OF_RANGE:
        raise Failure(said)
    return said
