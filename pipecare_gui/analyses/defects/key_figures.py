"""The few numbers that sum up the result."""

from collections.abc import Iterator
from typing import Any

from pipecare_gui.analyses.framework.key_figures import key_figure
from pipecare_gui.report.model import KeyFigure


def key_figures(figures: dict[str, Any]) -> Iterator[KeyFigure]:
    """The mean age at which each defect appears in each group, from the JSON figures."""
    for group in figures["groups"]:
        for defect in group["defects"]:
            yield key_figure("onset", defect["mean"], group=group["name"], defect=defect["name"])
