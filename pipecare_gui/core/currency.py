"""What a typed currency means."""

YEN = "yen"
_SPELLINGS = ("円", "yen", "jpy", "¥", "￥", "日本円")


def names_yen(currency: str) -> bool:
    return currency.strip().lower() in _SPELLINGS


def currency_code(typed: str | None) -> str:
    """YEN for a blank or any spelling of yen, and otherwise the word as it was typed."""
    return YEN if not typed or names_yen(typed) else typed
