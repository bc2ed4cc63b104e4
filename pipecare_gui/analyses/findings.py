"""Making the findings of a Report."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import Finding, Topic


@dataclass(frozen=True)
class Phrases:
    """The findings of one topic that are worded in one section of the catalogue. With no key, the code is the key."""

    topic: Topic
    section: str

    def say(self, code: str, key: str = "", /, *, warn: object = False, **params: object) -> Finding:
        text = Text(f"{self.section}.{key or code}", **params)
        return Finding(code, self.topic, text, "warning" if warn else "info")

    def warn(self, code: str, key: str = "", /, **params: object) -> Finding:
        return self.say(code, key, warn=True, **params)


def first_few(items: Sequence[Words], most: int, rest_key: str) -> list[Words]:
    """For a list in a sentence. `rest_key` words the {count} of those that are not named."""
    return [*items[:most], Text(rest_key, count=len(items) - most)] if len(items) > most else list(items)
