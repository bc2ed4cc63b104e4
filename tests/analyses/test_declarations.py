"""The declarations are read before the window appears, so they must be light."""

import subprocess
import sys


def modules_after(*names):
    code = f"import sys, {', '.join(f'pipecare_gui.analyses.{name}' for name in names)}; print(*sys.modules)"
    return set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split())


def test_the_catalogue_needs_no_reader_and_no_statistics():
    loaded = modules_after("catalogue", "money")
    assert not loaded & {"pandas", "scipy", "numba", "openpyxl"}
    assert {name for name in loaded if name.startswith("pipecare_gui.tables.")} <= {"pipecare_gui.tables.schema"}
