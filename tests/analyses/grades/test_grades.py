"""The sewer grades, from files to the command's result."""

import numpy as np
import pytest
from openpyxl import load_workbook
from scipy.linalg import expm

from pipecare_gui.analyses.grades import study as studies
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.core.progress import Cancelled, silent
from pipecare_gui.tables.dataset import load
from tests.support.files import command, findings, refusal, result, write_csv
from tests.support.towns.grades import make_town

PLAIN = {"model": "markov", "estimate": "mle", "by": "none", "as_of": 2026}
HEADER = ["pipe_id", "installed", "inspected", "grade", "renewed"]


def stays(answer, group=0):
    return np.diff([each["value"] for each in answer["groups"][group]["years_to"]])


def life(answer, group=0):
    return answer["groups"][group]["years_to"][-1]


def transition(answer, years):
    rates = 1 / stays(answer)
    return expm((np.diag(rates, 1) - np.diag([*rates, 0])) * years)


def pipes(answer):
    return {each["pipe_id"]: each for each in answer["pipes"]}


def survey(tmp_path, *more):
    """200 ordinary spans, and then some rows of the test's own."""
    town = make_town(200)
    rows = [
        [f"S{at}", int(2020 - age), 2020, grade + 1, ""]
        for at, (age, grade) in enumerate(zip(town.age, town.grade_at(town.age), strict=True))
    ]
    return write_csv(tmp_path / "survey.csv", [HEADER, *rows, *more])


def assert_sane(answer):
    for group in answer["groups"]:
        for each in (*group["years_to"][1:], group["speed"]):
            assert 0 < each["low"] <= each["value"] <= each["high"] < 1e5
        assert np.sum(group["shares"], axis=1) == pytest.approx(np.ones(101))
        assert all(0 < years <= 100 for years in group["interval_years"] if years is not None)
    assert all(0 <= each["risk_low"] <= each["risk"] <= each["risk_high"] <= 1 for each in answer["pipes"])


def test_every_figure_follows_from_the_rates(tmp_path):
    town = make_town(400)
    answer = result("grades", town.save(tmp_path / "town.csv"), **PLAIN)
    (group,), grade = answer["groups"], town.grade_at(town.age)
    assert (answer["model"], answer["grades"], group["pipes"], group["length_m"]) == (
        "markov",
        list("1234"),
        400,
        12000,
    )
    expected = sum(np.log(transition(answer, age)[0, found]) for age, found in zip(town.age, grade, strict=True))
    assert answer["log_likelihood"] == pytest.approx(expected)
    assert group["shares"][37] == pytest.approx(transition(answer, 37)[0])
    assert group["interval_years"][3] is None
    for found in range(3):
        years, span = group["interval_years"][found], pipes(answer)[f"S{np.argmax(grade == found)}"]
        assert transition(answer, years)[found, 3] == pytest.approx(0.05, rel=1e-3)
        assert span["risk"] == pytest.approx(transition(answer, 6)[found, 3], abs=1e-5)
        assert span["due"] == 2020 + max(1, int(years))
    assert (answer["pipes"][0]["risk"], answer["pipes"][0]["due"]) == (1, None)


def test_a_ledger_gives_every_span_a_forecast_and_caps_its_interval(tmp_path):
    rows = [["new", 2020, 30, "", ""], ["acid", 1990, 30, "yes", ""], ["far", 1990, 30, "", ""]]
    rows += [["undated", "", 30, "", ""], ["gone", 1960, 30, "", 2010]]
    ledger = write_csv(tmp_path / "sewers.csv", [["pipe_id", "installed", "length_m", "corrosive", "removed"], *rows])
    path = survey(tmp_path, ["acid", "", 2024, 1, ""], ["far", "", 2024, 1, ""])
    answer = result("grades", ledger, path, **PLAIN, max_interval=8)
    spans = pipes(answer)
    assert [spans[name]["due"] for name in ("new", "acid", "far")] == [2028, 2029, 2032]
    assert spans["new"]["risk"] == pytest.approx(transition(answer, 6)[0, 3], abs=1e-5)
    assert spans["undated"]["installed"] is None
    assert findings(answer, "year_assumed")
    assert "gone" not in spans
    assert answer["groups"][0]["interval_years"][0] > 8


