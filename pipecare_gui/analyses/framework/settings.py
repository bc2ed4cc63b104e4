"""A setting is declared once. The form, --set and the workbook's settings sheet all come from that."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import LANGUAGES, Text, Words, render
from pipecare_gui.report.model import SettingUsed


@dataclass(frozen=True)
class Setting:
    """Its label (with its unit), its help and the names of its choices are in the catalogue, under its scope."""

    key: str
    # A "share" is 0.05 or 5%, and the form shows it in percent. A "file" is one of the choices or a path.
    # A "column" is one of the choices, a role or a header.
    # "columns" are roles or headers, "list" is any words and "numbers" any numbers, all separated by commas.
    type: Literal[
        "choice", "whole", "number", "share", "month", "column", "columns", "list", "numbers", "text", "file"
    ]  # fmt: skip
    default: Any = None  # None: worked out from the data or from the other settings
    choices: tuple[str, ...] = ()
    least: float = 0.0
    most: float = 0.0
    section: str = "basic"  # of the form. "shown" is the one that is not folded away
    role: str = ""  # that its "columns" are given, so that their table is recognised
    scope: str = ""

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


def declare(scope: str, *settings: Setting) -> tuple[Setting, ...]:
    """The catalogue has their words in [SCOPE_setting], [SCOPE_help], [SCOPE_choice] and [SCOPE_section]."""
    return tuple(replace(setting, scope=setting.scope or scope) for setting in settings)


class Settings:
    """The values of a run. Blank text means the default."""

    def __init__(self, declared: Sequence[Setting], typed: Mapping[str, str]) -> None:
        self._declared = {setting.key: setting for setting in declared}
        for key in typed:
            if key not in self._declared:
                raise UserError("error.unknown_setting", key=key, keys=list(self._declared))
        self._given = {key: self._declared[key].parse(text) for key, text in typed.items() if text.strip()}

    def __getitem__(self, key: str) -> Any:
        return self._given.get(key, self._declared[key].default)

    def given(self, key: str) -> bool:
        return key in self._given

    def used(self, found: Mapping[str, Any]) -> list[SettingUsed]:
        """`found` has the values that the run worked out. A setting with no value played no part."""
        values = {key: self._given.get(key, found.get(key, self[key])) for key in self._declared}
        return [
            SettingUsed(key, self._declared[key].label, self._declared[key].describe(value), key in self._given)
            for key, value in values.items()
            if value is not None
        ]
