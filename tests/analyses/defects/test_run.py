"""The order of defects through the command."""

import json

import numpy as np
import pytest
from openpyxl import load_workbook

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import LANGUAGES, render
from pipecare_gui.tables.dataset import load
from tests.support.files import command, findings, refusal, result, write_csv, write_xlsx
from tests.support.towns.defects import TRUTH, as_ranks, ranked_survey, true_mean


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("defects") / "survey.csv", as_ranks(*ranked_survey(3000)))


def defects(answer, group=0):
    return {each["name"]: each for each in answer["groups"][group]["defects"]}


def test_six_spans(tmp_path):
    rows = [["age", "破損"], *zip([9, 11, 14, 14, 21, 21], "×○×○○○", strict=True)]
    answer = result("defects", write_csv(tmp_path / "six.csv", rows), method="kaplan-meier")
    assert dict(defects(answer)["破損"]["curve"]) == pytest.approx({0: 1, 9: 5 / 6, 11: 5 / 6, 14: 0.625, 21: 0.625})
    assert findings(answer, "few_data")


def test_the_order_the_tiers_and_the_means(survey):
    answer = result("defects", survey)
    own = defects(answer)
    ranks = {name: (each["rank"], each["tier"]) for name, each in own.items()}
    assert ranks["継手ズレ"] == (1, 1) and ranks["クラック"] == (2, 2) and ranks["浸入水"] == (None, None)
    assert ranks["腐食"][1] == ranks["たるみ"][1] == 3
    for name, each in own.items():
        assert each["mean"]["value"] == pytest.approx(true_mean(*TRUTH[name]), rel=0.05)
        assert each["mean"]["low"] < each["mean"]["value"] < each["mean"]["high"]
        assert (each["shape"], each["scale"]) == pytest.approx(TRUTH[name], rel=0.15)
    assert "“継手ズレ” appears first" in answer["findings"][0]["text"]
    assert not findings(answer, "few_data") and not findings(answer, "poor_fit")
    assert defects(result("defects", survey, rank_infiltration="yes"))["浸入水"]["rank"] == 2


def test_each_method_has_the_other_beside_it(survey):
    onset, paper = (defects(result("defects", survey, method=each))["継手ズレ"] for each in ("onset", "kaplan-meier"))
    assert onset["methods"] == paper["methods"]
    assert onset["methods"]["kaplan-meier"]["mean"] == paper["mean"]
    assert paper["mean"]["value"] > 1.5 * onset["mean"]["value"]


def test_repeated_inspections_narrow_the_onset(tmp_path):
    onset = 30 * np.random.default_rng(1).weibull(3, 400)
    rows = [[f"K{at}", age, int(each <= age)] for at, each in enumerate(onset) for age in (10, 20, 30, 40)]
    answer = result("defects", write_csv(tmp_path / "survey.csv", [["pipe_id", "age", "腐食"], *rows]))
    assert answer["used"] == {"inspections": 1600, "pipes": 400}
    assert defects(answer)["腐食"]["mean"]["value"] == pytest.approx(onset.mean(), rel=0.02)


@pytest.mark.parametrize(("method", "language"), [("onset", "ja"), ("kaplan-meier", "en")])
def test_odd_defects_get_a_plain_statement(tmp_path, method, language):
    age, row = np.repeat(np.arange(1, 41), 5), np.arange(200)
    odd = {
        "never": age < 0, "once": row == 199, "always": age > 0, "oldest_only": row > 196,
        "rarer": np.random.default_rng(2).random(200) > age / 45,
    }  # fmt: skip
    path = write_csv(tmp_path / "odd.csv", [["age", *odd], *np.column_stack([age, *odd.values()]).tolist()])
    answer = result(
        "defects", path, "--lang", language, "--xlsx", tmp_path / "out.xlsx", defects=",".join(odd), method=method,
        repair_costs=5,
    )  # fmt: skip
    for name, each in defects(answer).items():
        assert (each["status"], each["mean"], each["shape"], each["rank"], each["tier"]) == (name, *[None] * 4)
        assert all(0 <= share <= 1 for point in (*each["curve"], *(each["band"] or ())) for share in point[1:])
        assert name in findings(answer, "no_mean")[0]


