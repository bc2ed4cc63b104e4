"""The declarations are read before the window appears, so they must be light."""

import subprocess
import sys


def modules_after(*names):
    code = f"import sys, {', '.join(f'pipecare_gui.analyses.{name}' for name in names)}; print(*sys.modules)"
    return set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split())


def test_the_catalogue_needs_no_reader_and_no_statistics():
    loaded = modules_after("catalogue", "common.money")
    assert not loaded & {"pandas", "scipy", "numba", "openpyxl"}
    assert {name for name in loaded if name.startswith("pipecare_gui.tables.")} <= {"pipecare_gui.tables.schema"}


def test_no_analysis_loads_more_of_scipy_than_it_needs():
    assert not modules_after("breaks.run", "wells.run", "renewal.run", "renewal.mains") & {
        "scipy.optimize",
        "scipy.interpolate",
    }
    assert "scipy.stats" not in modules_after("grades.run", "defects.run", "programme.run", "renewal.sewers")
