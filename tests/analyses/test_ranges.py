"""No analysis gives an estimate outside its own range. tests/benchmarks/ranges.py tries many more towns."""

import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from tests.support.ranges import estimates, in_json, in_sentence, outside
from tests.support.towns.mixed import TOWNS, reports_of

SEEDS = {"wells": range(8)}


@pytest.mark.parametrize(
    ("sentence", "is_wrong"),
    [
        ("It should cost 31.3 million yen (21.7 million yen to 30.6 million yen).", True),
        ("It should cost 1.2 million yen (900,000 yen to 1.4 million yen).", False),
        ("About 12 breaks in 2027 (roughly 13 to 20).", True),
        ("There were 15. The chance is 44% (under 1% to 30%).", True),
        ("About 15 breaks in 2027 (13 to 20).", False),
    ],
)
def test_a_range_is_read_from_a_sentence(sentence, is_wrong):
    assert bool(outside(in_sentence(sentence))) == is_wrong


def test_a_range_is_read_from_either_form_in_the_json():
    found = {
        "a": [{"value": 3, "low": 1, "high": 2}],
        "b": 0,
        "b_low": 1,
        "b_high": None,
        "c": {"value": 1, "low": 1, "high": 1},
    }
    assert [each.split(":")[0] for each in outside(in_json(found))] == [".a", ".b"]


def test_no_estimate_lies_outside_its_range(tmp_path):
    checked, wrong = set(), []
    for sort in TOWNS:
        for seed in SEEDS.get(sort, [0]):
            for report in reports_of(sort, seed, tmp_path):
                found = estimates(report)
                checked |= {report.analysis} if found else set()
                wrong += [f"{sort} {seed}, {report.analysis} {each}" for each in outside(found)]
    assert not wrong
    assert checked == set(ANALYSES)
