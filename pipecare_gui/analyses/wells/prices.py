"""The paper's cost coefficients, from prices that staff can give."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.wells.declaration import WellsSettings
from pipecare_gui.core.currency import names_yen
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.wells.control import Costs

# In yen. They are there to show the form at work, and a warning names each one that was used.
EXAMPLES = {"cost_inspection": 150_000.0, "cost_light": 1_000_000.0, "cost_thorough": 2_500_000.0, "cost_failure": 15e6}
RESTORES = {"restores_light": 0.05, "restores_thorough": 0.2}
COEFFICIENTS = ("cost_clean_fixed", "cost_clean_linear", "cost_clean_square")
# No emergency costs less than this in yen, so smaller figures with no currency are in some unit of the user's own.
_LEAST_YEN = 100_000


@dataclass(frozen=True)
class Logged:
    """Middle values from the log; NaN where it has none."""

    inspection: float = math.nan
    cleaning: float = math.nan
    amount: float = math.nan  # of health that a cleaning won back


@dataclass(frozen=True)
class Prices:
    costs: Costs
    currency: str | None  # None for yen, and "" for none
    found: dict[str, Any]  # the value of each setting that played a part
    examples: list[str]  # the settings that fell back on EXAMPLES
    from_log: list[str]

    @property
    def scale(self) -> float:
        """Yen are counted in thousands, as budgets count them."""
        return 1000.0 if self.currency is None else 1.0

    @property
    def unit(self) -> Words:
        return Text("wells_money.thousand_yen") if self.currency is None else self.currency or Text("wells_money.own")

    @property
    def decimals(self) -> int:
        return 0 if max(self.costs.failure, float(self.costs.cleaning(1.0))) >= 1000 * self.scale else 2

    @property
    def caveat(self) -> Words:
        """For any sentence with an amount in it."""
        return Text("wells_money.assumed") if self.examples else ""

    def say(self, amount: float) -> Words:
        """To three significant digits."""
        return self._say(float(f"{amount:.3g}"))

    def printed(self, amount: float) -> float:
        """As a budget request rounds it."""
        return round(amount / self.scale, self.decimals) * self.scale

    def say_exactly(self, amount: float) -> Words:
        """For an amount that a budget paper also has in a table."""
        return self._say(self.printed(amount))

    def _say(self, rounded: float) -> Words:
        if self.currency is None:
            return Text("wells_money.yen", thousands=rounded / 1000)
        return f"{rounded:,.12g} {self.currency}".strip()


def cleaning_curve(light: float, light_wins: float, thorough: float, thorough_wins: float) -> tuple[float, ...]:
    """The fixed, linear and square terms. Of the curves through both prices with no term below 0, the middle one.

    There is none if price rises faster than the square of the amount. Then the square term alone meets the thorough
    price.
    """
    slope, span = (thorough - light) / (thorough_wins - light_wins), light_wins + thorough_wins
    straight_fixed, product = light - slope * light_wins, light_wins * thorough_wins
    least, most = max(0.0, -straight_fixed / product), slope / span
    if least > most:
        return 0.0, 0.0, thorough / thorough_wins**2
    square = (least + most) / 2
    return straight_fixed + square * product, slope - square * span, square


def make_prices(settings: WellsSettings, logged: Logged) -> Prices:
    found: dict[str, Any] = {key: settings[key] if settings.given(key) else usual for key, usual in EXAMPLES.items()}
    from_log = []
    if logged.inspection > 0 and not settings.given("cost_inspection"):
        found["cost_inspection"] = logged.inspection
        from_log.append("cost_inspection")
    quotes = ("cost_light", "cost_thorough")
    if any(map(settings.given, COEFFICIENTS)):
        if clash := [key for key in (*quotes, *RESTORES) if settings.given(key)]:
            raise UserError("error.two_cleaning_costs", key=clash[0], label=Text(f"wells_setting.{clash[0]}"))
        curve = tuple(settings[key] or 0.0 for key in COEFFICIENTS)
        found = {key: value for key, value in found.items() if key not in quotes}
    else:
        wins = _pair(settings, RESTORES)
        prices = _pair(settings, {key: EXAMPLES[key] for key in quotes})
        if wins[0] >= wins[1] or prices[0] > prices[1]:
            raise UserError("error.light_above_thorough")
        curve = cleaning_curve(prices[0], wins[0], prices[1], wins[1])
        if logged.cleaning > 0 and not any(map(settings.given, quotes)):
            usual = logged.amount if logged.amount > 0 else sum(wins) / 2
            factor = logged.cleaning / float(Costs(0, 0, *curve).cleaning(usual))
            prices = [float(f"{factor * price:.3g}") for price in prices]
            curve = cleaning_curve(prices[0], wins[0], prices[1], wins[1])
            from_log += quotes
        found |= dict(zip((*quotes, *RESTORES), (*prices, *np.minimum(wins, 1.0).tolist()), strict=True))
    examples = [key for key in EXAMPLES if key in found and not settings.given(key) and key not in from_log]
    costs = Costs(found["cost_inspection"], found["cost_failure"], *curve)
    typed = settings.currency or ""
    is_yen = names_yen(typed) or (not typed and max(costs.failure, float(costs.cleaning(0.2))) >= _LEAST_YEN)
    found |= dict(zip(COEFFICIENTS, curve, strict=True)) | {"currency": Money().currency if is_yen else None}
    return Prices(costs, None if is_yen else typed, found, examples, from_log)


def _pair(settings: WellsSettings, usual: dict[str, float]) -> list[float]:
    """A light and a thorough figure. Where only one is given, the other keeps its usual proportion to it."""
    factor = next((settings[key] / value for key, value in usual.items() if settings.given(key)), 1.0)
    return [settings[key] if settings.given(key) else factor * value for key, value in usual.items()]
