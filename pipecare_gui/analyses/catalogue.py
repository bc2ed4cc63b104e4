"""The questions that PipeCare answers. The window and the commands learn of an analysis only from here."""

from importlib import import_module

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.renewal.declaration import SEWER_RENEWAL
from pipecare_gui.core.errors import UserError

PACKAGES = ("breaks", "grades", "defects", "wells", "programme", "renewal")
ANALYSES: dict[str, Analysis] = {
    name: import_module(f"pipecare_gui.analyses.{name}.declaration").ANALYSIS for name in PACKAGES
} | {SEWER_RENEWAL.name: SEWER_RENEWAL}


def find_analysis(name: str) -> Analysis:
    if name not in ANALYSES:
        raise UserError("error.unknown_analysis", name=name, names=list(ANALYSES))
    return ANALYSES[name]
