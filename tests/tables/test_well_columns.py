import pytest

from pipecare_gui.tables.stack import Stack
from tests.support.files import write_csv
from tests.support.office import table_of

DAYS = ["2012-07-15", "2015-07-15", "2018-07-15"]
RATES, FALLS = [[900, 800, 700], [600, 500, 400]], [[5, 6, 7], [2, 3, 4]]
BY_WELL = [[day, RATES[0][at], FALLS[0][at], RATES[1][at], FALLS[1][at]] for at, day in enumerate(DAYS)]
BY_MEASURE = [[row[at] for at in (0, 1, 3, 2, 4)] for row in BY_WELL]


def readings(table, *roles):
    log = Stack("well_log", [table])
    return {well: [log[role][log["well_id"] == well].tolist() for role in roles] for well in log["well_id"]}


@pytest.mark.parametrize(
    ("headers", "rows", "names"),
    [
        (
            ["測定日|第1水源||第2水源|", "|揚水量(m3/日)|水位降下(m)|揚水量(m3/日)|水位降下(m)"],
            BY_WELL,
            ["第1水源", "第2水源"],
        ),
        (["測定日|北沢||南原|", "|揚水量|水位降下|揚水量|水位降下"], BY_WELL, ["北沢", "南原"]),
        (["測定日|揚水量||水位降下|", "|1号井|2号井|1号井|2号井"], BY_MEASURE, ["1号井", "2号井"]),
        (["測定日|1号井揚水量|1号井水位降下|揚水量(2号井)|水位降下(2号井)"], BY_WELL, ["1号井", "2号井"]),
        (
            ["Date|Well 1 pumping rate|Well 1 drawdown|Well 2 pumping rate|Well 2 drawdown"],
            BY_WELL,
            ["Well 1", "Well 2"],
        ),
        (
            ["第1水源|||第2水源||", "測定日|揚水量|水位降下|測定日|揚水量|水位降下"],
            [[*row[:3], row[0], *row[3:]] for row in BY_WELL],
            ["第1水源", "第2水源"],
        ),
    ],
)
def test_wells_side_by_side(tmp_path, headers, rows, names):
    table = table_of(write_csv(tmp_path / "a.csv", [*(each.split("|") for each in headers), *rows]))
    assert readings(table, "rate", "drawdown") == {name: [RATES[at], FALLS[at]] for at, name in enumerate(names)}
    assert table.notices == ()


def test_only_the_wells_names_under_a_title(tmp_path):
    rows = [["比湧出量の推移（m3/日/m）"], ["測定日", "1号井", "2号井"], *(row[:3] for row in BY_MEASURE)]
    table = table_of(write_csv(tmp_path / "a.csv", rows))
    assert readings(table, "specific_capacity") == {"1号井": [RATES[0]], "2号井": [RATES[1]]}
    assert "比湧出量(m3/日/m)" in table.headers


def test_other_sets_of_readings_are_not_wells_and_are_not_passed_over_in_silence(tmp_path):
    rows = [["測定日", "低段階", "", "高段階", ""], ["", *["揚水量", "水位降下"] * 2], *BY_WELL]
    table = table_of(write_csv(tmp_path / "北井戸.csv", rows))
    assert list(readings(table)) == ["北井戸"]
    assert [each.key for each in table.notices] == ["notice.columns_unused"]


def test_numbered_steps_side_by_side_become_rows(tmp_path):
    headers = [["井戸名", "測定日", "第1段階", "", "第2段階", ""], ["", "", *["揚水量", "水位降下"] * 2]]
    table = table_of(write_csv(tmp_path / "a.csv", [*headers, *(["北", *row] for row in BY_WELL)]))
    assert readings(table, "rate") == {"北": [[900, 600, 800, 500, 700, 400]]}
