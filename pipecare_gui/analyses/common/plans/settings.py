"""A plan has its own settings, and those of the forecast that it is made from."""

from collections.abc import Sequence
from dataclasses import replace

from pipecare_gui.analyses.framework.settings import Setting

START = Setting("start", "whole", least=1900, most=2200)
CURRENCY = Setting("currency", "text")


def folded(settings: Sequence[Setting], taken: Sequence[Setting]) -> list[Setting]:
    """Another analysis's settings, out of the first view, and without those that are declared already."""
    keys = {setting.key for setting in taken}
    kept = [setting for setting in settings if setting.key not in keys]
    for at in reversed(range(len(kept) - 1)):
        if kept[at].section == "shown":
            kept[at] = replace(kept[at], section=kept[at + 1].section)
    return kept
