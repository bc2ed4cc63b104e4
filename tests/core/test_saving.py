import tempfile
from pathlib import Path

import pytest

from pipecare_gui.core import locks
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.paths import user_folder
from pipecare_gui.core.saving import save_file
from pipecare_gui.ui.state.recovery import RecoveryCopy


def lock(monkeypatch, method, times):
    """Makes a method of Path fail as it does in Windows while another program has the file. Gives the pauses."""
    real, left, pauses = getattr(Path, method), [times], []

    def locked(*args, **named):
        left[0] -= 1
        if left[0] >= 0:
            raise PermissionError(13, "Access is denied")
        return real(*args, **named)

    monkeypatch.setattr(Path, method, locked)
    monkeypatch.setattr(locks.time, "sleep", pauses.append)
    return pauses


def test_a_save_waits_out_a_passing_lock(tmp_path, monkeypatch):
    pauses = lock(monkeypatch, "replace", 6)
    save_file(tmp_path / "a.xlsx", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]
    assert sum(pauses) > 1


@pytest.mark.parametrize(("name", "holder"), [("a.xlsx", "in Excel"), ("a.pipecare", "another program")])
def test_a_lasting_lock_leaves_the_old_file(tmp_path, monkeypatch, name, holder):
    (tmp_path / name).write_bytes(b"old")
    pauses = lock(monkeypatch, "replace", 1000)
    with pytest.raises(UserError, match=holder):
        save_file(tmp_path / name, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
    assert sum(pauses) < 5


def test_a_probe_that_cannot_be_deleted_changes_nothing(own_user_folder, monkeypatch):
    lock(monkeypatch, "unlink", 1)
    assert user_folder("recovery") == own_user_folder / "recovery"
    assert not list(user_folder("recovery").iterdir())


def test_a_recovery_copy_is_found_though_the_users_folder_refused_it(own_user_folder, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (own_user_folder / "recovery").touch()
    copy = RecoveryCopy.new()
    copy.path.touch()
    copy.release()
    assert RecoveryCopy.left_by_a_crash().path == copy.path
    (own_user_folder / "recovery").unlink()
    assert RecoveryCopy.left_by_a_crash().path == copy.path
