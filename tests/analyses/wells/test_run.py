import json
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.wells.prices import cleaning_curve
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Cancelled
from pipecare_gui.core.text import LANGUAGES, render
from pipecare_gui.report.plain import to_json
from pipecare_gui.report.xlsx.workbook import write_workbook
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, refusal, result, write_csv
from tests.support.towns.wells import REFERENCE, log_rows, make_town, simulate_rule

WELLS = ANALYSES["wells"]


@cache
def sample(language="en"):
    return load([WELLS.sample(language)])


def run(dataset, **settings):
    return json.loads(to_json(WELLS.run(dataset, {key: str(value) for key, value in settings.items()}), "en"))


def test_the_reference_case_through_the_command():
    found = result("wells", **REFERENCE)
    (well,) = found["wells"]
    costs = [well[key] for key in ("expected_cost", "cost_full_cleaning", "cost_no_cleaning")]
    assert costs == pytest.approx([21.50, 25.21, 66.61], rel=0.005)
    assert (well["health"], well["recovery"], well["decline"]) == (1, 1, {"value": 0.06, "low": 0.06, "high": 0.06})
    assert [each["year"] for each in well["rule"]] == list(range(4, 40, 4))
    assert [each["value"] for each in well["forecast"]] == pytest.approx(np.exp(-0.06 * np.arange(11)))
    assert sum(each["total"] for each in found["spending"]) == pytest.approx(found["total_cost"]["value"])
    assert result("wells", **REFERENCE, ending="finite")["total_cost"]["value"] == pytest.approx(well["expected_cost"])
    assert not [each for each in found["findings"] if each["level"] == "warning"]

    def printed_rule(number, health):
        rule = well["rule"][number - 1]
        points = np.array([pair for pair in rule["amounts"] if pair[1] > 0]).T
        return np.interp(health, *points) * (health < rule["clean_below"])

    assert simulate_rule(REFERENCE, printed_rule, 60_000)[0].mean() == pytest.approx(21.5, rel=0.01)


def test_the_form_alone_gives_a_rule_in_the_wells_own_units():
    found = result(
        "wells", health="70%", first_capacity=200, capacity_unit="L/min/m", start=2030, currency="USD", decline=0.05,
        recovery=0.6, cost_inspection=900, cost_light=6000, restores_light="10%", cost_thorough=15000,
        restores_thorough="30%", cost_failure=200_000,
    )  # fmt: skip
    (well,) = found["wells"]
    below = f"{200 * well['clean_below']:.3g}"
    assert findings(found, "rule")[0].startswith(
        f"At the 2032 inspection, if specific capacity is below {below} L/min/m"
    )
    assert "10 points of health costs 6,000 USD" in findings(found, "terms")[0]
    assert not findings(found, "costs_assumed")


def test_with_nothing_given_every_assumption_is_named():
    found = result("wells")
    assert "typical figures" in findings(found, "few_data")[0]
    assert "emergency work" in findings(found, "costs_assumed")[0]
    assert found["wells"][0]["decline"]["high"] > 4 * found["wells"][0]["decline"]["low"]


@given(light=st.floats(1, 1e7), dearer=st.floats(1, 50), wins=st.floats(0.01, 0.4), more=st.floats(0.01, 0.5))
def test_the_cost_curve_meets_both_prices_where_it_can(light, dearer, wins, more):
    terms = cleaning_curve(light, wins, light * dearer, wins + more)
    assert min(terms) >= -1e-9 * light * dearer / wins**2
    assert np.polyval(terms[::-1], wins + more) == pytest.approx(light * dearer)
    if dearer <= ((wins + more) / wins) ** 2:
        assert np.polyval(terms[::-1], wins) == pytest.approx(light)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["limit=1.2"], "(limit) cannot be"),
        (["health=70"], "(health) cannot be"),
        (["health=many%"], "(health) cannot be"),
        (["decline=0.02", "jump_rate=0.5", "jump_mean=0.08"], "more than the whole decline"),
        (["jump_rate=3", "jump_mean=0.2"], "more than the whole decline"),
        (["cost_light=9", "cost_thorough=5"], "cost at least as much"),
        (["restores_light=0.3", "restores_thorough=0.2"], "must restore more"),
        (["cost_light=9", "cost_clean_fixed=5"], "Clear one of the two"),
    ],
)
def test_impossible_settings(settings, words):
    assert words in refusal("run", "wells", *(word for each in settings for word in ("--set", each)))


