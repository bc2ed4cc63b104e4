import errno
import io
import sys

import pytest

from pipecare_gui.core.console import prepare_streams, print_result
from pipecare_gui.core.errors import UserError
from pipecare_gui.ui.display import require_qt


@pytest.mark.parametrize(
    ("encoding", "text", "printed"),
    [("cp932", "120 m³/日 – 髙橋", "120 m3/日 - 髙橋"), ("cp1252", "Ⅱ 管", "II \\u7ba1"), ("utf-8", "m³", "m³")],
)
def test_a_letter_that_the_encoding_lacks_is_printed_in_its_nearest_form(monkeypatch, encoding, text, printed):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), encoding))
    prepare_streams()
    print_result(text)
    assert written.getvalue().decode(encoding).strip() == printed


@pytest.mark.parametrize(("number", "is_fault"), [(errno.EPIPE, False), (errno.EINVAL, False), (errno.ENOSPC, True)])
def test_only_a_closed_pipe_is_passed_over(monkeypatch, tmp_path, number, is_fault):
    with (tmp_path / "out").open("w", encoding="utf-8") as file:

        class Closed:
            fileno = file.fileno

            def write(self, _):
                raise OSError(number, "closed")

        monkeypatch.setattr(sys, "stdout", Closed())
        try:
            print_result("result")
            raised = False
        except OSError:
            raised = True
    assert raised == is_fault


@pytest.mark.skipif(sys.platform != "linux", reason="xcb is Linux's")
def test_a_missing_xcb_library_is_named(monkeypatch):
    def load(_):
        raise OSError("libxcb-cursor.so.0: cannot open shared object file")

    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr("ctypes.CDLL", load)
    with pytest.raises(UserError, match="libxcb-cursor"):
        require_qt()
