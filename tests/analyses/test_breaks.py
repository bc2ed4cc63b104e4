import json
import re
from pathlib import Path

import pytest

from pipecare_gui.tables.dataset import load
from tests.support.files import command, findings, refusal, result, write_csv
from tests.support.towns.mains import break_rows, ledger_rows, simulate, write_town

TOWN = simulate(11, km=120, years=10, rates=(0.8, 0.2, 0.4))
BREAKS = len(TOWN.records.break_pipe)
STORED = Path(__file__).parent.parent / "stored"


@pytest.fixture
def files(tmp_path):
    return write_town(tmp_path, TOWN)


def with_breaks(tmp_path, rows, **settings):
    mains = write_csv(tmp_path / "mains.csv", ledger_rows(TOWN))
    return result("breaks", mains, write_csv(tmp_path / "breaks.csv", rows), **settings)


def next_year(answer):
    return answer["forecast"][0]["breaks"]["value"]


def test_the_result_has_the_documented_keys(files):
    answer = result("breaks", *files)
    assert answer["used"] == {"pipes": len(TOWN.network), "breaks": BREAKS}
    assert {group["name"] for group in answer["groups"]} == {"CIP", "DIP", "VP"}
    assert [each["year"] for each in answer["forecast"]] == list(range(2025, 2035))
    assert all(each["breaks"]["low"] < each["breaks"]["value"] < each["breaks"]["high"] for each in answer["forecast"])
    assert sum(pipe["rate"] * pipe["length_m"] for pipe in answer["pipes"]) / 1000 == pytest.approx(next_year(answer))
    assert answer["pipes"][0]["past_breaks"] > 0
    assert "break" in answer["pipes"][0]["reason"]


def test_the_numbers_are_the_same_in_either_language_and_in_any_row_order(files, tmp_path):
    first = result("breaks", *files)
    assert result("breaks", *files) == first
    japanese = result("breaks", *files, "--lang", "ja")
    assert (japanese["forecast"], japanese["groups"]) == (first["forecast"], first["groups"])
    header, *rows = break_rows(TOWN)
    assert next_year(with_breaks(tmp_path, [header, *rows[::-1]])) == pytest.approx(next_year(first))


def test_the_papers_example_from_a_file(tmp_path):
    counts = {2020: (3, 28, 57), 2021: (5, 17, 77)}
    rows = [[year, age, 100, n] for year, ns in counts.items() for age, n in zip((40, 50, 60), ns, strict=True)]
    path = write_csv(tmp_path / "counts.csv", [["year", "age", "length_km", "breaks"], *rows])
    typed = {"prior_a": -26.785, "prior_a_sd": 0.2025, "prior_b": 6.502, "prior_b_sd": 3.25, "sigma_y": 1}
    for settings in (typed, {"reference": "paper"}):
        answer = result("breaks", path, model="lognormal", **settings)
        (group,) = answer["groups"]
        assert [group[key] for key in ("a", "a_sd", "b", "b_sd")] == pytest.approx(
            [-26.78612, 0.20243, 6.42882, 0.11669], abs=1e-5
        )
        assert answer["updates"][0]["groups"][0]["b"] == pytest.approx(6.41613, abs=1e-5)


@pytest.mark.parametrize("model", ["poisson", "lognormal"])
def test_a_ledger_alone_gives_the_reference_and_says_so(files, model):
    answer = result("breaks", files[0], model=model, prior_rate_40=0.2, prior_b=0, records_to=2024)
    assert next_year(answer) == pytest.approx(0.2 * TOWN.network.length_km.sum(), rel=0.01)
    assert "reference" in findings(answer, "few_data")[0]


@pytest.mark.parametrize("model", ["poisson", "lognormal"])
def test_yearly_totals_set_the_level(files, tmp_path, model):
    totals = write_csv(tmp_path / "totals.csv", [["year", "breaks"], *([year, 80] for year in range(2018, 2025))])
    answer = result("breaks", files[0], totals, model=model, sigma_y=0.3)
    assert answer["information"] == "yearly_totals"
    assert 70 < next_year(answer) < 105


def test_stray_early_rows_do_not_open_the_window(tmp_path):
    old = [f"M{at}" for at in (TOWN.network.installed < 1980).nonzero()[0][:2]]
    answer = with_breaks(tmp_path, [*break_rows(TOWN), [old[0], "1988-03-01"], [old[1], "2003-05-01"]])
    assert (answer["records"]["from"], answer["records"]["to"], answer["used"]["breaks"]) == (2015, 2024, BREAKS)
    assert [each["cause"] for each in answer["left_out"]] == ["Outside the recording window"] * 2


def test_a_part_recorded_last_year_is_not_counted_as_whole(files, tmp_path):
    header, *rows = break_rows(TOWN)
    answer = with_breaks(tmp_path, [header, *(row for row in rows if row[1] < "2024-04")])
    assert answer["records"]["coverage"][-1] == pytest.approx(0.25, abs=0.08)
    assert next_year(answer) == pytest.approx(next_year(result("breaks", *files)), rel=0.08)


def test_the_window_can_be_set(files):
    answer = result("breaks", *files, records_from=2017, records_to=2021, years=3)
    assert [each["year"] for each in answer["forecast"]] == [2022, 2023, 2024]
    assert answer["used"]["breaks"] == sum(2017 <= year <= 2021 for year in TOWN.records.break_year)


