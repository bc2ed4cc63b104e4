"""Compiles the kernels that the Windows build ships. The build runs it with the Python that it has packed.

Each analysis runs on the sample town once as it is, and once with each choice of each of its own settings.
"""

import os
from contextlib import suppress

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core import kernel_cache
from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.dataset import load


def compile_kernels() -> None:
    kernel_cache.SHIPPED.mkdir(exist_ok=True)
    os.environ["NUMBA_CACHE_DIR"] = str(kernel_cache.SHIPPED)
    town = load(list(dict.fromkeys(analysis.sample("en") for analysis in ANALYSES.values())))
    for analysis in ANALYSES.values():
        analysis.run(town, {})
        for setting in analysis.settings:
            for choice in () if analysis.builds_on else setting.choices:
                with suppress(UserError):
                    analysis.run(town, {setting.key: choice})


if __name__ == "__main__":
    compile_kernels()
