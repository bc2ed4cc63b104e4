"""Amounts as a budget paper writes them: in millions in English, in 万 and 億 in Japanese."""

from dataclasses import dataclass

from pipecare_gui.core.text import Text, Words

YEN = Text("money.yen")


@dataclass(frozen=True)
class Money:
    currency: Words = YEN

    @classmethod
    def named(cls, currency: str | None) -> "Money":
        """In the currency that was typed, or in yen."""
        return cls(currency or YEN)

    def say(self, amount: float) -> Text:
        """To three digits, or to four where that is exact, as a typed budget may be."""
        if amount >= 1e6 and amount != float(f"{amount:.4g}"):
            amount = float(f"{amount:.3g}")
        size = "plain" if amount < 1e6 else "millions" if amount < 1e8 else "hundreds" if amount < 1e9 else "billions"
        scaled = {"million": amount / 1e6, "billion": amount / 1e9, "man": amount / 1e4, "oku": amount / 1e8}
        return Text(f"money.{size}", amount=amount, currency=self.currency, **scaled)

    def unit(self, largest: float) -> tuple[float, Words]:
        """What to divide by for an axis or a column, and the name of that unit."""
        return (1e6, Text("money.unit_million", currency=self.currency)) if largest >= 1e7 else (1.0, self.currency)
