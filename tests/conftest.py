import os
import tempfile
from pathlib import Path

# Set before Qt, numpy and numba are imported. The compiled kernels are kept between runs.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parent.parent / ".pytest_cache" / "kernels"))
os.environ["LANGUAGE"] = "en"

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_user_folder(monkeypatch):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        monkeypatch.setenv("PIPECARE_HOME", folder)
        yield Path(folder)


@pytest.fixture
def driver(qtbot, monkeypatch):
    """The real window, in English."""
    from tests.support.window_driver import WindowDriver

    driver = WindowDriver(qtbot, monkeypatch)
    yield driver
    driver.close()
