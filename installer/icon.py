"""Draws the launchers' icon and the installer's side panel from icon.svg. Run it with the project's Python."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImage, QImageReader, QImageWriter, QPainter

from pipecare_gui.core.paths import RESOURCES

SIZES = (16, 20, 24, 32, 48, 64, 256)


def _png(size: int) -> bytes:
    reader, buffer = QImageReader(str(RESOURCES / "icon.svg")), QBuffer()
    reader.setScaledSize(QSize(size, size))
    QImageWriter(buffer, b"png").write(reader.read())
    return bytes(buffer.data().data())


def save_icon() -> None:
    """Qt writes only one size to a file, and Windows scales that badly."""
    pictures = [_png(size) for size in SIZES]
    head, offset = struct.pack("<3H", 0, 1, len(SIZES)), 6 + 16 * len(SIZES)
    for size, picture in zip(SIZES, pictures, strict=True):
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    (RESOURCES / "icon.ico").write_bytes(head + b"".join(pictures))


def save_side_panel() -> None:
    icon, panel = QImage.fromData(_png(164)), QImage(164, 314, QImage.Format.Format_RGB32)
    panel.fill(icon.pixelColor(82, 2))
    with QPainter(panel) as painter:
        painter.drawImage(0, 60, icon)
    panel.convertToFormat(QImage.Format.Format_Indexed8).save(str(Path(__file__).parent / "windows" / "welcome.bmp"))


if __name__ == "__main__":
    save_icon()
    save_side_panel()
