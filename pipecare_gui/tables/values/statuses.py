"""What the words in a status, a use or a remark say about a pipe or a break."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import mentions, parts, plain, words

_PHRASE_END = re.compile(r"[、。,;/()（）\n]")
_DATE = re.compile(r"(?:[shr]|昭和|平成|令和|in|on|since)?[\d元][\d./-]*(?:年度?|月|日)?に?")


def _marked(values: NDArray[Any], test: Callable[[str], bool]) -> NDArray[np.bool_]:
    codes, distinct = factorize(values)
    return np.array([bool(each) and test(each) for each in distinct], dtype=bool)[codes]


def mentioning(values: NDArray[Any], words: str) -> NDArray[np.bool_]:
    """Marks the texts that contain one of a list of `parts` in the vocabulary."""
    return _marked(values, lambda text: mentions(text, words))


def out_of_service(statuses: NDArray[Any]) -> NDArray[np.bool_]:
    """Marks the statuses of pipes that are gone, disused or only planned."""

    def test(text: str) -> bool:
        return plain(text) in words("gone") or (
            mentions(text, "out_of_service") and not mentions(text, "still_in_service")
        )

    return _marked(statuses, test)


def saying(values: NDArray[Any], name: str) -> NDArray[np.bool_]:
    """Marks the texts that are, as a whole, one of a list of `words` in the vocabulary."""
    return _marked(values, lambda text: plain(text) in words(name))


def is_known_status(text: str) -> bool:
    """Whether a ledger's status says that the pipe is in service, or that it is not."""
    denied = mentions(text, "denial") and not mentions(text, "out_of_service")
    named = any(mentions(text, each) for each in ("out_of_service", "in_service"))
    return plain(text) in words("in_service") | words("gone") or (named and not denied)


def abandoned(remarks: NDArray[Any]) -> NDArray[np.bool_]:
    """Marks the remarks that say that the pipe itself is gone: "H28廃止", but not "廃止予定" or "消火栓撤去"."""

    def says_so(phrase: str) -> bool:
        bare, ends = _DATE.sub("", plain(phrase)).strip(".:-").removesuffix("み"), tuple(parts("abandoned"))
        return (bare.endswith(ends) or (bare.isascii() and bare.startswith(ends))) and not mentions(
            bare, "not_this_pipe"
        )

    def test(text: str) -> bool:
        is_coming = mentions(text, "still_in_service")
        return mentions(text, "abandoned") and not is_coming and any(map(says_so, _PHRASE_END.split(text)))

    return _marked(remarks, test)


def service_pipes(uses: NDArray[Any]) -> NDArray[np.bool_]:
    """Marks the uses of pipes that are not mains or sewers: services, laterals and hydrant leads."""
    return _marked(uses, lambda text: mentions(text, "service_pipe") and not mentions(text, "main"))


def names_service_pipes(name: str) -> bool:
    """Whether a sheet or a file is called after service pipes, as 給水管台帳 is."""
    return (
        mentions(name, "service_pipe")
        and not mentions(name, "main")
        and "inservice" not in re.sub(r"[\W_]", "", plain(name))
    )
