"""Where a column can be read in more than one way: the question for the user, and what is done until they answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pipecare_gui.core.text import Text, catalogue

# Project files keep these names. A topic that is asked about one value is written "stand_in:1900".
OPTIONS = {
    "day_order": ("day_first", "month_first"),
    "short_years": ("unread", "showa", "heisei", "reiwa", "year_first", "day_first", "month_first"),
    "decimal": ("comma", "point"),
    "unit": ("mm", "cm", "m", "km", "in", "ft", "degrees"),
    "feet": ("ft", "m"),
    "dash": ("unknown", "sound"),
    "length": ("from_column", "from_lines"),
    "stand_in": ("stand_in", "real"),
    "too_early": ("stand_in", "real"),
    "status": ("in_service", "gone"),
}


def options_of(topic: str) -> tuple[str, ...]:
    return OPTIONS[topic.partition(":")[0]]


@dataclass(frozen=True)
class Ambiguity:
    topic: str
    options: tuple[str, ...]
    taken: str
    answered: bool
    example: str
    facts: Mapping[str, object] = field(default_factory=dict)  # more parameters for its wording
    sure: bool = False  # the guess is safe: it can be overruled, but the user need not look at it

    @property
    def is_open(self) -> bool:
        return not (self.answered or self.sure)

    @property
    def sort(self) -> str:
        return self.topic.partition(":")[0]

    def question(self, header: str) -> Text:
        return Text(f"doubt.{self.sort}", header=header, example=self.example, **self.facts)

    def option(self, name: str) -> Text:
        return Text(f"option.{name}")

    def outcome(self, table: str, header: str) -> Text | None:
        """What was done, for the topics and options that have a sentence of their own."""
        key = f"taken.{self.sort}_{self.taken}"
        return Text(key, table=table, header=header, example=self.example, **self.facts) if key in catalogue() else None

    def notice(self, table: str, header: str) -> Text:
        return self.outcome(table, header) or Text(
            "notice.doubt", table=table, question=self.question(header), taken=self.option(self.taken),
            remedy=Text(f"doubt_remedy.{self.sort}"),
        )  # fmt: skip


def is_question(notice: Text) -> bool:
    """Whether a notice only repeats an Ambiguity, for the places where that cannot be answered."""
    return notice.key == "notice.doubt" or notice.key.startswith("taken.")


@dataclass
class Ambiguities:
    """Those of one column. An answer counts only where the cells leave the matter open."""

    answers: Mapping[str, str] = field(default_factory=dict)
    raised: list[Ambiguity] = field(default_factory=list)

    def ask(
        self, topic: str, guess: str, example: str, options: tuple[str, ...] = (), sure: bool = False, **facts: object
    ) -> str:
        options = options or options_of(topic)
        answered = self.answers.get(topic) in options
        taken = self.answers[topic] if answered else guess
        self.raised.append(Ambiguity(topic, options, taken, answered, example, facts, sure))
        return taken
