"""The brief, from plans that are made up here."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from pipecare_gui.core.text import Text
from pipecare_gui.report.axes import end_labels
from pipecare_gui.report.model import Chart, Finding, KeyFigure, Series, range_columns
from pipecare_gui.report.ranges import with_ranges_joined
from pipecare_gui.ui.pdf.writer import write_brief
from pipecare_gui.ui.shell.app import application
from tests.report.test_request import plan


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_the_brief_has_the_figures_the_jobs_and_the_map_and_no_total_across_accounts(tmp_path):
    asks = Finding("a", "trust", Text("window.saved", file="Did you?"), "warning", official="It was assumed.")
    mains = replace(
        plan("mains", [1_000_400, 2_000_400], findings=[asks]), headlines=[KeyFigure("n", "Leaks", 12, 8, 17)]
    )
    application()
    write_brief([mains, plan("wells", [500_000]), plan("sewers", [40e6], "sewer")], path := tmp_path / "b.pdf", "en")
    text = subprocess.check_output(["pdftotext", "-enc", "UTF-8", "-layout", path, "-"], encoding="utf-8")
    assert all(each in text for each in ("3,000", "3,500", "40,000", "Range 8 to 17", "It was assumed."))
    assert not any(each in text for each in ("3,001", "43,500", "Did you?"))
    assert "mains street 1" in text
    assert "200 m" in text or "100 m" in text, "the map's scale bar"


def test_the_ends_of_a_range_share_a_column():
    value, span = with_ranges_joined(range_columns("Breaks", ([20, np.nan], [13, np.nan], [1290, np.nan]), 0, 9))
    assert [value.shown(0, "en"), span.shown(0, "en"), span.shown(0, "ja")] == ["20", "13 to 1,290", "13～1,290"]
    assert span.shown(1, "en") == ""


def test_labels_at_close_ends_are_moved_apart_and_a_crowd_gets_a_legend():
    def heights(*ends):
        lines = [Series(f"{end}", np.arange(2), np.array([0, end]), "line", "blue") for end in ends]
        return [height for _, height in end_labels(Chart("", "", "", lines), top=100, line=0.1)]

    assert heights(20, 50, 52) == pytest.approx([0.2, 0.46, 0.56])
    assert heights(*range(50, 56)) == []
