"""The break forecast from the records that a village really keeps."""

import numpy as np
import pytest

from pipecare_gui.analyses.breaks.basis import request_basis
from pipecare_gui.analyses.breaks.declaration import BreaksSettings
from pipecare_gui.analyses.breaks.inputs import prepare
from pipecare_gui.analyses.breaks.run import run
from pipecare_gui.analyses.breaks.study import study_of
from pipecare_gui.core.text import render
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, refusal, result, write_csv
from tests.support.towns.villages import LEDGER, entry, village

VILLAGE = village(3, routes=110, slope=1.3, slips=0.0, on_stubs=0.0)
BREAKS = len(VILLAGE.book)
WITH_ROUTES = ("場所", "管種", "口径", "路線名")


def ignore(*_):
    pass


def next_year(answer):
    return answer["forecast"][0]["breaks"]["value"]


def by_id(answer):
    return {each["pipe_id"]: each for each in answer["pipes"]}


def on_top(answer):
    """The share of next year's true breaks on the top tenth of the length."""
    truth = dict(zip((row[0] for row in VILLAGE.ledger), VILLAGE.rates[:, 14], strict=True))
    length, breaks = np.cumsum([[each["length_m"], truth[each["pipe_id"]]] for each in answer["pipes"]], axis=0).T
    return np.interp(0.1, length / length[-1], breaks / breaks[-1])


@pytest.fixture(scope="module")
def with_ids(tmp_path_factory):
    return result("breaks", *VILLAGE.write(tmp_path_factory.mktemp("ids"), VILLAGE.book_rows(ids=1)))


@pytest.mark.parametrize(("ids", "columns"), [(0.5, ("場所", "管種", "口径")), (0, WITH_ROUTES), (0, ("場所", "管種"))])
def test_a_book_without_ids_gives_what_one_with_ids_does(tmp_path, with_ids, ids, columns):
    answer = result("breaks", *VILLAGE.write(tmp_path, VILLAGE.book_rows(ids, columns)))
    named = sum(each["lot"] < ids for each in VILLAGE.book)
    assert answer["placed"] == {"by_id": named, "by_location": 0, "by_description": BREAKS - named, "not_placed": 0}
    assert sum(each["past_breaks"] for each in answer["pipes"]) == named
    assert sum(each["shared_breaks"] for each in answer["pipes"]) == pytest.approx(BREAKS - named)
    assert next_year(answer) == pytest.approx(next_year(with_ids), rel=0.05)
    assert on_top(answer) > on_top(with_ids) - 0.08
    assert answer["back_test"]["breaks"] == pytest.approx(with_ids["back_test"]["breaks"], abs=2)


def test_kinds_stay_apart_and_lists_carry_the_route_and_the_district(with_ids):
    assert {"VP", "HIVP", "DIP(A)", "DIP(K)"} <= {each["name"] for each in with_ids["groups"]}
    assert next_year(with_ids) == pytest.approx(VILLAGE.truth(2026), rel=0.25)
    first = by_id(with_ids)[VILLAGE.ledger[0][0]]
    assert [first[key] for key in ("route", "area", "shared_breaks", "installed_estimate")] == [
        *VILLAGE.ledger[0][5:], 0, None,
    ]  # fmt: skip
    assert with_ids["pipes"][0]["length_m"] >= 10


def test_breaks_booked_on_stubs_are_their_routes(tmp_path, with_ids):
    booked = village(3, routes=110, slope=1.3, slips=0.0, on_stubs=0.8)
    answer = result("breaks", *booked.write(tmp_path, booked.book_rows(ids=1)))
    assert sum(each["past_breaks"] for each in answer["pipes"] if each["length_m"] < 10) > BREAKS / 3
    assert answer["pipes"][0]["length_m"] >= 10
    assert next_year(answer) == pytest.approx(next_year(with_ids), rel=0.03)


def test_dates_alone_set_the_level_but_prove_no_ranking(tmp_path, with_ids):
    book = [["修繕年月日", "漏水原因"], *([each["修繕年月日"], "腐食"] for each in VILLAGE.book)]
    files = VILLAGE.write(tmp_path, book)
    study = study_of(load(files), BreaksSettings({}), ignore)
    assert study.totals.value[0] == pytest.approx(next_year(with_ids), rel=0.1)
    assert study.back_test.caught["model"].value[10] == pytest.approx(0.1, abs=0.01)
    assert "not shown to be better" in render(request_basis(study), "en")
    report = run(load(files), BreaksSettings({}), ignore)
    assert "told from chance" in render(next(each.text for each in report.findings if each.code == "back_test"), "en")
    assert report.charts[0].series[0].y.sum() == pytest.approx(BREAKS)