def test_a_ledger_with_a_grade_column_forecasts_its_blank_rows_too(tmp_path):
    answer = result("grades", survey(tmp_path, ["waiting", 1996, "", "", ""]), **PLAIN)
    assert pipes(answer)["waiting"]["risk"] == pytest.approx(transition(answer, 30)[0, 3], abs=1e-5)
    assert [each["cell"] for each in answer["left_out"]] == ["D202"]


def test_the_best_grade_keeps_the_surveys_own_word(tmp_path):
    path = make_town(100).save(tmp_path / "town.csv", names=("None", "III", "II", "I"))
    assert result("grades", path, **PLAIN)["grades"] == ["None", "Ⅲ", "Ⅱ", "Ⅰ"]


def test_pairs_and_repeated_inspections_of_the_same_spans_agree(tmp_path):
    town = make_town(300)
    first, second = town.grade_at(town.age) + 1, town.grade_at(town.age + 7) + 1
    visits = [
        [at, age + later, grade[at]] for later, grade in ((7, second), (0, first)) for at, age in enumerate(town.age)
    ]
    pairs = [row for at, age in enumerate(town.age) for row in ([1, first[at], age], [first[at], second[at], 7])]
    one = result("grades", write_csv(tmp_path / "visits.csv", [["pipe_id", "age", "grade"], *visits]), **PLAIN)
    path = write_csv(tmp_path / "pairs.csv", [["grade_before", "grade", "interval"], *pairs])
    assert result("grades", path, **PLAIN)["log_likelihood"] == pytest.approx(one["log_likelihood"])
    assert len(one["pipes"]) == 300
    assert "needs the spans' ages" in findings(result("grades", path), "model")[0]
    assert findings(result("grades", path, model="weibull", estimate="mle"), "pairs_without_age")


def test_odd_rows_are_counted_and_do_not_move_the_fit(tmp_path):
    plain = result("grades", survey(tmp_path, ["fixed", 1980, 2010, 3, ""]), **PLAIN)
    odd = [["fixed", 1980, 2010, 3, ""], ["fixed", 1980, 2020, 1, ""], ["faulty", 2020, 2020, 3, ""]]
    odd += [["blank", 1980, 2020, "", ""], ["fixed", 1980, 2020, 1, ""], ["early", 2021, 2020, 1, ""]]
    answer = result("grades", survey(tmp_path, *odd), **PLAIN)
    assert answer["log_likelihood"] == pytest.approx(plain["log_likelihood"])
    assert "In 1 case" in findings(answer, "grade_improved")[0]
    assert "1 span had" in findings(answer, "defect_at_age_0")[0]
    assert sorted(each["cell"] for each in answer["left_out"]) == ["A203", "B207", "D205"]
    assert "3 of 206" in findings(answer, "rows_left_out")[0]
    for name, found in (("fixed", 0), ("faulty", 2)):
        assert pipes(answer)[name]["risk"] == pytest.approx(transition(answer, 6)[found, 3], abs=1e-5)


def test_defects_from_day_one_are_estimated(tmp_path):
    town = make_town(2000, ages=(0, 40))
    town.arrivals[::4] -= town.arrivals[::4, :1]
    answer = result("grades", town.save(tmp_path / "town.csv"), model="markov")
    assert answer["groups"][0]["shares"][0] == pytest.approx([0.75, 0.25, 0, 0], abs=0.05)


@pytest.mark.parametrize("estimate", ["bayes", "mle"])
def test_listed_renewals_are_corrected_unless_ignored(tmp_path, estimate):
    path = make_town(4000, lost=(0.7,)).save(tmp_path / "town.csv")
    answer = result("grades", path, model="markov", estimate=estimate)
    ignored = result("grades", path, model="markov", estimate=estimate, renewed="ignore")
    assert life(answer)["low"] < 60 < life(answer)["high"] < 80 < life(ignored)["low"]
    assert answer["groups"][0]["years_to_uncorrected"][-1]["value"] == pytest.approx(life(ignored)["value"], rel=0.01)
    assert findings(answer, "renewal_corrected")
    assert findings(ignored, "renewal_ignored")
    assert not findings(answer, "poor_fit") + findings(answer, "renewal_unknown")


