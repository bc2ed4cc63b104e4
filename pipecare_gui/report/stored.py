"""The classes that a project file may hold. Nothing else is ever made from one."""

from collections.abc import Callable
from typing import TypeVar

Class = TypeVar("Class", bound=type)
STORED: dict[str, type] = {}


def stored(name: str) -> Callable[[Class], Class]:
    """Registers a dataclass under the name that files know it by.

    That name and those of its fields never change, and a field that is added needs a default.
    """

    def register(each: Class) -> Class:
        STORED[name] = each
        return each

    return register
