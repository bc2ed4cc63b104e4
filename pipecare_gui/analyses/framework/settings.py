"""A setting is declared once. The form, --set and the workbook's settings sheet all come from that."""

import math
import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, Self, TypedDict, TypeVar, Unpack, overload

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import LANGUAGES, Text, Words, render
from pipecare_gui.report.model import SettingUsed

InRequest = Literal["", "top", "prices"]
Value = TypeVar("Value", covariant=True)
Default = TypeVar("Default")
Other = TypeVar("Other", bound="Settings")


@dataclass(frozen=True)
class Setting(Generic[Value]):
    """One attribute of a Settings class, made by `whole`, `number`, `choice` or another function of this module.

    Its label (with its unit), its help and the names of its choices are in the catalogue, under its scope.
    """

    type: Literal[
        "choice", "whole", "number", "share", "month", "column", "columns", "list", "numbers", "text", "file"
    ]  # fmt: skip
    default: Any = None  # None: worked out from the data or from the other settings
    choices: tuple[str, ...] = ()
    least: float = 0.0
    most: float = 0.0
    section: str = "basic"  # of the form. "shown" is the one that is not folded away
    role: str = ""  # that its "columns" are given, so that their table is recognised
    is_money: bool = False  # the form shows the currency beside it
    ends_records: bool = False  # it would shut later records out, so adding a year clears it
    in_request: InRequest = ""  # the Budget request tab asks for it: in its top row, or among the prices
    key: str = ""  # its name in the class
    scope: str = ""  # that of the class that first declared it

    @overload
    def __get__(self, settings: None, owner: object) -> Self: ...
    @overload
    def __get__(self, settings: "Settings", owner: object) -> Value: ...
    def __get__(self, settings: "Settings | None", owner: object) -> Any:
        return self if settings is None else settings[self.key]

    def moved(self, section: str) -> Self:
        """The same setting in another section of a form."""
        return replace(self, section=section)

    @property
    def label(self) -> Text:
        return Text(f"{self.scope}_setting.{self.key}")

    @property
    def help(self) -> Text:
        return Text(f"{self.scope}_help.{self.key}")

    def describe(self, value: Any) -> Words:
        if isinstance(value, Text):
            return value
        if isinstance(value, list | tuple):
            return ", ".join(f"{each:.12g}" if isinstance(each, float) else str(each) for each in value)
        if value in self.choices:
            return Text(f"{self.scope}_choice.{self.key}_{value}")
        if self.type == "share":
            return f"{100 * value:.4g}%"
        if self.type == "month":
            year, month = value // 10_000, value // 100 % 100
            return f"{year}-{month:02}" if month else str(year)
        return (
            f"{value:,.0f}"
            if isinstance(value, float) and abs(value) >= 1e4
            else f"{value:.6g}"
            if isinstance(value, float)
            else str(value)
        )

    def parse(self, text: str) -> Any:
        """The value of what was typed. Raises UserError with what would be accepted."""
        typed = unicodedata.normalize("NFKC", text).strip()
        if typed.lower() in self.choices:
            return typed.lower()
        if self.type == "text":
            # It has no list to pick from, so a choice is typed in the words that the form shows.
            for choice in self.choices:
                if typed.lower() in (render(self.describe(choice), language).lower() for language in LANGUAGES):
                    return choice
        if self.type in ("column", "text", "file"):
            return text.strip()
        if self.type in ("columns", "list"):
            return tuple(filter(None, (part.strip() for part in re.split("[,、，]", text))))
        try:
            if self.type == "month" and (stamp := _stamp(typed)):
                return stamp
            if self.type in ("number", "share"):
                return self._number(typed)
            if self.type == "numbers":
                return tuple(self._number(part) for part in re.split("[,、]", typed))
            if self.type == "whole" and self._number(typed).is_integer():
                return int(self._number(typed))
        except ValueError:
            pass
        scale = 100 if self.type == "share" else 1
        raise UserError(
            f"error.setting_{self.type}", key=self.key, label=self.label, value=text, choices=list(self.choices),
            least=scale * self.least, most=scale * self.most,
        )  # fmt: skip

    def _number(self, typed: str) -> float:
        """Also as 1,200,000, and as 5% where the setting is a share."""
        digits = re.sub(r"(?<=\d),(?=\d{3}(\D|$))", "", typed) if typed[:1] != "0" else typed
        digits = re.sub("[−ー‐]", "-", digits)
        number = float(digits[:-1]) / 100 if digits.endswith("%") and self.type == "share" else float(digits)
        if not (math.isfinite(number) and self.least <= number <= self.most):
            raise ValueError(typed)
        return number


def _stamp(typed: str) -> int | None:
    # Imported late, as the declarations are read before the window appears.
    from pipecare_gui.tables.values.dates import parse_date

    return parse_date(typed)


class Options(TypedDict, total=False):
    choices: tuple[str, ...]
    least: float
    most: float
    section: str
    role: str
    is_money: bool
    ends_records: bool
    in_request: InRequest


