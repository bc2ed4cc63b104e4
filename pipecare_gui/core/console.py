"""Printing to a console or a pipe, whatever its encoding, and whether or not anyone still reads it."""

import codecs
import errno
import io
import os
import sys
import unicodedata

_NEAREST = str.maketrans({"–": "-", "—": "-", "−": "-", "≤": "<=", "≥": ">=", "•": "-", "“": '"', "”": '"'})


def _nearest(error: UnicodeError) -> tuple[str | bytes, int]:
    """Writes m3 for m³ in cp932, and a backslash escape only for a letter that has no plainer form."""
    assert isinstance(error, UnicodeEncodeError)
    plain = unicodedata.normalize("NFKC", error.object[error.start : error.end]).translate(_NEAREST)
    encoding = "ascii" if error.encoding == "charmap" else error.encoding
    return plain.encode(encoding, "backslashreplace").decode(encoding), error.end


def prepare_streams() -> None:
    codecs.register_error("pipecare-nearest", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="pipecare-nearest")


def print_result(text: str) -> None:
    """Prints to standard output. A reader that has all it wants, as with `| head`, is no fault."""
    try:
        print(text, flush=True)
    except OSError as error:
        # Windows reports a closed pipe as EINVAL.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        # Python must not try to flush the rest at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
