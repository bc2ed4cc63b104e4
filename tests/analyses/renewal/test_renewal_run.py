import json

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.renewal import mains as mains_module
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import render
from pipecare_gui.report.plain import to_json
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, refusal, result, write_csv
from tests.support.towns.mains import simulate
from tests.support.towns.renewal_mains import write_mains
from tests.support.towns.renewal_sewers import write_sewers

QUICK = {"model": "markov", "estimate": "mle", "grades": "1,2,3,4"}
TOWN = simulate(0, km=60, years=8, rates=(0.6, 0.1, 0.3))
PLAN = {"years": 20, "cost_per_m": 100, "new_material": "DIP"}


@pytest.fixture(scope="module")
def mains(tmp_path_factory):
    return load(write_mains(tmp_path_factory.mktemp("mains"), TOWN))


@pytest.fixture(scope="module")
def sewers(tmp_path_factory):
    paths, length, bad_from = write_sewers(tmp_path_factory.mktemp("sewers"), count=800)
    return load(paths), length, bad_from


def run(dataset, analysis="renewal", **settings):
    report = ANALYSES[analysis].run(dataset, {key: str(value) for key, value in settings.items()})
    return json.loads(to_json(report, "en", pipes=True)) | {"report": report}


def series(outcome, name, key):
    (scenario,) = (each for each in outcome["scenarios"] if each["name"] == name)
    return np.array([each[key] for each in scenario["years"]])


def test_doing_nothing_is_the_break_forecast(mains):
    plan, forecast = run(mains, **PLAN), run(mains, "breaks", years=20)["forecast"]
    assert series(plan, "none", "year").tolist() == [each["year"] for each in forecast]
    for key, end in (("breaks", "value"), ("breaks_low", "low"), ("breaks_high", "high")):
        assert series(plan, "none", key) == pytest.approx([each["breaks"][end] for each in forecast])


def test_only_the_standard_life_exceeds_the_budget_and_risk_does_best_within_it(mains):
    plan = run(mains, **PLAN, budget=80_000)
    for name in ("oldest", "risk"):
        assert 0.9 * 80_000 < series(plan, name, "cost").mean() <= series(plan, name, "cost").max() <= 80_000
        assert series(plan, name, "cost") == pytest.approx(100 * series(plan, name, "renewed_m"))
        assert (series(plan, name, "breaks_low") <= series(plan, name, "breaks")).all()
        assert (series(plan, name, "breaks") <= series(plan, name, "breaks_high")).all()
    past_life = TOWN.network.length_km[TOWN.network.installed <= 2025 - 40].sum() * 1000
    assert series(plan, "standard_life", "renewed_m")[0] == pytest.approx(past_life, rel=1e-4)
    totals = [series(plan, name, "breaks").sum() for name in ("risk", "oldest", "none")]
    assert totals == sorted(totals)
    assert f"{1 - totals[0] / totals[1]:.0%} fewer" in findings(plan, "against_oldest")[0]


def test_the_list_has_the_first_five_years_with_reasons(mains):
    plan = run(mains, **PLAN, budget=80_000)
    costs = [sum(each["cost"] for each in plan["pipes"] if each["year"] == year) for year in range(2025, 2031)]
    assert costs == pytest.approx([*series(plan, "risk", "cost")[:5], 0])
    for each in plan["pipes"]:
        at = int(each["pipe_id"][1:])
        count = np.count_nonzero(TOWN.records.break_pipe == at)
        assert each["installed"] == TOWN.network.installed[at]
        assert each["reason"].startswith(f"{count} past") == (count > 0)


def test_with_no_budget_given_today_s_level_is_held(mains):
    plan = run(mains, **PLAN)
    today, sustaining = series(plan, "none", "breaks")[0], plan["holding_budget"]
    assert sustaining["low"] < plan["budget"] == sustaining["value"] < sustaining["high"]
    assert series(plan, "risk", "breaks").max() <= today * 1.0001
    assert series(run(mains, **PLAN, budget=0.85 * plan["budget"]), "risk", "breaks").max() > today


