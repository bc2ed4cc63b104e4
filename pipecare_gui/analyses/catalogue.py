"""The questions that PipeCare answers. The window and the commands learn of an analysis only from here."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec

from pipecare_gui import analyses
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.errors import UserError


def _discover() -> list[Analysis]:
    """The ANALYSIS, and any VARIANTS, of each package here that has a `declaration` module."""
    names = [
        f"{analyses.__name__}.{each.name}.declaration" for each in pkgutil.iter_modules(analyses.__path__) if each.ispkg
    ]
    modules = [import_module(name) for name in names if find_spec(name)]
    found = [each for module in modules for each in (module.ANALYSIS, *getattr(module, "VARIANTS", ()))]
    return sorted(found, key=lambda each: each.position)


ANALYSES: dict[str, Analysis] = {each.name: each for each in _discover()}
PACKAGES = tuple(dict.fromkeys(each.package for each in ANALYSES.values()))


def find_analysis(name: str) -> Analysis:
    if name not in ANALYSES:
        raise UserError("error.unknown_analysis", name=name, names=list(ANALYSES))
    return ANALYSES[name]
