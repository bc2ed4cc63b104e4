"""Making the findings of a Report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pipecare_gui.core.text import Text, Words, catalogue
from pipecare_gui.report.model import Finding, Topic


@dataclass(frozen=True)
class Phrases:
    """The findings of one topic that are worded in one section of the catalogue.

    With no key, the code is the key. KEY_advice and KEY_official, where the section has them, are the finding's
    `advice` and its `official` wording.
    """

    topic: Topic
    section: str

    def say(self, code: str, key: str = "", /, *, warn: object = False, **params: object) -> Finding:
        text = Text(f"{self.section}.{key or code}", **params)

        def variant(ending: str) -> Words:
            return Text(f"{text.key}_{ending}", **params) if f"{text.key}_{ending}" in catalogue() else ""

        level: Literal["warning", "info"] = "warning" if warn else "info"
        return Finding(code, self.topic, text, level, advice=variant("advice"), official=variant("official"))

    def detail(self, code: str, key: str = "", /, **params: object) -> Finding:
        """A finding for a specialist: the window folds it away, and the brief leaves it out."""
        return replace(self.say(code, key, **params), place="detail")

    def essential(self, code: str, key: str = "", /, *, warn: object = False, **params: object) -> Finding:
        """A finding that the brief never cuts, such as how the forecast did on past records."""
        return replace(self.say(code, key, warn=warn, **params), essential=True)

    def warn(self, code: str, key: str = "", /, **params: object) -> Finding:
        return self.say(code, key, warn=True, **params)


def first_few(items: Sequence[Words], most: int, rest_key: str) -> list[Words]:
    """The first `most` items, for a sentence. `rest_key` words the {count} of those that are not named."""
    return [*items[:most], Text(rest_key, count=len(items) - most)] if len(items) > most else list(items)