def test_a_mean_far_beyond_the_survey_is_more_than_so_many_years(tmp_path):
    rng = np.random.default_rng(3)
    age = rng.integers(1, 41, 20_000)
    rows = np.column_stack([age, 150 * rng.weibull(1.2, len(age)) <= age]).tolist()
    answer = result("defects", write_csv(tmp_path / "survey.csv", [["age", "腐食"], *rows]))
    assert defects(answer)["腐食"]["more_than"] == 60
    assert "more than 60 years" in answer["findings"][0]["text"]
    assert "about" not in answer["findings"][0]["text"]


def test_a_defect_on_every_span_is_not_passed_over_in_the_answer(tmp_path):
    spans, ranks = ranked_survey(200)
    ranks[:, 1] = 1
    answer = result("defects", write_csv(tmp_path / "survey.csv", as_ranks(spans, ranks)))
    assert "no mean age: クラック" in answer["findings"][0]["text"]


def test_the_forecast_covers_the_ledger_and_meets_the_truth(tmp_path):
    rng = np.random.default_rng(4)
    laid, onset = rng.integers(1960, 2015, 3000), 45 * rng.weibull(2, 3000)
    ledger = [[f"K{at}", int(year), 30, "HP"] for at, year in enumerate(laid)] + [["V", 1990, 30, "VU"]]
    rows = [[f"K{at}", 2020, "b" if onset[at] <= 2020 - laid[at] else ""] for at in range(2000)]
    path = write_xlsx(
        tmp_path / "town.xlsx", ledger=[["pipe_id", "installed", "length_m", "material"], *ledger],
        survey=[["pipe_id", "inspected", "クラック"], *rows],
    )  # fmt: skip
    answer = result("defects", path, start=2026, years=5, repair_costs="ひび割れ=12万")
    assert [each["year"] for each in answer["forecast"]] == list(range(2026, 2031))
    first, last = (answer["forecast"][at]["defects"][0] for at in (0, -1))
    assert last["pipes"]["low"] < (onset <= 2030 - laid).sum() < last["pipes"]["high"]
    assert answer["forecast"][0]["cost"]["value"] == pytest.approx(120_000 * first["new"]["value"])
    assert answer["backlog_cost"]["value"] == pytest.approx(120_000 * (first["pipes"]["value"] - first["new"]["value"]))
    assert "1,000 more" in findings(answer, "forecast_basis")[0] and findings(answer, "not_forecast")
    assert "2020" in refusal("run", "defects", path, "--set", "start=2010")


def test_unit_costs(tmp_path):
    survey = write_csv(tmp_path / "survey.csv", as_ranks(*ranked_survey(40)))

    def bill(costs):
        return result("defects", survey, repair_costs=costs, defects="腐食,クラック", years=1)["backlog_cost"]["value"]

    assert bill("腐食＝５００，０００円、クラック:1.5万") == pytest.approx(bill("15,000, corrosion=50万"))
    for costs in ("a lot", "腐食=", "1,2", "錆=5"):
        assert "repair_costs" in refusal("run", "defects", survey, "--set", f"repair_costs={costs}")


def test_groups(tmp_path):
    kinds = [("ヒューム管", "汚水")] * 4 + [("HP", "雨水")] * 2 + [("陶管", "汚水")]
    rows = [[age, *kind, "b" if age > 30 else ""] for kind in kinds for age in (10, 50)]
    path = write_csv(tmp_path / "survey.csv", [["経過年数", "管種", "排除区分", "破損"], *rows])

    def sizes(**settings):
        return {each["name"]: each["pipes"] for each in result("defects", path, **settings)["groups"]}

    assert sizes() == {"ヒューム管": 12, "陶管": 2}
    assert sizes(by="none") == {"all": 14}
    assert sizes(by="sewer_kind") == {"汚水": 10, "雨水": 4}
    assert list(sizes(by="material+sewer_kind").values()) == [8, 4, 2]
    assert "soil" in refusal("run", "defects", path, "--set", "by=soil")


def test_the_same_figures_in_either_language(survey):
    answers = [result("defects", survey, "--lang", language, repair_costs=1000) for language in LANGUAGES]
    first, second = (json.dumps({key: each[key] for key in each if key != "findings"}) for each in answers)
    assert first == second