def test_breaks_that_are_not_the_mains_own_are_set_aside_and_counted(files, tmp_path):
    young = f"M{TOWN.network.installed.argmax()}"
    rows = [[*row, "main", "done"] for row in break_rows(TOWN)[1:]]
    rows += [
        ["M1", "2024-05-01", "service", "done"],
        ["M1", "2024-05-02", "main", "cancelled"],
        ["nowhere", "2024-05-03", "main", "done"],
        [young, "2016-05-04", "main", "done"],
    ]
    answer = with_breaks(tmp_path, [["pipe_id", "date", "what_broke", "status"], *rows])
    assert answer["forecast"] == result("breaks", *files)["forecast"]
    assert len({each["cause"] for each in answer["left_out"]}) == 4
    # A service pipe's break and a cancelled order are no shortfall in a forecast for mains.
    assert " 2 breaks in the recorded years" in findings(answer, "set_aside")[0]
    assert findings(answer, "rows_left_out")


def test_the_data_tab_and_the_forecast_agree_on_breaks_in_the_year_of_laying(tmp_path):
    mains = write_csv(tmp_path / "mains.csv", [["pipe_id", "installed", "length_m"], ["A", "2020-06-15", 900]])
    dates = ["2020-02-01", "2020-06-14", "2020-06-15", "2020-06", "2021-03-01", "2022-08-01"]
    breaks = write_csv(tmp_path / "breaks.csv", [["pipe_id", "date"], *(["A", date] for date in dates)])
    dataset = load([mains, breaks])
    used = result("breaks", mains, breaks, records_from=2020, records_to=2022)["used"]["breaks"]
    assert used == dataset.reviews[dataset.tables[1]].usable == 4


def test_a_stub_of_main_is_named_as_one(files, tmp_path):
    rows = ledger_rows(TOWN)
    rows[1][rows[0].index("length_m")] = 2
    pipes = result("breaks", write_csv(tmp_path / "mains.csv", rows), files[1])["pipes"]
    assert (
        {each["pipe_id"] for each in pipes if "a short piece" in each["reason"]}
        == {each["pipe_id"] for each in pipes if each["length_m"] < 10}
        >= {"M0"}
    )


def test_the_verdict_on_the_ranking_agrees_with_its_figures(files):
    text = findings(result("breaks", *files), "back_test")[0]
    low, past, oldest = map(int, re.search(r"\((\d+)% to.*first caught (\d+)%.*first (\d+)%", text).groups())
    verdict = text.split(".")[0]
    assert ("by age" in verdict, "by past breaks" in verdict) == (low > oldest, low > past)


def test_a_main_with_no_year_is_ranked_and_marked(files, tmp_path):
    rows = ledger_rows(TOWN)
    rows[1][2] = ""
    pipes = result("breaks", write_csv(tmp_path / "mains.csv", rows), files[1])["pipes"]
    assert [pipe["pipe_id"] for pipe in pipes if pipe["year_assumed"]] == ["M0"]


def test_consequence_moves_the_rank_and_not_the_rate(files, tmp_path):
    plain = result("breaks", *files)["pipes"]
    middle = plain[len(plain) // 2]
    header, *rows = ledger_rows(TOWN)
    rows = [[*header, "consequence"], *([*row, 500 if row[0] == middle["pipe_id"] else 1] for row in rows)]
    first = result("breaks", write_csv(tmp_path / "mains.csv", rows), files[1])["pipes"][0]
    assert (first["pipe_id"], first["rate"]) == (middle["pipe_id"], pytest.approx(middle["rate"]))


def test_few_breaks_are_said_to_be_few(tmp_path):
    assert findings(result("breaks", *write_town(tmp_path, simulate(3, km=15, years=4))), "few_data")


def test_saved_curves_serve_a_smaller_utility(files, tmp_path):
    curves = tmp_path / "大都市 curves.json"
    large = result("breaks", *files, "--curves", curves)
    small = result("breaks", files[0], reference=curves)
    for theirs, ours in zip(large["groups"], small["groups"], strict=True):
        assert (ours["a"], ours["b"]) == pytest.approx((theirs["a"], theirs["b"]))
        assert ours["b_sd"] > theirs["b_sd"]
    curves.write_text(json.dumps({"format": "pipecare-curves", "version": 99}), encoding="utf-8")
    assert "newer" in refusal("run", "breaks", files[0], "--set", f"reference={curves}")


def test_a_curves_file_of_version_1_still_loads(files):
    saved = json.loads((STORED / "curves-1.json").read_text(encoding="utf-8"))
    groups = result("breaks", files[0], reference=STORED / "curves-1.json")["groups"]
    slopes = {each["name"]: each["b"] for each in saved["curves"]}
    assert next(each["b"] for each in groups if each["name"] == "VP") == pytest.approx(slopes["VP"])


@pytest.mark.parametrize(
    ("setting", "named"),
    [("years=0", "years"), ("model=x", "poisson"), ("by=soil", "soil"), ("colour=1", "colour"), ("sigma_y=nan", "nan")],
)
def test_a_bad_setting_is_refused_by_name(files, setting, named):
    assert named in refusal("run", "breaks", *files, "--set", setting)


def test_breaks_that_join_nothing_are_refused(files, tmp_path):
    write_csv(files[1], [["pipe_id", "date"], *([f"X{at}", f"202{at % 4}-03-01"] for at in range(20))])
    assert "breaks.csv" in refusal("run", "breaks", *files)
    assert command("run", "breaks", files[0])[0] == 0
