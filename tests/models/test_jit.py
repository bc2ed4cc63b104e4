import os

import pytest

from pipecare_gui.core import kernel_cache
from pipecare_gui.models.jit import kernel


def treble(x):
    return 3 * x


def was_loaded(argument=2):
    """Each call makes a new dispatcher, as a new process would."""
    compiled = kernel(treble)
    result = compiled(argument)
    assert (result, type(result)) == (3 * argument, type(argument))
    return bool(compiled.stats.cache_hits)


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "髙橋 太郎"))
    monkeypatch.setattr(kernel_cache, "entries_used", set())
    yield tmp_path / "髙橋 太郎"
    kernel_cache.source_stamp.cache_clear()


def test_each_signature_is_compiled_once():
    assert [was_loaded(2), was_loaded(2), was_loaded(0.5), was_loaded(0.5)] == [False, True, False, True]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:900] + bytes([content[900] ^ 1]) + content[901:],
    ],
    ids=["emptied", "cut short", "one bit"],
)
def test_a_damaged_entry_is_rebuilt(folder, damage):
    was_loaded()
    (entry,) = folder.iterdir()
    kernel_cache.mark_warm(kernel_cache.entries_used)
    assert kernel_cache.is_warm()
    entry.write_bytes(damage(entry.read_bytes()))
    assert not kernel_cache.is_warm()
    assert [was_loaded(), was_loaded()] == [False, True]
    assert kernel_cache.is_warm()


def test_a_folder_that_cannot_be_written_only_costs_time(folder):
    folder.write_bytes(b"a file in the way")
    assert [was_loaded(), was_loaded()] == [False, False]


def test_the_default_folder_is_the_users_own(monkeypatch, own_user_folder):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    was_loaded()
    assert len(list((own_user_folder / "kernels").iterdir())) == 1


def test_a_shipped_kernel_is_loaded_and_a_damaged_one_is_compiled_again(monkeypatch, folder, tmp_path):
    assert "NUMBA_CPU_NAME" not in kernel_cache.numba_settings()
    was_loaded()
    monkeypatch.setattr(kernel_cache, "SHIPPED", folder.rename(tmp_path / "shipped"))
    assert kernel_cache.numba_settings()["NUMBA_CPU_NAME"] == "x86-64"
    assert kernel_cache.is_warm()
    assert was_loaded()
    assert not folder.exists()
    (entry,) = kernel_cache.SHIPPED.iterdir()
    entry.write_bytes(entry.read_bytes()[:-1])
    assert [was_loaded(), was_loaded()] == [False, True]
    assert [each.name for each in folder.iterdir()] == [entry.name]


def test_an_upgrade_compiles_afresh(monkeypatch):
    was_loaded()
    kernel_cache.mark_warm(kernel_cache.entries_used)
    monkeypatch.setattr(kernel_cache, "_toolchain", lambda: "the next version")
    kernel_cache.source_stamp.cache_clear()
    assert not kernel_cache.is_warm()
    assert not was_loaded()


@pytest.mark.parametrize(
    "line",
    [
        "from pipecare_gui.models.middle import RATE",
        "from pipecare_gui.models import (\n    other,\n    middle,\n)",
        "import pipecare_gui.models.middle",
    ],
)
def test_a_change_two_imports_away_is_noticed_even_with_the_same_date_and_size(monkeypatch, tmp_path, line):
    monkeypatch.setattr(kernel_cache, "_PACKAGE", tmp_path)
    (models := tmp_path / "models").mkdir()
    (models / "top.py").write_text(line)
    (models / "middle.py").write_text("from pipecare_gui.models.bottom import RATE")

    def stamp(name, text):
        (models / name).write_text(text)
        os.utime(models / name, (1e9, 1e9))
        kernel_cache.source_stamp.cache_clear()
        return kernel_cache.source_stamp(models / "top.py")

    first = stamp("bottom.py", "RATE = 1")
    assert stamp("unrelated.py", "RATE = 2") == first
    assert stamp("bottom.py", "RATE = 2") != first


def test_closures_with_different_values_are_kept_apart():
    def times(factor):
        return kernel(lambda x: factor * x)

    assert [times(2)(5), times(3)(5), times(2)(5)] == [10, 15, 10]