def test_mains_that_do_not_age_get_no_range_from_nothing_to_nothing(mains):
    plan = run(mains, **PLAN, prior_b=0, prior_b_sd=0)
    assert set(plan["holding_budget"].values()) == {0}
    assert findings(plan, "holding_budget")[0].endswith(f"until FY{plan['scenarios'][0]['years'][-1]['year']}.")


def test_no_money_renews_nothing_and_too_little_is_pointed_out(mains):
    plan = run(mains, **PLAN, budget=0)
    assert series(plan, "risk", "breaks_high").tolist() == series(plan, "none", "breaks_high").tolist()
    assert plan["pipes"] == []
    assert "in full" in findings(run(mains, **PLAN, budget=100), "beyond_budget")[0]


def test_another_budget_needs_no_new_fit_and_gives_what_a_fresh_run_does(mains, monkeypatch):
    run(mains, **PLAN, budget=10_000)
    with monkeypatch.context() as patch:
        patch.setattr(mains_module, "forecast_network", None)
        kept = run(mains, **PLAN, budget=50_000)
    assert kept["scenarios"] == result("renewal", *mains.paths, **PLAN, budget=50_000)["scenarios"]


def test_a_diameter_s_own_cost_comes_first_and_assumed_costs_are_warned_of(mains):
    plan = run(mains, years=10, cost_per_m=100, cost_to_75=60, budget=2e5)
    per_m = {(each["diameter_mm"] == 75, round(each["cost"] / each["length_m"])) for each in plan["pipes"]}
    assert per_m == {(True, 60), (False, 100)}
    assert not findings(plan, "assumed_costs")
    assert "rough assumed" in findings(run(mains, years=10), "assumed_costs")[0]


def test_renewed_mains_follow_the_new_material_s_curve_from_age_0(mains):
    curves = {each["name"]: each for each in run(mains, "breaks")["groups"]}
    for name in ("DIP", "CIP"):
        plan = run(mains, years=15, new_material=name.lower(), budget=1e12, cost_per_m=1)
        # Oldest first has renewed every main at least ten years old in the first year, and the rest as they get there.
        young = series(plan, "oldest", "breaks")[9] / TOWN.network.length_km.sum()
        assert young == pytest.approx(np.exp(curves[name]["a"]) * 9 ** curves[name]["b"], rel=0.25)


def test_new_pipe_is_of_the_material_laid_lately_and_does_not_heal(tmp_path):
    ledger = [(f"C{at}", 1950 + at % 20, 100, "CIP") for at in range(60)]
    ledger += [(f"D{at}", 2000 + at % 20, 100, "DIP") for at in range(40)]
    path = write_csv(tmp_path / "mains.csv", [("pipe_id", "installed", "length_m", "material"), *ledger])
    plan = result("renewal", path, years=10, records_to=2024, prior_rate_40=0.1, prior_b=-1, standard_life=10)
    assert "as DIP" in findings(plan, "new_pipe")[0]
    assert "no rise with age" in findings(plan, "new_pipe_ageing")[0]
    assert np.ptp(series(plan, "standard_life", "breaks")[6:]) == pytest.approx(0, abs=1e-9)
    assert findings(plan, "few_data")


def test_sewers_follow_their_true_decline_and_risk_does_best(sewers):
    dataset, length, bad_from = sewers
    plan = run(dataset, **QUICK, years=30, cost_per_m=1, budget=400)
    truth = (bad_from <= series(plan, "none", "year")[:, None]) @ length / length.sum()
    assert series(plan, "none", "share_bad") == pytest.approx(truth, abs=0.06)
    totals = [series(plan, name, "share_bad").sum() for name in ("risk", "oldest", "none")]
    assert totals == sorted(totals)
    assert max(series(plan, name, "cost").max() for name in ("risk", "oldest")) <= 400
    assert plan["pipes"][0]["reason"].startswith("found at grade 4 in 20")
    assert "as VU" in findings(plan, "new_pipe")[0]
    assert 0 <= series(plan, "risk", "share_bad_low").min() < series(plan, "none", "share_bad_high").max() <= 1
    assert json.loads(to_json(plan["report"], "ja", pipes=True))["scenarios"] == plan["scenarios"]


