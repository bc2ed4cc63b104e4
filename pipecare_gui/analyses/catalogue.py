"""The questions that PipeCare answers. The window and the commands learn of an analysis only from here."""

from importlib import import_module

from pipecare_gui.analyses.analysis import Analysis
from pipecare_gui.core.errors import UserError

ANALYSES: dict[str, Analysis] = {
    name: import_module(f"pipecare_gui.analyses.{name}.declaration").ANALYSIS
    for name in ("breaks", "grades", "defects", "wells", "programme", "renewal")
}


def find_analysis(name: str) -> Analysis:
    if name not in ANALYSES:
        raise UserError("error.unknown_analysis", name=name, names=list(ANALYSES))
    return ANALYSES[name]
