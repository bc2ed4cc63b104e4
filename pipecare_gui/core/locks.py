"""Waiting out the passing locks that virus scanners, indexers and sync programs put on files in Windows."""

import time
from collections.abc import Callable
from typing import TypeVar

_T = TypeVar("_T")
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.8)  # in seconds


def patiently(action: Callable[[], _T]) -> _T:
    """Does `action`, and tries again for three seconds while it raises PermissionError."""
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()
