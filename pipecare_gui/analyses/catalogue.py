"""The questions that PipeCare answers. The window and the commands learn of an analysis only from here."""

from importlib import import_module
from pathlib import Path

from pipecare_gui.analyses.analysis import Analysis
from pipecare_gui.core.errors import UserError

NAMES = ("breaks", "grades", "defects", "wells", "programme", "renewal")

ANALYSES: dict[str, Analysis] = {
    name: import_module(f"pipecare_gui.analyses.{name}.declaration").ANALYSIS
    for name in NAMES
    if (Path(__file__).parent / name / "declaration.py").exists()
}


def find_analysis(name: str) -> Analysis:
    if name not in ANALYSES:
        raise UserError("error.not_yet" if name in NAMES else "error.unknown_analysis", name=name, names=list(ANALYSES))
    return ANALYSES[name]