def whole(default: Default, **options: Unpack[Options]) -> Setting[int | Default]:
    return Setting("whole", default, **options)


def number(default: Default, **options: Unpack[Options]) -> Setting[float | Default]:
    return Setting("number", default, **options)


def share(default: Default, **options: Unpack[Options]) -> Setting[float | Default]:
    """A fraction, typed as 0.05 or 5%. The form shows it in percent."""
    return Setting("share", default, **options)


def month(default: Default, **options: Unpack[Options]) -> Setting[int | Default]:
    """A year or a month, as the number yyyymmdd with 00 for what was not given."""
    return Setting("month", default, **options)


def choice(default: Default, **options: Unpack[Options]) -> Setting[str | Default]:
    return Setting("choice", default, **options)


def text(default: Default, **options: Unpack[Options]) -> Setting[str | Default]:
    return Setting("text", default, **options)


def file(default: Default, **options: Unpack[Options]) -> Setting[str | Default]:
    """One of the choices, or a path."""
    return Setting("file", default, **options)


def column(default: Default, **options: Unpack[Options]) -> Setting[str | Default]:
    """One of the choices, a role or a header."""
    return Setting("column", default, **options)


def columns(default: Default, **options: Unpack[Options]) -> Setting[Sequence[str] | Default]:
    """Roles or headers, separated by commas. One of the choices stays a plain str."""
    return Setting("columns", default, **options)


def word_list(default: Default, **options: Unpack[Options]) -> Setting[Sequence[str] | Default]:
    """Any words, separated by commas. One of the choices stays a plain str."""
    return Setting("list", default, **options)


def numbers(default: Default, **options: Unpack[Options]) -> Setting[Sequence[float] | Default]:
    """Numbers separated by commas."""
    return Setting("numbers", default, **options)


def _folded(settings: Iterable[Setting[Any]], taken: Collection[str]) -> list[Setting[Any]]:
    """Another analysis's settings, out of the first view, and without those that are declared already."""
    kept = [setting for setting in settings if setting.key not in taken]
    for at in reversed(range(len(kept) - 1)):
        if kept[at].section == "shown":
            kept[at] = kept[at].moved(kept[at + 1].section)
    return kept


def _last_change(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return None


class Settings:
    """The values of a run, parsed from what was typed. Blank text means the default.

    A subclass declares each setting as an attribute, in the order of its form:

        class PlanSettings(Settings, scope="plan", borrows=[ForecastSettings]):
            years = whole(10, least=1, most=100)

    The catalogue has their words in [SCOPE_setting], [SCOPE_help], [SCOPE_choice] and [SCOPE_section]. A plan also
    takes the settings of the forecasts that it `borrows`, and hands them on with `borrow`.
    """

    declared: ClassVar[tuple[Setting[Any], ...]] = ()

    def __init_subclass__(cls, scope: str = "", borrows: Sequence[type["Settings"]] = ()) -> None:
        own = {
            key: replace(each, key=key, scope=each.scope or scope)
            for key, each in vars(cls).items()
            if isinstance(each, Setting)
        }
        inherited = {each.key: own.pop(each.key, each) for each in cls.declared}
        borrowed = _folded((each for other in borrows for each in other.declared), {*own, *inherited})
        cls.declared = (*own.values(), *inherited.values(), *borrowed)
        for setting in cls.declared:
            setattr(cls, setting.key, setting)

    def __init__(self, typed: Mapping[str, str]) -> None:
        self._declared = {setting.key: setting for setting in self.declared}
        for key in typed:
            if key not in self._declared:
                raise UserError("error.unknown_setting", key=key, keys=list(self._declared))
        self._typed = {key: words for key, words in typed.items() if words.strip()}
        self._given = {key: self._declared[key].parse(words) for key, words in self._typed.items()}

    def borrow(self, other: type[Other], but: Collection[str] = ()) -> Other:
        """These values as a forecast declares them. The keys in `but` mean something else to the plan."""
        keys = {each.key for each in other.declared}.difference(but)
        return other({key: words for key, words in self._typed.items() if key in keys})

    def fingerprint(self, but: Collection[str] = ()) -> Hashable:
        """A key for a Memo. It changes with any setting not in `but`, and with any file that one of those names."""
        given = {key: value for key, value in sorted(self._given.items()) if key not in but}
        files = [Path(value) for key, value in given.items() if self._declared[key].type == "file"]
        return (*given.items(), *map(_last_change, files))

    def __getitem__(self, key: str) -> Any:
        """The value for a key that is itself worked out. Otherwise use the attribute, which has a type."""
        return self._given.get(key, self._declared[key].default)

    def given(self, key: str) -> bool:
        return key in self._given

    def used(self, found: Mapping[str, Any]) -> list[SettingUsed]:
        """The settings for a Report. `found` has the values that the run worked out.

        A setting with no value played no part.
        """
        values = {key: self._given.get(key, found.get(key, self[key])) for key in self._declared}
        return [
            SettingUsed(key, self._declared[key].label, self._declared[key].describe(value), key in self._given)
            for key, value in values.items()
            if value is not None
        ]