def test_renewals_that_are_not_listed_are_corrected_on_request(tmp_path):
    path = make_town(8000, lost=(0.7,)).save(tmp_path / "town.csv", listed=False)
    answer = result("grades", path, model="markov", renewed="correct")
    assert life(answer)["low"] < 60 < life(answer)["high"] < 80
    assert not findings(answer, "renewal_unknown")


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("estimate", ["bayes", "mle"])
def test_ages_that_are_all_alike_cannot_tell_of_renewals(tmp_path, listed, estimate):
    path = make_town(300, lost=(0.7,), ages=(39, 41)).save(tmp_path / "town.csv", listed)
    answer = result("grades", path, model="markov", estimate=estimate, renewed="correct", grades="1,2,3,4")
    assert findings(answer, "renewal_unknown")
    assert_sane(answer)


def test_a_renewed_span_is_forecast_as_a_new_pipe(tmp_path):
    rows = [["a", 1960, "", "", 2015], ["b", 1960, 2012, 4, 2014], ["c", 1960, 2020, 1, 2005]]
    answer = result("grades", survey(tmp_path, *rows), **PLAIN)
    spans = pipes(answer)
    assert [spans[name]["installed"] for name in "abc"] == [2015, 2014, 2005]
    expected = [transition(answer, years)[0, 3] for years in (11, 12, 6)]
    assert [spans[name]["risk"] for name in "abc"] == pytest.approx(expected, abs=1e-5)
    assert findings(answer, "renewed_age_assumed")