SMALL = [
    ["A", "VP", 75, 100, 1970, "村道1号線", "東山"],
    ["B", "HIVP", 75, 100, 1995, "村道11号線", "東山"],
    ["C", "VP", 100, 100, 1970, "村道11号線", "東山田"],
    ["D", "DIP(K)", 100, 100, 1990, "県道1号線", "東山田"],
    ["E", "HPPE", 75, 100, 2021, "村道5号線", "北沢"],
    ["F", "VP", 75, 2, 1970, "村道5号線", "北沢"],
]


@pytest.mark.parametrize(
    ("row", "mains"),
    [
        ({"場所": "東山村大字東山田12番地"}, "CD"),
        ({"場所": "大字東山 3-4"}, "AB"),
        ({"場所": "村道１１号線 東山バス停前"}, "B"),
        ({"路線名": "11号線", "口径": 100}, "C"),
        ({"路線名": "村道1号線", "管種": "DIP", "口径": 150}, "A"),
        ({"路線名": "村道99号線", "管種": "ダクタイル鋳鉄管"}, "D"),
        ({"管種": "塩ビ", "口径": 80}, "ABF"),
        ({"管種": "HIVP"}, "B"),
        ({"管種": "VP", "場所": "東山田", "口径": 75}, "C"),
        ({"管種": "鉛管"}, "ABCDF"),
        ({"管種": "VP", "布設年度": 1995}, "B"),
        # The main has since been replaced.
        ({"路線名": "村道5号線", "管種": "VP"}, ""),
        ({"管種": "ACP"}, ""),
        ({"管種": "VP", "布設年度": 2021}, ""),
    ],
)
def test_the_candidates_agree_with_the_row(tmp_path, row, mains):
    header = ["修繕年月日", "管路番号", *row]
    book = [header, ["2018-06-02", "", *row.values()], ["2018-07-02", "A", *[""] * len(row)]]
    inputs = prepare(load(VILLAGE.write(tmp_path, book, [LEDGER, *SMALL])), BreaksSettings({}))
    shared, found = inputs.records.shared, ""
    if shared:
        weights = shared.candidates.toarray()[shared.set[0]] * (inputs.network.installed <= 2018)
        found = "".join(inputs.mains["pipe_id"][weights > weights.max() / 2])
    unknown = [each.value for each in inputs.evidence.problems if each.cause.key == "cause.unknown_route"]
    assert unknown == ["村道99号線"] * ("村道99号線" in row.values())
    assert (found, inputs.placed["not_placed"]) == (mains, not mains)


@pytest.mark.parametrize(
    ("column", "text", "mains"),
    [
        ("場所", "本町52番地先", "AB"),
        ("場所", "本町52-3", "AB"),
        ("場所", "本町52", "AB"),
        ("場所", "本町52号線 公民館前", "A"),
        ("路線名", "本町52", "A"),
    ],
)
def test_a_lot_number_is_not_the_number_of_a_route(tmp_path, column, text, mains):
    routes = {"A": "本町52", "B": "本町7", "C": "北沢1"}
    ledger = [[name, "VP", 75, 100, 1970, f"町道{route}号線", route[:2]] for name, route in routes.items()]
    book = [["修繕年月日", "管路番号", column], ["2018-06-02", "", text], ["2018-07-02", "C", ""]]
    inputs = prepare(load(VILLAGE.write(tmp_path, book, [LEDGER, *ledger])), BreaksSettings({}))
    shared = inputs.records.shared
    assert "".join(inputs.mains["pipe_id"][shared.candidates.toarray()[shared.set[0]] > 0.5]) == mains


def test_a_district_whose_name_ends_in_a_number_is_found_in_an_address(tmp_path):
    ledger = [[name, "VP", 75, 100, 1970, f"町道{name}線", area] for name, area in (("A", "桜台1"), ("B", "桜台2"))]
    book = [["修繕年月日", "管路番号", "場所"], ["2018-06-02", "", "桜台2丁目14番地"], ["2018-07-02", "A", ""]]
    inputs = prepare(load(VILLAGE.write(tmp_path, book, [LEDGER, *ledger])), BreaksSettings({}))
    shared = inputs.records.shared
    assert "".join(inputs.mains["pipe_id"][shared.candidates.toarray()[shared.set[0]] > 0.5]) == "B"


