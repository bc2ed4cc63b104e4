"""The unit in which a budget paper gives its amounts."""

from dataclasses import dataclass

from pipecare_gui.core.currency import YEN
from pipecare_gui.core.text import Text, Words

# Amounts that are all smaller than this are in some large unit, and need decimals.
SMALL = 100


@dataclass(frozen=True)
class AmountUnit:
    name: Words
    same_as: str | None  # what it has in common with other spellings. None where the user named no currency
    size: float = 1.0  # in whole units of the currency

    @classmethod
    def of(cls, currency: str) -> "AmountUnit":
        """The unit for a Spending's currency. Yen are counted in thousands, as a budget request counts them."""
        if currency == YEN:
            return cls(Text("budget.thousand_yen"), YEN, 1000.0)
        return cls(currency or Text("budget.own_unit"), currency.strip().lower() or None)

    def say(self, amount: float) -> Text:
        amount /= self.size
        number = f"{amount:,.0f}" if amount >= SMALL else f"{amount:.3g}"
        return Text("budget.amount", amount=number, unit=self.name if self.same_as else "")