@pytest.mark.parametrize(
    ("settings", "code", "words"),
    [
        ({"health": 0.3}, "below_limit", "Restore it now"),
        ({"health": 0.45}, "clean_now", "pays not to wait"),
        ({"health": "140%"}, "fail_chance", "140%"),
        ({"recovery": 0}, "rule", "does not pay"),
        ({"decline": 0}, "fail_chance", "under 1%"),
        ({"inspections": 0}, "fail_chance", "with no inspections"),
        ({"discount": "4%"}, "cost", "present value"),
        ({"cost_light": 1, "cost_thorough": 1e6}, "costs_adjusted", "no cost curve meets both"),
        ({"restores_thorough": 0.5}, "beyond_recovery", "at most 18 points"),
        (dict.fromkeys(("cost_inspection", "cost_failure", "cost_clean_fixed"), 0), "rule", "does not pay"),
    ],
)
def test_odd_settings_get_the_obvious_advice(settings, code, words):
    assert words in findings(result("wells", **settings), code)[0]


def test_a_file_with_no_log_is_not_taken_for_a_new_well():
    assert "no well log" in refusal("run", "wells", ANALYSES["breaks"].sample("en"))


def test_the_sample_town():
    found = run(sample())
    wells = {well["well_id"]: well for well in found["wells"]}
    assert wells["Well 2"]["rank"] == 1
    assert [each["code"] for each in found["findings"][:2]] == ["spending", "first_well"]
    assert findings(found, "first_well")[0].startswith("Well 2 comes first")
    assert {each[:6] for each in findings(found, "static_level")} == {"Well 3"}
    assert findings(found, "unrecorded_cleaning")[0].startswith("Well 4")
    assert "2017" in findings(found, "unrecorded_cleaning")[0]
    assert [each["year"] for each in found["spending"]] == list(range(2026, 2046))
    assert sum(each["total"] for each in found["spending"]) == pytest.approx(
        sum(well["total_cost"]["value"] for well in wells.values())
    )
    assert found["spending"][1]["inspections"] == pytest.approx(5 * 120_000)
    assert not found["left_out"]
    japanese = run(sample("ja"))["wells"]
    assert [well | {"well_id": ""} for well in japanese] == [well | {"well_id": ""} for well in wells.values()]


def test_the_forecast_alone():
    planned, alone = run(sample())["wells"], run(sample(), plan="no")
    assert [well["forecast"] for well in alone["wells"]] == [well["forecast"] for well in planned]
    assert {(well["expected_cost"], len(well["rule"])) for well in alone["wells"]} == {(None, 0)}
    assert not findings(alone, "costs_assumed")


def test_a_later_start_ages_the_wells():
    found = run(sample(), start=2031)
    well = found["wells"][1]
    assert well["health_now"] == pytest.approx(well["health"] * np.exp(-6 * well["decline"]["value"]), rel=0.01)
    assert well["rule"][0]["year"] == 2033
    assert "6 years before" in findings(found, "stale_test")[0]
    with pytest.raises(UserError, match="the log runs to 2025"):
        run(sample(), start=2020)


def test_what_is_stated_replaces_what_was_fitted():
    found = run(sample(), decline=0.3, recovery=0.9, health=0.5)
    assert {(well["decline"]["value"], well["recovery"]) for well in found["wells"]} == {(0.3, 0.9)}
    assert findings(found, "stated_differs")
    assert findings(found, "setting_unused")


def test_a_run_can_be_cancelled_and_the_fit_is_then_made_once(tmp_path):
    dataset, steps = load([write_csv(tmp_path / "log.csv", log_rows(make_town(3, wells=3, tests=4).logs))]), []

    def stop(share, step):
        if share > 0.02:
            raise Cancelled

    with pytest.raises(Cancelled):
        WELLS.run(dataset, {}, stop)
    found = run(dataset)
    assert "leans on a typical figure" in findings(found, "few_data")[0]
    assert all(well["decline"]["high"] > 1.5 * well["decline"]["low"] for well in found["wells"])
    WELLS.run(dataset, {"limit": "0.5"}, lambda _, step: steps.append(step.key))
    assert "step.fitting_wells" not in steps


def test_untidy_wells_are_ordinary(tmp_path):
    wells = {
        "rising": [(0, 50), (4, 53), (8, 58)],
        "one test": [(0, 50)],
        "failed": [(0, 50), (5, 30), (10, 15)],
        "just cleaned": [(0, 50), (8, 25), (8.1, "")],
        "doubled": [(0, 20), (3, 48), (6, 45)],
    }
    rows = [[name, age, value, "test" if value else "cleaning"] for name, own in wells.items() for age, value in own]
    found = result("wells", write_csv(tmp_path / "log.csv", [log_rows([])[0], *rows]), "--xlsx", tmp_path / "out.xlsx")
    rising, single, failed, cleaned, _ = found["wells"]
    assert (rising["health"], single["health"], failed["rank"]) == (1.16, 1, 1)
    assert failed["fail_chance"]["value"] == 1
    assert (cleaned["health"], cleaned["health_now"]) == (0.5, pytest.approx(0.65, abs=0.01))
    assert cleaned["forecast"][1]["value"] > cleaned["forecast"][0]["value"]
    assert findings(found, "suspect_first_test")[0].startswith("doubled")
    assert findings(found, "pooled_only")[0].startswith("one test")


