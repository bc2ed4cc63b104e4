"""The fonts of the window and of the brief."""

from PySide6.QtGui import QFontDatabase

# Named, because the fallback for kanji may otherwise be a Chinese font.
_JAPANESE = ["Yu Gothic UI", "Meiryo UI", "IPAexGothic", "Noto Sans CJK JP"]


def font_families(language: str) -> list[str]:
    return _JAPANESE if language == "ja" else ["Segoe UI", *_JAPANESE]


def has_font(language: str) -> bool:
    scripts = QFontDatabase.WritingSystem
    return bool(QFontDatabase.families(scripts.Japanese if language == "ja" else scripts.Latin))
