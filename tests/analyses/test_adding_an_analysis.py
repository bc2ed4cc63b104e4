"""The architecture page's steps are all that a new analysis needs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pipecare_gui.analyses.catalogue import PACKAGES

ROOT, TOY = Path(__file__).parents[2], Path(__file__).parent / "toy"
SKELETON = ("declaration", "study", "answer", "charts", "grids", "json_output", "key_figures", "run")


def test_a_package_and_its_words_are_enough(tmp_path):
    for name in ("pipecare_gui", "resources", "tests"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(TOY / "package", tmp_path / "pipecare_gui" / "analyses" / "paint")
    shutil.copy(TOY / "paint.toml", tmp_path / "resources" / "translations")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "tests/analyses/toy/use.py", f"--basetemp={tmp_path / 'work'}"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", PACKAGES)
def test_every_analysis_has_the_skeleton(name):
    modules = {path.stem for path in (ROOT / "pipecare_gui" / "analyses" / name).glob("*.py")}
    assert modules >= set(SKELETON)
