"""Draws resources/icon.ico, for the installer and the launchers, from icon.svg. Run it with the project's Python."""

import struct

from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImageReader, QImageWriter

from pipecare_gui.core.paths import RESOURCES

SIZES = (16, 20, 24, 32, 48, 64, 256)


def _png(size: int) -> bytes:
    reader, buffer = QImageReader(str(RESOURCES / "icon.svg")), QBuffer()
    reader.setScaledSize(QSize(size, size))
    QImageWriter(buffer, b"png").write(reader.read())
    return bytes(buffer.data().data())


def main() -> None:
    """Qt writes only one size to a file, and Windows scales that badly."""
    pictures = [_png(size) for size in SIZES]
    head, offset = struct.pack("<3H", 0, 1, len(SIZES)), 6 + 16 * len(SIZES)
    for size, picture in zip(SIZES, pictures, strict=True):
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    (RESOURCES / "icon.ico").write_bytes(head + b"".join(pictures))


if __name__ == "__main__":
    main()
