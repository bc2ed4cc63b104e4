"""A setting is declared once. The form, --set and the workbook's settings sheet all come from that."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import SettingUsed
from pipecare_gui.tables.dates import parse_date


@dataclass(frozen=True)
class Setting:
    """Its label (with its unit), its help and the names of its choices are in the catalogue, under its key."""

    key: str
    # A "file" is one of the choices or a path. A "column" is one of the choices, a role or a header.
    type: Literal["choice", "whole", "number", "month", "column", "file"]
    default: Any = None  # None: worked out from the data or from the other settings
    choices: tuple[str, ...] = ()
    least: float = 0.0
    most: float = 0.0
    section: str = "basic"  # of the form. "shown" is the one that is not folded away

    @property
    def label(self) -> Text:
        return Text(f"setting.{self.key}")

    @property
    def help(self) -> Text:
        return Text(f"setting_help.{self.key}")

    def describe(self, value: Any) -> Words:
        if value in self.choices:
            return Text(f"choice.{self.key}_{value}")
        if self.type == "month":
            year, month = value // 10_000, value // 100 % 100
            return f"{year}-{month:02}" if month else str(year)
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    def parse(self, text: str) -> Any:
        typed = unicodedata.normalize("NFKC", text).strip()
        if typed.lower() in self.choices:
            return typed.lower()
        if self.type in ("column", "file"):
            return text.strip()
        try:
            if self.type == "month" and (stamp := parse_date(typed)):
                return stamp
            if self.type in ("whole", "number"):
                number = float(re.sub("[−ー‐]", "-", typed))
                if math.isfinite(number) and self.least <= number <= self.most:
                    if self.type == "number":
                        return number
                    if number.is_integer():
                        return int(number)
        except ValueError:
            pass
        raise UserError(
            f"error.setting_{self.type}", key=self.key, label=self.label, value=text, choices=list(self.choices),
            least=self.least, most=self.most,
        )  # fmt: skip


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

    def used(self, found: Mapping[str, Any]) -> list[SettingUsed]:
        """`found` has the values that the run worked out. A setting with no value played no part."""
        values = {key: self._given.get(key, found.get(key, self[key])) for key in self._declared}
        return [
            SettingUsed(key, self._declared[key].label, self._declared[key].describe(value), key in self._given)
            for key, value in values.items()
            if value is not None
        ]
