"""Keeping a fit, so that a setting which does not bear on it can be changed at once."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from pipecare_gui.tables.dataset import Dataset

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """The last value made, for as long as its Dataset is open. The value must not refer to the Dataset.

    A Dataset never changes, so the same one with the same key gives the same value.
    """

    def __init__(self) -> None:
        self._kept: WeakKeyDictionary[Dataset, tuple[Hashable, Value]] = WeakKeyDictionary()

    def get(self, dataset: Dataset, key: Hashable, make: Callable[[], Value]) -> Value:
        if dataset not in self._kept or self._kept[dataset][0] != key:
            # The old one stays until the new is made, so that a cancelled or refused run loses nothing.
            made = make()
            self._kept.clear()
            self._kept[dataset] = key, made
        return self._kept[dataset][1]
