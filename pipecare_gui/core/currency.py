"""What a typed currency means."""

_YEN = ("円", "yen", "jpy", "¥", "￥", "日本円")


def names_yen(currency: str) -> bool:
    return currency.strip().lower() in _YEN
