"""The few numbers that sum up the result."""

from collections.abc import Iterator
from typing import Any

from pipecare_gui.analyses.framework.key_figures import key_figure
from pipecare_gui.report.model import KeyFigure


def key_figures(figures: dict[str, Any]) -> Iterator[KeyFigure]:
    """Each group's life and size, from the JSON figures."""
    for group in figures["groups"]:
        yield key_figure("life", group["years_to"][-1], group=group["name"], grade=figures["grades"][-1])
    for group in figures["groups"]:
        yield key_figure("spans", group["pipes"], group=group["name"])