def test_with_both_networks_the_setting_chooses_and_each_inherits_its_own_grouping(mains, sewers):
    both, renewal = load([*mains.paths, *sewers[0].paths]), ANALYSES["renewal"]
    typed = {"breaks": {"by": "diameter_mm", "years": "3"}, "grades": QUICK | {"by": "none"}}

    def used(**own):
        report = renewal.run(both, renewal.inherited(typed) | {"years": "10"} | own)
        return {each.key: render(each.value, "en") for each in report.settings}

    first, second = used(), used(network="sewers")
    assert (first["network"], first["by"], first["model"]) == ("Water mains", "diameter_mm", "Poisson (mains)")
    assert (second["network"], second["by"], second["model"]) == ("Sewers", "No grouping", "Markov (sewers)")
    assert "estimate" in second.keys() - first.keys()


def test_the_sewers_own_plan_is_the_one_that_the_setting_would_choose(mains, sewers):
    both = load([*mains.paths, *sewers[0].paths])
    own, chosen = run(both, "sewer_renewal", years=10, **QUICK), run(both, network="sewers", years=10, **QUICK)
    assert (own["analysis"], own["network"], own["scenarios"]) == ("sewer_renewal", "sewers", chosen["scenarios"])
    assert [ANALYSES["sewer_renewal"].readiness(each)[0] for each in (both, mains, sewers[0])] == [True, False, False]


@pytest.mark.parametrize("words", ["same", "Like with like", "同じ管種"])
def test_like_with_like_can_be_typed_in_either_language(mains, words):
    assert "its own group's curve" in findings(run(mains, **PLAN | {"new_material": words}), "new_pipe")[0]


def test_a_plan_that_starts_in_the_past_says_so_unless_that_was_asked_for(mains):
    plan = run(mains, **PLAN)
    assert f"starts in {series(plan, 'risk', 'year')[0]}" in findings(plan, "start_past")[0]
    assert not findings(run(mains, start=2025, **PLAN), "start_past")


def test_the_answer_says_when_its_prices_are_assumed_and_the_advice_stands_apart(mains):
    assumed = run(mains, years=10)
    assert "at assumed prices" in findings(assumed, "by_risk")[0]
    assert "assumed" not in findings(run(mains, **PLAN), "by_risk")[0]
    (caution,) = (each for each in assumed["report"].findings if each.code == "assumed_costs")
    assert "Settings" not in render(caution.text, "en")
    assert "under Settings" in findings(assumed, "assumed_costs")[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"network": "sewers"}, "no sewer inspections"),
        ({"model": "weibull"}, "poisson, lognormal"),
        ({"new_material": "gold"}, "CIP, DIP, VP"),
        ({"budget": -1}, "budget"),
    ],
)
def test_bad_settings_are_refused_plainly(mains, settings, words):
    with pytest.raises(UserError, match=words):
        run(mains, **settings)


def test_counts_by_age_alone_are_refused(tmp_path):
    path = write_csv(tmp_path / "counts.csv", [("age", "length_km", "breaks"), (40, 10, 3)])
    assert "nothing to plan in counts.csv" in refusal("run", "renewal", path)


@pytest.mark.parametrize(
    ("amount", "english", "japanese"),
    [
        (999_999, "999,999 yen", "999,999円"),
        (88e6, "88 million yen", "8,800万円"),
        (99_996_000, "100 million yen", "1億円"),
        (123.5e6, "123.5 million yen", "1.235億円"),
        (7_088_123_456, "7.09 billion yen", "70.9億円"),
        (2.5e12, "2,500 billion yen", "25,000億円"),
    ],
)
def test_amounts_are_written_as_each_language_writes_them(amount, english, japanese):
    assert [render(Money().say(amount), language) for language in ("en", "ja")] == [english, japanese]