def test_tests_that_swing_wildly_are_a_poor_fit(tmp_path):
    logs = make_town(4, wells=2, tests=14, noise=0.6, clean_below=0).logs
    assert findings(result("wells", write_csv(tmp_path / "log.csv", log_rows(logs)), plan="no"), "poor_fit")


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_workbook_has_a_page_of_card_for_each_well(tmp_path, language):
    report = WELLS.run(sample(language), {})
    write_workbook([report], tmp_path / "plan.xlsx", language)
    card = load_workbook(tmp_path / "plan.xlsx")[render(report.grid("card").title, language)]
    names = [row[0] for row in card.iter_rows(min_row=4, values_only=True)]
    changes = [at + 3 for at in range(1, len(names)) if names[at] != names[at - 1]]
    assert [each.id for each in card.row_breaks.brk] == changes
    assert len(changes) == 4
    assert {"en": "2027", "ja": "令和9年度"}[language] in card["B5"].value
    assert {"en": "m³/day/m", "ja": "m³/日/m"}[language] in card["C5"].value


def test_the_card_looks_up_the_next_inspection_by_its_reading():
    report = WELLS.run(sample(), {})
    _, when, reading, what, cost, _ = (column.cells("en")[:6] for column in report.grid("card").columns)
    assert when == ["Now", *["No. 1 (2027)"] * 4, "No. 2 (2029)"]
    assert reading[1].endswith("or more") and (what[1], cost[1]) == ("Do not clean", None)
    aims = [float(each.split()[-1]) for each in what[2:5]]
    assert aims == sorted(aims, reverse=True) and cost[2:5] == sorted(cost[2:5])
    assert f"up to {aims[0]:g} " in findings(run(sample()), "first_well")[0]


def test_a_cleaning_that_cannot_wait_is_in_the_budget():
    found = result("wells", **REFERENCE | {"health": 0.5, "start": 2030, "ending": "finite"})
    (well,), first = found["wells"], found["spending"][0]
    now, total = well["clean_now"], sum(each["total"] for each in found["spending"])
    assert (first["year"], first["inspections"], first["total"]) == (2030, 0, now["cost"])
    assert now["cost"] == pytest.approx(1 + 4 * now["amount"] + 10 * now["amount"] ** 2, rel=0.01)
    assert total == pytest.approx(well["expected_cost"] - now["saving"])
    (cleaned,) = result("wells", **REFERENCE | {"health": 0.5 + now["amount"]})["wells"]
    assert total == pytest.approx(now["cost"] + cleaned["expected_cost"], rel=0.002)
    assert cleaned["clean_now"] is None
    assert dict(well["cost_by_inspections"])[9] == pytest.approx(well["expected_cost"])
    assert f"allow {round(total / 40, 2):g} a year" in findings(found, "spending")[0]
    assert f"should cost {total:.3g} " in findings(found, "cost")[0]
    assert findings(found, "rule")[0].startswith("After that work")


def test_the_first_well_is_not_told_both_to_wait_and_not_to():
    found = run(sample(), limit=0.62)
    assert "Well 2" in findings(found, "clean_now")[0]
    (first,) = findings(found, "first_well")
    assert "Well 2" in first and "clean it now" in first and "if specific capacity" not in first


def test_amounts_say_when_prices_are_assumed_and_keep_to_one_unit():
    def amounts(**typed):
        answers = (render(each.text, "ja") for each in WELLS.run(sample(), typed).about("answer"))
        return [each for each in answers if "円" in each]

    assumed = amounts(limit="0.62")
    assert assumed and all("仮の単価" in each and each.count("円") == each.count("千円") for each in assumed)
    assert not any("仮の単価" in each for each in amounts(cost_failure="9000000"))


def test_the_paper_has_no_instructions_for_the_program_and_no_statistics():
    report = WELLS.run(sample(), {"limit": "0.8"})
    plain = " ".join(render(each.text, "en") for each in report.findings if each.place != "detail")
    assert "“" not in plain and "90%" not in plain
    assert {each.code for each in report.findings if each.advice} >= {"below_limit", "costs_assumed", "start"}
    summed = [column.summed for column in report.grid("spending").columns]
    assert not summed[0] and all(summed[1:])
