"""Where a column can be read in more than one way: the question for the user, and what is done until they answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pipecare_gui.core.text import Text

# Project files keep these names.
OPTIONS = {
    "day_order": ("day_first", "month_first"),
    "short_years": ("unread", "showa", "heisei", "reiwa", "year_first", "day_first", "month_first"),
    "decimal": ("comma", "point"),
    "unit": ("mm", "cm", "m", "km"),
    "dash": ("unknown", "sound"),
}


@dataclass(frozen=True)
class Ambiguity:
    topic: str
    options: tuple[str, ...]
    taken: str
    answered: bool
    example: str

    def question(self, header: str) -> Text:
        return Text(f"doubt.{self.topic}", header=header, example=self.example)

    def option(self, name: str) -> Text:
        return Text(f"option.{name}")

    def notice(self, table: str, header: str) -> Text:
        return Text(
            "notice.doubt", table=table, question=self.question(header), taken=self.option(self.taken),
            remedy=Text(f"doubt_remedy.{self.topic}"),
        )  # fmt: skip


@dataclass
class Ambiguities:
    """Those of one column. An answer counts only where the cells leave the matter open."""

    answers: Mapping[str, str] = field(default_factory=dict)
    raised: list[Ambiguity] = field(default_factory=list)

    def ask(self, topic: str, guess: str, example: str, options: tuple[str, ...] = ()) -> str:
        options = options or OPTIONS[topic]
        answered = self.answers.get(topic) in options
        self.raised.append(Ambiguity(topic, options, self.answers[topic] if answered else guess, answered, example))
        return self.raised[-1].taken