@pytest.mark.parametrize(("model", "estimate"), [("markov", "bayes"), ("markov", "mle"), ("weibull", "bayes")])
@pytest.mark.parametrize(
    "rows",
    [
        [["A", age, 1] for age in (5, 10, 20, 30, 40)],
        [["A", age, 4] for age in (5, 10, 20, 30, 40)],
        [["A", 30, 2]],
        [["A", age, (1, 1, 2, 4)[age // 15]] for age in range(5, 60)] + [["B", 50, 1]],
    ],
    ids=["all sound", "all bad", "one span", "a grade never seen and a group of one"],
)
def test_hardly_any_records_give_a_sane_result_and_say_so(tmp_path, rows, model, estimate):
    path = write_csv(tmp_path / "few.csv", [["material", "age", "grade"], *rows])
    answer = result("grades", path, grades="1,2,3,4", model=model, estimate=estimate)
    assert_sane(answer)
    assert findings(answer, "few_data")
    assert findings(answer, "grade_never_seen")


def test_raw_covariates_in_any_unit_give_the_same_fit(tmp_path):
    diameter = np.random.default_rng(5).choice([200, 400, 900, 2000], 1500)
    town = make_town(1500, factor=np.exp(-(diameter - diameter.mean()) / 1500))
    path = town.save(tmp_path / "town.csv", diameter_mm=diameter, bore=diameter / 1000 - 1, same=np.ones(1500))
    answer = result("grades", path, **PLAIN, covariates="diameter_mm,same")
    other = result("grades", path, **PLAIN, covariates="bore")
    assert answer["log_likelihood"] == pytest.approx(other["log_likelihood"])
    assert answer["log_likelihood"] > result("grades", path, **PLAIN)["log_likelihood"] + 50
    assert life(answer)["value"] == pytest.approx(60, rel=0.12)
    assert "same" in findings(answer, "covariate_constant")[0]
    assert_sane(result("grades", path, model="markov", covariates="installed,diameter_mm"))


def test_groups_may_combine_columns_from_the_ledger_and_the_survey(tmp_path):
    rows = [[f"S{at}", "", 30, "north" if at % 2 else "south"] for at in range(201)]
    ledger = write_csv(tmp_path / "sewers.csv", [["pipe_id", "installed", "length_m", "district"], *rows])
    path = make_town(200, speeds=(1, 1, 1, 1)).save(tmp_path / "town.csv")
    answer = result("grades", ledger, path, model="markov", by="material,district")
    assert {group["name"]: group["pipes"] for group in answer["groups"]} == {
        "G0 / south": 50, "G1 / north": 50, "G2 / south": 50, "G3 / north": 50, "unknown": 1,
    }  # fmt: skip


def test_the_automatic_model_says_why_and_shows_the_unit(tmp_path):
    path = make_town(800, shapes=2.5).save(tmp_path / "town.csv")
    answer = result("grades", path)
    assert (answer["model"], answer["unit_years"], answer["log_likelihood"]) == ("weibull", 1, None)
    assert "clearly better" in findings(answer, "model")[0]
    assert {each["rounding"] for each in answer["by_unit"]} == {"nearest", "up", "down"}
    assert answer["back_test"]["auc"] > 0.8
    assert findings(result("grades", path, model="markov"), "poor_fit")


def test_a_close_contest_between_models_that_disagree_is_told(tmp_path):
    answer = result("grades", make_town(300, stays=(60.0,), shapes=2.0).save(tmp_path / "town.csv"))
    assert (answer["model"], answer["grades"]) == ("markov", ["1", "2"])
    assert findings(answer, "models_disagree")


def test_the_order_of_the_rows_and_the_language_change_no_figure(tmp_path):
    path = make_town(300, speeds=(0.8, 1.2)).save(tmp_path / "town.csv")
    first = result("grades", path)
    header, *rows = path.read_text(encoding="utf-8").splitlines()
    path.write_text("\n".join([header, *reversed(rows)]), encoding="utf-8")
    second = result("grades", path, "--lang", "ja")
    assert first["groups"] == second["groups"]
    assert first["model_choice"] == pytest.approx(second["model_choice"])


def test_young_spans_alone_warn_of_forecasts_beyond_their_ages(tmp_path):
    answer = result("grades", make_town(300, ages=(2, 20)).save(tmp_path / "town.csv"), **PLAIN)
    assert "20 years old" in findings(answer, "beyond_ages")[0]


def test_a_survey_of_ranks_needs_no_grade(tmp_path):
    ranks = [("", ""), ("B", ""), ("A", ""), ("A", "A")]
    town = make_town(120)
    rows = [[age, *ranks[grade]] for age, grade in zip(town.age, town.grade_at(town.age), strict=True)]
    derived = result("grades", write_csv(tmp_path / "ranks.csv", [["経過年数", "腐食", "たるみ"], *rows]), **PLAIN)
    assert (derived["grades"], derived["action_grade"]) == (["劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"], "Ⅱ")
    assert stays(derived) == pytest.approx(stays(result("grades", town.save(tmp_path / "town.csv"), **PLAIN)))


@pytest.mark.parametrize(
    "setting",
    ["action_grade=1", "action_grade=9", "covariates=depth", "covariates=grade", "by=depth", "grades=1", "risk=0"],
)
def test_a_bad_setting_is_named(tmp_path, setting):
    assert setting.split("=")[0] in refusal("run", "grades", survey(tmp_path), "--set", setting)


def test_new_pipes_alone_are_refused(tmp_path):
    path = write_csv(tmp_path / "new.csv", [["age", "緊急度"], [0, "劣化なし"], [0, "Ⅲ"]])
    assert "new.csv" in refusal("run", "grades", path)


def test_the_fit_is_kept_for_plans_and_outlives_a_cancelled_run(tmp_path):
    dataset, cancelled = load([survey(tmp_path)]), False

    def progress(share, step):
        if cancelled:
            raise Cancelled

    first = studies.study(dataset, GradesSettings({"as_of": "2026"}), progress)
    cancelled = True
    second = studies.study(dataset, GradesSettings({"as_of": "2026", "risk": "20%", "action_grade": "3"}), silent)
    assert second.fitted is first.fitted
    assert studies.study(dataset, GradesSettings({"estimate": "mle"}), silent).fitted is not first.fitted

    years = np.array([2026, 2050, 2300])
    risk, draws = second.risk(years), [second.risk(years, draw) for draw in range(60)]
    assert risk[:, 0] == pytest.approx(second.outlook.risks.today.value, abs=1e-3)
    assert np.mean(draws, axis=0) == pytest.approx(risk, abs=0.02)
    assert second.new_risk(np.array([30, 0]))[0] == pytest.approx([second.fitted.shares[0, 30, 2:].sum(), 0], abs=0.01)
    assert np.isnan(second.repeat_interval).tolist() == np.isnan(second.due).tolist() == second.needs_action.tolist()


def test_the_sample_reaches_a_workbook(tmp_path):
    code, _, message = command("run", "grades", "--sample", "--lang", "ja", "--xlsx", tmp_path / "out.xlsx")
    assert code == 0, message
    *rows, _, total = load_workbook(tmp_path / "out.xlsx", read_only=True)["スパン別の予測"].values
    assert (len(rows), total[0]) == (3 + 1488, "合計")
