"""The zip archive that an xlsx or an ods file is."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.formats.grid import MAX_BYTES

MARK = b"PK\x03\x04"
# Real sheets shrink to between a fifth and a hundredth. A large part that shrank more holds no table.
_MAX_SHRINKING, _LARGE_PART = 300, 50_000_000
_FAULTS = (
    zipfile.BadZipFile, zlib.error, ParseError, ExpatError, EOFError, LookupError, NotImplementedError, OSError,
    OverflowError, ValueError,
)  # fmt: skip


@contextmanager
def opened(content: bytes, file: str) -> Iterator[zipfile.ZipFile]:
    """Any fault in reading the archive or its XML becomes the message for a damaged file."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            if any(part.flag_bits & 1 for part in parts):
                raise UserError("error.password", file=file)
            size = sum(part.file_size for part in parts)
            if size > MAX_BYTES or any(
                part.file_size > max(_LARGE_PART, _MAX_SHRINKING * part.compress_size) for part in parts
            ):
                raise UserError("error.inflates", file=file, megabytes=size // 10**6)
            yield archive
    except _FAULTS:
        raise UserError("error.damaged", file=file) from None
