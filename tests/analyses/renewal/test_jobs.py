"""Jobs, fixed years and the lines of the request, for mains and for sewers."""

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.renewal.choices import choices_text, parse_choices
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.study import make_study
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import silent
from pipecare_gui.core.text import render
from pipecare_gui.report.request import make_request
from pipecare_gui.tables.dataset import load
from tests.analyses.renewal.test_renewal_run import run, series
from tests.support.files import findings, write_csv
from tests.support.towns.streets import breaks_avoided, simulate_village

VILLAGE = simulate_village(0, routes=90)
IDS, ROUTES = VILLAGE.columns["pipe_id"], VILLAGE.columns["route"]
PLAN = {"years": 8, "budget": 60e6, "start": 2027}
SEWER_PLAN = {"years": 8, "start": 2027, "model": "markov", "estimate": "mle"}


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    return load(VILLAGE.write(tmp_path_factory.mktemp("village")))


def years_of(plan, ids):
    return {each["year"] for each in plan["pipes"] if each["pipe_id"] in ids}


def test_jobs_are_named_for_their_route_and_hold_the_listed_pipes(village):
    plan = run(village, **PLAN)
    assert [each for job in plan["jobs"] for each in job["pipe_ids"]] == [each["pipe_id"] for each in plan["pipes"]]
    assert len({job["name"] for job in plan["jobs"]}) == len(plan["jobs"])
    booked = [pipe_id for pipe_id, _ in VILLAGE.booked]
    for job in plan["jobs"]:
        own = np.isin(IDS, job["pipe_ids"])
        ((route, area),) = set(zip(ROUTES[own], VILLAGE.columns["area"][own], strict=True))
        assert job["name"].split(",")[0] == f"{route} {area}"
        assert job["length_m"] == pytest.approx(VILLAGE.columns["length_m"][own].sum())
        assert min(100, VILLAGE.columns["length_m"][route == ROUTES].sum()) - 1e-6 <= job["length_m"] <= 500
        assert job["past_breaks"] == sum(each in job["pipe_ids"] for each in booked)
    costs = [sum(job["cost"] for job in plan["jobs"] if job["year"] == year) for year in range(2027, 2032)]
    assert costs == pytest.approx(series(plan, "risk", "cost")[:5])


def test_a_numbered_route_takes_the_name_of_its_street_from_the_repair_book(tmp_path):
    ledger, _ = VILLAGE.write(tmp_path, route=[each.split()[1] for each in ROUTES])
    street = dict(zip(IDS, ROUTES, strict=True))
    book = [("pipe_id", "date", "STREET"), *((*each, street[each[0]].upper()) for each in VILLAGE.booked)]
    first = run(load([ledger, write_csv(tmp_path / "book.csv", book)]), **PLAN)["jobs"][0]
    name = street[first["pipe_ids"][0]]
    assert first["name"].startswith(f"{name.upper()}, route {name.split()[1]}")


def test_the_lengths_of_a_job_can_be_set_and_0_plans_single_pipes(village):
    assert max(job["length_m"] for job in run(village, **PLAN, max_job_m=220)["jobs"]) <= 220
    assert np.median([job["length_m"] for job in run(village, **PLAN, min_job_m=300)["jobs"]]) > 300
    assert {len(job["pipe_ids"]) for job in run(village, **PLAN, min_job_m=0)["jobs"]} == {1}
    with pytest.raises(UserError, match="less than the shortest"):
        run(village, **PLAN, min_job_m=300, max_job_m=200)


def test_jobs_promise_about_what_they_truly_avoid_though_breaks_are_booked_on_stubs(village):
    study = make_study(village, RenewalSettings({key: str(each) for key, each in PLAN.items()}), silent)
    said, true = breaks_avoided(VILLAGE, study, 8)
    assert said == pytest.approx(true, rel=0.35)


def test_with_geometry_jobs_touch_and_are_numbered_on_the_map(tmp_path):
    plan = run(load(VILLAGE.write(tmp_path, without=("route",))), **PLAN)
    drawn = plan["report"].map
    assert "pipes that touch" in findings(plan, "jobs")[0]
    for job, marked in zip(plan["jobs"], drawn.jobs, strict=True):
        assert [drawn.pipe_ids[at] for at in marked.pipes] == job["pipe_ids"]
        assert (marked.number, marked.year) == (job["number"], job["year"])
        assert (np.diff(np.flatnonzero(np.isin(IDS, job["pipe_ids"]))) == 1).all()
    assert [each.key for each in drawn.themes[:2]] == ["risk", "planned"]
    planned = drawn.themes[1]
    assert "2027" in render(planned.legend[planned.classes[drawn.jobs[0].pipes[0]]].label, "en")


def test_with_nothing_to_join_by_the_column_that_would_help_is_named(tmp_path):
    plan = run(load(VILLAGE.write(tmp_path, without=("route", "geometry"))), **PLAN)
    assert {len(job["pipe_ids"]) for job in plan["jobs"]} == {1}
    assert "route column" in findings(plan, "single_pipes")[0]
    assert min(job["length_m"] for job in plan["jobs"]) > 10


