"""Step tests, changing rates and seasons, on wells whose true health is known."""

import numpy as np
import pytest

from pipecare_gui.models.wells.logs import WellLog
from pipecare_gui.models.wells.seasons import seasonal_effect
from pipecare_gui.models.wells.step_tests import fit_losses
from tests.analyses.wells.test_reading import read_log
from tests.support.files import findings, result, write_csv

HEADERS = ["well_id", "date", "Pumping rate (m3/day)", "static_level", "pumping_level", "remarks"]
B, C = 2.5e-3, 2.5e-6
STEPS = (300, 600, 900, 1200, 1500)


def reading(day, rate, health=1.0, well_loss=1.0, remark=""):
    return ["A", day, rate, 10, round(10 + (B * rate + well_loss * C * rate**2) / health, 2), remark]


def log_of(tmp_path, rows):
    return write_csv(tmp_path / "log.csv", [HEADERS, *rows])


def test_jacobs_coefficients_are_found_and_never_negative():
    rate = np.array(STEPS, dtype=float)
    assert fit_losses(rate, 1 / (B + C * rate)) == pytest.approx((B, C))
    assert fit_losses(rate, 100 + rate / 100)[1] == 0
    assert fit_losses(rate, 1e8 / rate**2)[0] == 0


@pytest.mark.parametrize("later", [STEPS, STEPS[::-1], (*STEPS, 900, 300), (200, 450, 700), (500,)])
def test_tests_at_any_rates_are_compared_at_one(tmp_path, later):
    rows = [*(reading("2010-07-01", rate) for rate in STEPS), *(reading("2020-07-01", rate, 0.7) for rate in later)]
    (well,), _ = read_log(log_of(tmp_path, rows))
    assert (well.tests, well.health, well.rates.spoilt) == (2, pytest.approx(0.7, abs=0.005), None)


def test_the_reference_rate_matters_where_only_the_well_loss_has_grown(tmp_path):
    rows = [
        reading(day, rate, well_loss=loss) for day, loss in (("2010-07-01", 1), ("2020-07-01", 3)) for rate in STEPS
    ]
    for rate in (400, 1400):
        (well,) = result("wells", log_of(tmp_path, rows), reference_rate=rate, plan="no")["wells"]
        assert (well["health"], well["reference_rate"]) == (
            pytest.approx((B + C * rate) / (B + 3 * C * rate), abs=0.005),
            rate,
        )
    assert findings(result("wells", log_of(tmp_path, rows), reference_rate=5000, plan="no"), "rate_changed")


def test_step_tests_on_both_sides_of_a_days_cleaning_stay_apart(tmp_path):
    rows = [reading("2010-07-01", rate) for rate in STEPS]
    for health, remark in ((0.5, "洗浄前"), (0.8, "洗浄後")):
        rows += [reading("2020-07-01", rate, health, remark=remark * (rate == 300)) for rate in STEPS]
    (well,), _ = read_log(log_of(tmp_path, rows))
    assert (well.log.health, well.log.tests_before.tolist()) == (pytest.approx([1, 0.5, 0.8], abs=0.005), [2])


@pytest.mark.parametrize(("last_rate", "is_warned"), [(600, True), (950, False)])
def test_a_changed_rate_with_no_step_test_is_a_warning(tmp_path, last_rate, is_warned):
    rows = [reading("2010-07-01", 1000), reading("2015-07-01", 1000), reading("2020-07-01", last_rate)]
    assert bool(findings(result("wells", log_of(tmp_path, rows), plan="no"), "rate_changed")) == is_warned


def monthly(seed, months, every=1, decline=0.04, noise=0.02):
    """Readings with a lopsided season, gaps and a slip of the pen, and the true health at the last."""
    rng, rows = np.random.default_rng(seed), []
    peak = rng.uniform(0, 1)
    for month in range(0, months, every):
        season = 1 + 0.3 * np.exp(2 * np.cos(2 * np.pi * (month / 12 - peak)) - 2)
        health = np.exp(-decline * month / 12) / season * rng.lognormal(0, noise) * (2 if month == 31 else 1)
        if month in (0, months - 1) or rng.random() > 0.1:
            rows.append(reading(f"{2012 + month // 12}-{month % 12 + 1:02}-{rng.integers(5, 25):02}", 1000, health))
    return rows, np.exp(-decline * (months - 1) / 12)


@pytest.mark.parametrize(("months", "every", "most"), [(115, 1, 0.04), (19, 1, 0.06), (115, 3, 0.06)])
def test_the_seasons_are_taken_out(tmp_path, months, every, most):
    errors = []
    for seed in range(8):
        rows, truth = monthly(seed, months, every)
        (well,), _ = read_log(log_of(tmp_path, rows))
        errors.append(well.health - truth)
    assert np.abs(errors).max() < most and abs(np.mean(errors)) < 0.02


def test_noise_is_seldom_taken_for_seasons():
    rng, years, none = np.random.default_rng(0), 2010 + np.arange(60) / 12, np.zeros(0, dtype=int)
    logs = (WellLog(years, np.exp(-0.05 * (years - 2010) + rng.normal(0, 0.03, 60)), none, none) for _ in range(100))
    assert sum(seasonal_effect(log).any() for log in logs) <= 6


def test_a_static_level_once_a_year_serves_the_months_between(tmp_path):
    rows, truth = monthly(0, 60)
    for row in rows:
        row[3] = row[3] if row[1][5:7] == "04" else ""
    (well,), problems = read_log(log_of(tmp_path, rows))
    assert (well.tests, well.health, problems) == (len(rows), pytest.approx(truth, abs=0.04), {})
    for row in rows[12:]:
        row[3] = ""
    assert findings(result("wells", log_of(tmp_path, rows), plan="no"), "old_static_level")