def test_the_samples_workbook(tmp_path):
    out = tmp_path / "out.xlsx"
    code, text, _ = command("run", "defects", "--sample", "--lang", "ja", "--set", "repair_costs=1万", "--xlsx", out)
    book = load_workbook(out)
    assert code == 0 and "最初に現れる異常は継手ズレ" in text
    assert any("最初に現れる異常は継手ズレ" in str(row[0]) for row in book.worksheets[0].values)
    assert book["緊急度の不一致"].max_row == 3 + 8 and book["修繕費"].max_row == 3 + 10 + 2


@pytest.fixture(scope="module")
def sample_report():
    return ANALYSES["defects"].run(load([ANALYSES["defects"].sample("en")]), {"repair_costs": "1000"})


def test_no_method_is_named_outside_the_technical_details(sample_report):
    plain = " ".join(render(each.text, "en") for each in sample_report.findings if each.place != "detail")
    assert not any(word in plain for word in ("method", "paper", "Kaplan", "curve", "listed under"))
    assert {each.code for each in sample_report.findings if each.place == "detail"} >= {"methods_differ", "no_mean"}


def test_the_verdict_names_only_groups_with_a_clear_first_defect(sample_report):
    said = {each.code: render(each.text, "en") for each in sample_report.findings}
    assert "Concrete" in said["verdict"] and "Clay" not in said["verdict"] and "Clay" in said["close_order"]


def test_the_first_chart_is_the_order_and_no_chart_is_a_tangle(sample_report):
    first, own = sample_report.charts[0], sample_report.figures["groups"][0]["defects"][:6]
    assert first.categories == [each["name"] for each in own]
    assert first.series[0].y == pytest.approx([each["mean"]["value"] for each in own])
    assert max(len(chart.series) for chart in sample_report.charts) == 4
    forecast = next(chart for chart in sample_report.charts if chart.beside == "forecast")
    last = {each["name"]: each["pipes"]["value"] for each in sample_report.figures["forecast"][-1]["defects"]}
    assert forecast.series[1].y == pytest.approx([last[name] for name in forecast.categories])


def test_costs_have_totals_and_without_them_the_way_to_a_bill_is_shown(sample_report, survey):
    assert [column.summed for column in sample_report.grid("bill").columns] == [False, True, False, False]
    assert "(repair_costs)" in findings(result("defects", survey), "forecast")[0]


def test_the_window(driver):
    driver.open(ANALYSES["defects"].sample("en"))
    before = driver.run("defects").figures["groups"][0]["defects"][0]
    assert "“Displaced joint” appears first" in driver.text()
    driver.choose("chart_choice", "two methods")
    driver.choose("subject_choice", "Clay")
    assert driver.find("chart_choice").currentText() == "Clay: mean age by the two methods (for reference)"
    driver.choose("setting_least_rank", "a and b")
    after = driver.run("defects").figures["groups"][0]["defects"][0]
    assert after["mean"]["value"] > before["mean"]["value"] + 5
    driver.window.tabs.show_page(driver.window.tabs.risks["defects"])
    driver.settle()
    assert "Without repairs" in driver.text()


def test_spans_that_are_out_of_service_are_not_forecast(tmp_path):
    rng = np.random.default_rng(4)
    laid, onset = rng.integers(1960, 2015, 400), 45 * rng.weibull(2, 400)
    ledger = [[f"K{at}", int(year), 30, "HP", "廃止" if at % 4 == 0 else "供用中"] for at, year in enumerate(laid)]
    rows = [[f"K{at}", 2020, "b" if onset[at] <= 2020 - laid[at] else ""] for at in range(300)]
    path = write_xlsx(
        tmp_path / "town.xlsx", ledger=[["pipe_id", "installed", "length_m", "material", "status"], *ledger],
        survey=[["pipe_id", "inspected", "クラック"], *rows],
    )  # fmt: skip
    answer = result("defects", path)
    (basis,) = findings(answer, "forecast_basis")
    assert "225" in basis and "75 more" in basis
    assert defects(answer)["クラック"]["pipes"] == 300