def test_the_request_has_the_first_year_s_jobs_and_one_amount(village):
    plan = run(village, **PLAN, cost_per_m=83_333)
    report, first = plan["report"], [job for job in plan["jobs"] if job["year"] == 2027]
    spending, (account,) = report.spending, make_request([report]).accounts
    assert [(each.number, each.cost) for each in spending.items] == [(job["number"], job["cost"]) for job in first]
    assert all(job["cost"] % 1000 == 0 for job in first)
    assert account.amount * 1000 == spending.costs[0] == series(plan, "risk", "cost")[0] <= 60e6
    assert report.headlines[0].value == account.amount
    assert f"{account.amount:,.0f} thousand yen" in findings(plan, "first_year")[0]
    assert f"{account.lines()[-1].length_m:,.0f} m" in render(spending.effect, "ja")
    assert (spending.budget, spending.budget_assumed, spending.statement) == (60e6, False, "")


def test_a_budget_too_small_for_any_job_says_what_would_buy_one(village):
    small = run(village, **PLAN | {"budget": 1e6})
    said = render(small["report"].spending.statement, "en")
    cheapest = 1000 * float(said.split("The cheapest costs ")[1].split()[0].replace(",", ""))
    assert small["jobs"] == []
    assert run(village, **PLAN | {"budget": cheapest})["jobs"][0]["year"] == 2027
    assert not run(village, **PLAN | {"budget": cheapest - 1000})["jobs"]


def test_the_assumed_budget_of_a_tiny_network_pays_for_its_first_job(tmp_path):
    plan = run(load(simulate_village(1, routes=6).write(tmp_path)), years=8)
    assert plan["jobs"][0]["year"] == 2026
    assert plan["budget"] > 0.01 * plan["network_cost"]
    assert plan["report"].spending.budget_assumed


def test_a_fixed_job_moves_a_struck_out_one_goes_and_the_plan_refills(village):
    before = run(village, **PLAN)
    first, second, last = (before["jobs"][at]["pipe_ids"] for at in (0, 1, -1))
    choices = dict.fromkeys(first, 2030) | dict.fromkeys(second, "never") | dict.fromkeys(last, 2027)
    plan = run(village, **PLAN, fixed_jobs=choices_text(choices | {"gone": 2029}))
    assert [years_of(plan, each) for each in (first, second, last)] == [{2030}, set(), {2027}]
    assert [job["pipe_ids"] for job in plan["jobs"] if job["fixed"]] == [last, first]
    assert 0.7 * 60e6 < series(plan, "risk", "cost")[0] <= series(plan, "risk", "cost").max() <= 60e6
    assert [each["year"] for each in plan["choices"]] == [2027, 2030, None]
    assert "gone" in findings(plan, "fixed_unknown")[0]
    assert not findings(plan, "over_budget")


def test_the_ledger_fixes_years_too_and_the_setting_overrules_it(tmp_path):
    marks = {"Street 1": "R10", "Street 2": "2028", "Street 3": "除外", "Street 4": "2020"}
    dataset = load(VILLAGE.write(tmp_path, works_year=[marks.get(each, "") for each in ROUTES]))
    fixed, struck = (set(IDS[np.isin(ROUTES, names)]) for names in (["Street 1", "Street 2"], ["Street 3"]))
    plan = run(dataset, **PLAN | {"budget": 12e6})
    assert {each["pipe_id"] for each in plan["pipes"] if each["year"] == 2028} == fixed
    assert np.flatnonzero(series(plan, "risk", "cost") > 12e6).tolist() == [1]
    assert "FY2028" in findings(plan, "over_budget")[0]
    assert IDS[ROUTES == "Street 4"][0] in findings(plan, "fixed_past")[0]
    assert not years_of(run(dataset, **PLAN | {"budget": 1e12}), struck)
    assert years_of(run(dataset, **PLAN, fixed_jobs=choices_text(dict.fromkeys(struck, 2029))), struck) == {2029}


def test_choices_keep_any_id_and_bad_ones_are_refused():
    choices = {"A,1": 2028, "北;2、3": "never", "50%": "free", "B = 4": 2028}
    assert parse_choices(choices_text(choices)) == choices
    assert parse_choices("２０２８＝A、B；") == {"A": 2028, "B": 2028}
    with pytest.raises(UserError, match="soon=A"):
        parse_choices("2028=B; soon=A")


def test_with_no_consequence_a_trunk_and_a_large_main_come_before_their_like(tmp_path):
    rows = [("small", 50, ""), ("large", 400, ""), ("trunk", 400, "yes")]
    ledger = [("pipe_id", "diameter_mm", "trunk", "installed", "length_m"), *((*row, 1970, 100) for row in rows)]
    dataset = load([write_csv(tmp_path / "mains.csv", ledger)])
    plan = run(dataset, years=3, cost_per_m=1, budget=100)
    assert [each["pipe_id"] for each in plan["pipes"]] == ["trunk", "large", "small"]
    assert "diameter, and 2 times as much on a trunk" in findings(plan, "consequence")[0]
    assert not findings(run(dataset, years=3, consequence="ignore"), "consequence")


