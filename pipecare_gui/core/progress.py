"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable

from pipecare_gui.core.text import Text

# Called with the share done and the present step. It raises Cancelled to stop the work, so call it often.
Progress = Callable[[float, Text], None]


class Cancelled(Exception):
    pass


def silent(share: float, step: Text) -> None:
    """The Progress of work that nobody watches."""


def part(progress: Progress, index: int, count: int) -> Progress:
    """The Progress of one of several equal parts of the work."""
    return lambda share, step: progress((index + share) / count, step)
