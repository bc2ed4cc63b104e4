import pytest

from pipecare_gui.project.replacing import find_overlap
from pipecare_gui.tables.dataset import load
from tests.support.files import write_csv


def book(first_id, date):
    return [["pipe_id", "date"], *([f"M{first_id + at}", date(at)] for at in range(25))]


def survey(year):
    return [["pipe_id", "installed", "inspected", "grade"], *([f"S{at}", 1980, year, 1 + at % 3] for at in range(25))]


@pytest.mark.parametrize(
    ("old", "new", "is_copy"),
    [
        (book(1, lambda at: f"2020-03-{at + 1}"), book(501, lambda at: f"2020-03-{at + 1}"), True),
        (book(1, lambda at: 2020 + at % 3), book(501, lambda at: 2020 + at % 3), False),
        (survey(2015), survey(2015)[:-2], True),
        (survey(2015), survey(2022), False),
    ],
    ids=["ids corrected", "another district", "rows deleted", "a later survey"],
)
def test_a_corrected_copy_is_told_from_other_records(tmp_path, old, new, is_copy):
    before = load([write_csv(tmp_path / "old.csv", old)])
    assert find_overlap(before, before.with_file(write_csv(tmp_path / "new.csv", new))).is_copy == is_copy
