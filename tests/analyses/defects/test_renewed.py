"""Defects where the ledger tells of lining, and where onset is not a Weibull curve."""

import numpy as np
import pytest
from scipy import stats

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.models.defects.censored import LogNormalLikelihood, fit_onset
from pipecare_gui.models.defects.fit import fit_defect
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, result, write_xlsx
from tests.support.towns.defects import as_ranks, ranked_survey

SPANS, RANKS = ranked_survey(2000)
BAD = (RANKS[:, 3:] == 3).any(axis=1) | (RANKS[:, 0] == 3)


def save(path, lined, year, surveyed):
    ledger = [["管渠番号", "布設年度", "延長", "管種", "更生年度", "geometry"]]
    ledger += [
        [span[0], span[1], 30, "HP", year if lined[at] else "", f"LINESTRING ({40 * at} 0, {40 * at + 30} 0)"]
        for at, span in enumerate(SPANS)
    ]
    return write_xlsx(path, 台帳=ledger, 調査=as_ranks([SPANS[at] for at in np.flatnonzero(surveyed)], RANKS[surveyed]))


def mean(answer, name):
    return next(each for each in answer["groups"][0]["defects"] if each["name"] == name)["mean"]["value"]


def test_spans_lined_before_the_survey_do_not_make_defects_look_later(tmp_path):
    none = np.zeros(2000, dtype=bool)
    whole = result("defects", save(tmp_path / "whole.xlsx", none, 2019, ~none))
    chance = {each["pipe_id"]: {"Ⅰ": 0.75, "Ⅱ": 0.5}.get(each["urgency"], 0) for each in whole["pipes"]}
    lined = np.random.default_rng(0).random(2000) < [chance[span[0]] for span in SPANS]
    hidden, told = (
        result("defects", save(tmp_path / f"{at}.xlsx", each, 2019, ~lined)) for at, each in enumerate((none, lined))
    )
    errors = [
        sum(abs(mean(each, name) - mean(whole, name)) for name in ("継手ズレ", "腐食", "たるみ"))
        for each in (hidden, told)
    ]
    assert errors[1] < errors[0] / 2
    assert f"The {lined.sum()} that" in findings(told, "renewed_spans")[0]
    assert told["used"]["pipes"] == 2000 - lined.sum()


def test_a_span_lined_since_the_survey_starts_again(tmp_path):
    report = ANALYSES["defects"].run(
        load([save(tmp_path / "town.xlsx", BAD, 2021, BAD | True)]), {"start": "2022", "years": "60"}
    )
    first, *_, last = (
        next(each["pipes"]["value"] for each in year["defects"] if each["name"] == "継手ズレ")
        for year in report.figures["forecast"]
    )
    assert (RANKS[~BAD, 0] > 0).sum() < first < (RANKS[~BAD, 0] > 0).sum() + 100
    assert last == pytest.approx(2000, rel=0.01)
    assert report.map.themes[0].classes.tolist() == np.where(BAD, 4, 3 - RANKS.max(axis=1)).tolist()
    assert 2 <= len(report.headlines) <= 4


def test_the_log_normal_likelihood_and_its_derivatives():
    onsets = Onsets(np.array([0.0, 5, 20, 40]), np.array([10.0, 30, np.inf, 45]), np.ones(4))
    likelihood, point, steps = LogNormalLikelihood(onsets), np.array([[0.3], [1.7]]), 1e-6 * np.eye(2)
    curve = stats.lognorm(1 / 1.7, scale=np.exp(likelihood.centre - 0.3 / 1.7))
    value, slope = likelihood.values(point)
    assert value[0] == pytest.approx(np.log(curve.sf(onsets.sound) - curve.sf(onsets.seen)).sum())
    above, below = likelihood.values(point + steps), likelihood.values(point - steps)
    assert slope[:, 0] == pytest.approx((above[0] - below[0]) / 2e-6, rel=1e-5)
    assert likelihood.information(point[:, 0]) == pytest.approx((below[1] - above[1]) / 2e-6, rel=1e-5)


def test_the_range_holds_a_log_normal_onset_and_the_estimate_stays_the_weibull_one():
    random, truth, held = np.random.default_rng(0), np.exp(3.4 + 0.18), []
    for age in random.integers(1, 61, (40, 1000)):
        onsets = Onsets.of_one_survey(age, random.lognormal(3.4, 0.6, 1000) <= age)
        wide, own = fit_defect(onsets).onset.curve.mean, fit_onset(onsets).mean
        assert wide.value == own.value
        held.append([each.low < truth < each.high for each in (wide, own)])
    with_rivals, alone = np.mean(held, axis=0)
    assert with_rivals >= 0.85 > 0.6 > alone