@pytest.fixture(scope="module")
def sewers(tmp_path_factory):
    """Lines of ten spans. Those at the worst grade are the dear ones, and every seventh span is lined since."""
    folder, rng, at = tmp_path_factory.mktemp("sewers"), np.random.default_rng(0), np.arange(300)
    installed = rng.integers(1965, 2010, 30).repeat(10)
    steps = (rng.exponential([25, 30, 25], (300, 3)).cumsum(axis=1) <= 2024 - installed[:, None]).sum(axis=1)
    grades, ids = np.array(["劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"])[steps], [f"S{each}" for each in at]
    ends = [[f"M{each // 10}-{each % 10 + end}" for each in at] for end in (0, 1)]
    columns = ids, installed, [28] * 300, np.where(steps == 3, 700, 200), *ends, np.where(at % 7, "", "2025")
    header = "pipe_id", "installed", "length_m", "diameter_mm", "upstream", "downstream", "lined"
    survey = [("pipe_id", "inspected", "grade"), *zip(ids, [2024] * 300, grades, strict=True)]
    ledger = write_csv(folder / "sewers.csv", [header, *zip(*columns, strict=True)])
    return load([ledger, write_csv(folder / "survey.csv", survey)]), int((steps == 3)[at % 7 > 0].sum())


@pytest.mark.parametrize("budget", ["", 70e6, 1e11])
def test_the_worst_grade_comes_first_and_no_lined_span_is_listed(sewers, budget):
    dataset, worst = sewers
    plan = run(dataset, **SEWER_PLAN, budget=budget, consequence="ignore")
    assert [each["grade"] == "Ⅰ" for each in plan["pipes"]] == [at < worst for at in range(len(plan["pipes"]))]
    assert len(plan["pipes"]) >= worst
    assert all(int(each["pipe_id"][1:]) % 7 for each in plan["pipes"])
    assert any(len(job["pipe_ids"]) > 1 for job in plan["jobs"])
    assert all((np.diff([int(each[1:]) for each in job["pipe_ids"]]) == 1).all() for job in plan["jobs"])
    assert not findings(plan, "urgent_waiting")


def test_where_the_worst_spans_must_wait_it_says_how_many_and_what_would_do(sewers):
    dataset, worst = sewers
    plan = run(dataset, **SEWER_PLAN, budget=24e6)
    urgent = plan["urgent"]
    assert {each["grade"] for each in plan["pipes"]} == {"Ⅰ"}
    assert urgent["waiting"] == worst - int(sum(each["length_m"] for each in plan["pipes"]) // 28) > 0
    assert f"{urgent['waiting']} are still waiting" in findings(plan, "urgent_waiting")[0]
    assert f"{urgent['budget'] / 1000:,.0f} thousand yen" in findings(plan, "urgent_waiting")[0]
    assert run(dataset, **SEWER_PLAN, budget=urgent["budget"])["urgent"]["waiting"] == 0


def test_a_year_s_spans_on_one_route_are_one_job_even_where_they_do_not_touch(sewers, tmp_path):
    ledger, survey = sewers[0].paths
    header, *rows = (line.split(",") for line in ledger.read_text(encoding="utf-8").splitlines())
    routed = [[*header, "route"], *([*row, f"Street {at // 10}"] for at, row in enumerate(rows))]
    plan = run(load([write_csv(tmp_path / "sewers.csv", routed), survey]), **SEWER_PLAN, budget=1e9)
    worst = [job for job in plan["jobs"] if "Ⅰ" in job["existing"]]
    routes = [{int(each[1:]) // 10 for each in job["pipe_ids"]} for job in worst]
    assert sum(map(len, routes)) == len(set.union(*routes)) == len(worst) < sewers[1]


def test_lining_has_its_own_price_beside_digging(sewers):
    plan = run(sewers[0], **SEWER_PLAN, budget=70e6, cost_per_m=200_000, lining_per_m=150_000)
    assert {(job["method"], job["cost"] / job["length_m"]) for job in plan["jobs"]} == {("line", 150_000)}
    assert "(lining)" in render(plan["report"].spending.items[0].name, "en")
    other = next(each for each in plan["report"].grid("jobs").columns if "other method" in render(each.label, "en"))
    assert other.values[0] == pytest.approx(200 * plan["jobs"][0]["length_m"])


def test_a_bare_ledger_of_mains_beside_a_sewer_survey_gets_both_plans(sewers, village):
    both = load([village.paths[0], *sewers[0].paths])
    ready = [name for name in ("renewal", "sewer_renewal", "mains_renewal") if ANALYSES[name].readiness(both)[0]]
    assert [run(both, name, years=5)["network"] for name in ready] == ["sewers", "mains"]
    assert not ANALYSES["mains_renewal"].readiness(sewers[0])[0]