@pytest.mark.parametrize(("months", "records"), [((5, 8, 11, 14), (2019, 2025, 4)), ((2, 5, 8, 11), (2019, 2025, 1))])
def test_a_thin_book_that_runs_from_april_to_march_counts_seven_years_and_not_eight(tmp_path, months, records):
    dates = [f"{year + month // 13}-{(month - 1) % 12 + 1:02}-10" for year in range(2019, 2026) for month in months]
    book = [["修繕年月日", "管路番号"], *([date, "A"] for date in dates)]
    found = result("breaks", *VILLAGE.write(tmp_path, book, [LEDGER, *SMALL]))["records"]
    assert (found["from"], found["to"], found["first_month"]) == records
    assert found["coverage"] == [1.0] * 7


def test_a_ledger_may_be_a_table_of_lengths(tmp_path, with_ids):
    lengths = {}
    for _, material, diameter, length, laid, *_ in VILLAGE.ledger:
        lengths[material, diameter, laid] = lengths.get((material, diameter, laid), 0) + length
    ledger = [["管種", "口径", "布設年度", "延長"], *([*key, round(length, 1)] for key, length in lengths.items())]
    answer = result("breaks", *VILLAGE.write(tmp_path, ledger=ledger))
    assert answer["used"] == {"pipes": len(lengths), "breaks": BREAKS}
    assert next_year(answer) == pytest.approx(next_year(with_ids), rel=0.1)


@pytest.mark.parametrize("ids", [1, 0])
def test_a_renewed_main_starts_again_and_its_breaks_are_the_old_pipes(tmp_path, with_ids, ids):
    route = with_ids["pipes"][0]["route"]
    ledger = [[*LEDGER, "更新年度"], *([*row, 2025 if row[5] == route else ""] for row in VILLAGE.ledger)]
    answer = result("breaks", *VILLAGE.write(tmp_path, VILLAGE.book_rows(ids, WITH_ROUTES), ledger))
    renewed = [each for each in answer["pipes"] if each["route"] == route]
    assert answer["used"] == with_ids["used"]
    assert len(answer["pipes"]) == len(VILLAGE.ledger)
    assert {(each["installed"], each["past_breaks"]) for each in renewed} == {(2025, 0)}
    assert {each["material"] for each in renewed} <= {"HPPE", "DIP(GX)"}
    assert min(each["rank"] for each in renewed) > len(VILLAGE.ledger) / 2
    gone = sum(each["rate"] * each["length_m"] for each in with_ids["pipes"] if each["route"] == route) / 1000
    assert next_year(answer) == pytest.approx(next_year(with_ids) - gone, rel=0.05)


def test_the_breaks_of_an_abandoned_route_leave_with_it(tmp_path, with_ids):
    route = with_ids["pipes"][0]["route"]
    ledger = [[*LEDGER, "備考"], *([*row, "廃止" if row[5] == route else ""] for row in VILLAGE.ledger)]
    inputs = prepare(load(VILLAGE.write(tmp_path, VILLAGE.book_rows(0, WITH_ROUTES), ledger)), BreaksSettings({}))
    assert route not in inputs.mains["route"]
    assert inputs.placed["not_placed"] == sum(each["路線名"] == route for each in VILLAGE.book) > 0


def with_event(year, count, month=None, cause=""):
    rng = np.random.default_rng(year)
    old = [row for row in VILLAGE.ledger if row[4] < 2010]
    extra = [entry(old[at], year, rng, month=month) for at in rng.choice(len(old), count, replace=False)]
    return [
        ["修繕年月日", "管路番号", "原因"],
        *([each["修繕年月日"], each["管路番号"], ""] for each in VILLAGE.book),
        *([each["修繕年月日"], each["管路番号"], cause] for each in extra),
    ]


USUAL = BREAKS // 14


@pytest.mark.parametrize(
    ("event", "found"),
    [
        ((2013, 20 * USUAL, 4), [2013]),
        ((2025, 4 * USUAL), [2025]),
        ((2019, int(1.5 * USUAL), None, "漏水調査"), [2019]),
        ((2019, USUAL, 1, "凍結"), []),
    ],
)
def test_a_disaster_or_a_survey_is_found_but_a_hard_winter_stays_in(tmp_path, event, found):
    inputs = prepare(load(VILLAGE.write(tmp_path, with_event(*event))), BreaksSettings({}))
    assert [each.year for each in inputs.unusual] == found
    assert (inputs.period.first, inputs.period.last, inputs.breaks) == (2012, 2025, BREAKS + event[1])


