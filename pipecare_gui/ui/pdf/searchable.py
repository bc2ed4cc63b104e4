"""Makes the text that is searched for or copied in a PDF the text that was written.

A font may draw two characters with one glyph, and Qt then records the lower: the radical U+2F54 for the kanji 水.
"""

import re
from collections.abc import Collection

from PySide6.QtGui import QFont, QRawFont

_TABLE = re.compile(rb"beginbfrange.*?endbfrange", re.DOTALL)
_LIST = re.compile(rb"\[[^\]]*\]")
_CODE = re.compile(rb"<([0-9A-F]{4})>")


def as_written(pdf: bytes, written: Collection[str], font: QFont) -> bytes:
    """Every replacement is as long as what it replaces, so the file's offsets hold."""
    raw = QRawFont.fromFont(font)
    by_glyph = {raw.glyphIndexesForString(each)[0]: each for each in sorted(written) if " " <= each <= "\uffff"}
    by_glyph.pop(0, None)

    def letter(code: re.Match[bytes]) -> bytes:
        recorded = chr(int(code[1], 16))
        if recorded in written or "\ud800" <= recorded <= "\udfff":
            return code[0]
        return b"<%04X>" % ord(by_glyph.get(raw.glyphIndexesForString(recorded)[0], recorded))

    return _TABLE.sub(lambda table: _LIST.sub(lambda codes: _CODE.sub(letter, codes[0]), table[0]), pdf)
