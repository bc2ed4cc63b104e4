"""Telling the made-up sample files from a user's own, by their content, so that it holds on any PC."""

import hashlib
from functools import cache
from pathlib import Path

from pipecare_gui.core.paths import RESOURCES

SAMPLES = RESOURCES / "samples"
# The samples of earlier releases, which live on in saved projects.
_EARLIER = {
    "97f91d5a0554d23c", "7c9ae9abc324403e", "a446285e1766bf51", "fb2c2191c79cdfe4", "cec6fc09d683cd30",
    "0c3a1eb01b1868b0",
}  # fmt: skip
_MAX_BYTES = 5_000_000


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _digests() -> set[str]:
    return _EARLIER | {_digest(path.read_bytes()) for path in SAMPLES.glob("sample-*")}


def is_sample(content: bytes) -> bool:
    """A sample that the user has typed their own records into is theirs."""
    return len(content) <= _MAX_BYTES and _digest(content) in _digests()


def is_sample_file(path: Path) -> bool:
    try:
        return path.is_file() and path.stat().st_size <= _MAX_BYTES and is_sample(path.read_bytes())
    except OSError:
        return False