def test_an_unusual_year_is_kept_out_of_the_level_unless_the_user_says_otherwise(tmp_path, with_ids):
    files = VILLAGE.write(tmp_path, with_event(2016, 8 * USUAL, 4))
    answer = result("breaks", *files)
    assert next_year(answer) == pytest.approx(next_year(with_ids), rel=0.07)
    assert "2016" in findings(answer, "unusual_year")[0]
    kept = result("breaks", *files, unusual_years="none")
    assert next_year(kept) > 1.1 * next_year(answer)
    assert not findings(kept, "unusual_year")
    listed = prepare(load(files), BreaksSettings({"unusual_years": "H28、2020-2021"}))
    assert [each.year for each in listed.unusual] == [2016, 2020, 2021]
    assert "soon" in refusal("run", "breaks", *files, "--set", "unusual_years=soon")


def test_a_new_level_is_no_unusual_year_but_a_spike_in_yearly_totals_is(tmp_path):
    def found(counts):
        files = VILLAGE.write(tmp_path, [["year", "breaks"], *zip(range(2014, 2026), counts, strict=True)])
        return [each.year for each in prepare(load(files), BreaksSettings({})).unusual]

    assert found([20, 18, 23, 19, 21, 22, 17, 20, 24, 70, 66, 75]) == []
    assert found([20, 18, 90, 19, 21, 22, 17, 20, 24, 85, 21, 25]) == [2016, 2023]


@pytest.mark.parametrize("columns", [("last_break",), ("break_count",), ("last_break", "break_count")])
def test_the_ledgers_own_column_of_breaks_is_evidence(tmp_path, with_ids, columns):
    last = {each["管路番号"]: each["修繕年月日"][:4] for each in VILLAGE.book}
    counts = VILLAGE.breaks[:, :14].sum(axis=1)
    rows = [
        [*row, *(last.get(row[0], "") if name == "last_break" else count for name in columns)]
        for row, count in zip(VILLAGE.ledger, counts, strict=True)
    ]
    ledger = write_csv(tmp_path / "mains.csv", [[*LEDGER, *columns], *rows])
    answer = result("breaks", ledger, records_from=2012, records_to=2025)
    assert next_year(answer) == pytest.approx(next_year(with_ids), rel=0.2)
    assert on_top(answer) > on_top(with_ids) - 0.05
    assert answer["back_test"] is None


def test_materials_differ_with_a_ledger_alone_or_yearly_totals_and_the_basis_says_which(tmp_path):
    ledger = [LEDGER[:5], ["A", "ACP", 100, 5000, 1970], ["D", "DIP", 100, 5000, 1970]]
    files = VILLAGE.write(tmp_path, [["year", "breaks"], *([year, 6] for year in range(2019, 2026))], ledger)
    for used, words in ((files[:1], "no break records"), (files, "42 breaks")):
        rates = {key: each["rate"] for key, each in by_id(result("breaks", *used)).items()}
        assert rates["A"] > 5 * rates["D"]
        assert words in render(request_basis(study_of(load(used), BreaksSettings({}), ignore)), "en")


def test_leaks_with_positions_go_on_the_nearest_main_and_on_the_map(tmp_path):
    lines = [f"LINESTRING (0 {50 * at}, 100 {50 * at})" for at in range(len(SMALL))]
    rows = [[*row, line, 2019 if row[0] == "B" else ""] for row, line in zip(SMALL, lines, strict=True)]
    rows[2][4] = ""
    leaks = [["2018-03-02", 20, 1], ["2018-05-02", 30, 51], ["2020-03-02", 70, 99], ["2020-09-02", 60, 3000]]
    files = VILLAGE.write(tmp_path, [["date", "x", "y"], *leaks], [[*LEDGER, "geometry", "renewed"], *rows])
    answer = result("breaks", *files)
    assert answer["placed"] == {"by_id": 0, "by_location": 3, "by_description": 0, "not_placed": 1}
    assert {key for key, each in by_id(answer).items() if each["past_breaks"]} == {"A", "C"}
    estimate = by_id(answer)["C"]["installed_estimate"]
    assert estimate["low"] <= estimate["value"] == by_id(answer)["C"]["installed"] <= min(estimate["high"], 2020)
    drawn = run(load(files), BreaksSettings({}), ignore).map
    assert (list(drawn.pipe_ids), drawn.leaks.pipe.tolist()) == (list("ABCDEF"), [0, 1, 2, -1])
