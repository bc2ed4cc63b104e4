"""Years and materials that a ledger lacks, on made-up towns whose truth is known."""

import numpy as np
import pytest

from pipecare_gui.analyses.common.ledgers import read_ledger
from pipecare_gui.analyses.common.missing import estimate_missing
from pipecare_gui.models.neighbours import _read_off
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, result, write_csv
from tests.support.gis import rows_of, street_town, write_layer

SHAPES, FIELDS = street_town(50, 10)
RNG = np.random.default_rng(3)
# A fifth of the pipes were relaid on their own, and the ids say nothing.
YEARS = np.where(RNG.random(500) < 0.2, RNG.integers(1960, 2015, 500), FIELDS["布設年度"])
FIELDS = {**FIELDS, "管路番号": [f"P{each}" for each in RNG.permutation(500)]}
AT_RANDOM, BY_STREET = RNG.random(500) < 0.3, np.arange(500) // 10 % 3 == 0


def ledger(folder, hidden, drawn=True, **changes):
    fields = {**FIELDS, "布設年度": np.where(hidden, np.nan, YEARS), **changes}
    if drawn:
        return write_layer(folder / "a.gpkg", SHAPES, {key: fields[key] for key in fields if key != "路線名"})
    return write_csv(folder / "a.csv", [["" if cell != cell else cell for cell in row] for row in rows_of(fields)])


def estimated(path, **options):
    return estimate_missing(read_ledger(load([path]), "water"), **options)


@pytest.mark.parametrize("drawn", [True, False])
@pytest.mark.parametrize(("hidden", "least"), [(AT_RANDOM, 0.6), (BY_STREET, 0.1)])
def test_years_are_found_and_the_sentence_says_how_well(tmp_path, drawn, hidden, least):
    missing = estimated(ledger(tmp_path, hidden, drawn))
    assert missing.estimated.tolist() == hidden.tolist() and (missing.year == YEARS)[~hidden].all()
    errors, said = (missing.year - YEARS)[hidden], missing.findings[0].text.params
    assert (np.abs(errors) <= 5).mean() > least and abs(errors.mean()) < (3 if hidden is AT_RANDOM else 12)
    assert (np.abs(errors) <= 5).mean() == pytest.approx(said["right"], abs=0.15)
    assert 0.82 < ((missing.low <= YEARS) & (missing.high >= YEARS))[hidden].mean() < 0.98
    assert ((missing.low <= missing.year) & (missing.year <= missing.high)).all()


def test_a_ledger_sorted_by_year_does_not_make_its_blanks_the_newest(tmp_path):
    places = np.argsort(np.argsort(np.where(AT_RANDOM, 3000, YEARS), kind="stable"))
    missing = estimated(ledger(tmp_path, AT_RANDOM, 管路番号=[f"P{each}" for each in places]))
    assert abs((missing.year - YEARS)[AT_RANDOM].mean()) < 3


def test_a_pipe_was_laid_before_its_first_break(tmp_path):
    missing = estimated(ledger(tmp_path, AT_RANDOM), not_after=np.full(500, 1975.0))
    assert missing.high[AT_RANDOM].max() == 1975 and (missing.low < missing.high)[AT_RANDOM].mean() > 0.9


def test_materials_are_filled_only_where_the_neighbours_are_clear(tmp_path):
    true = np.array(FIELDS["管種"], dtype=object)
    missing = estimated(ledger(tmp_path, YEARS < 0, 管種=list(np.where(AT_RANDOM, "不明", true))))
    filled = missing.material_estimated
    assert filled.sum() / AT_RANDOM.sum() > 0.7 and not filled[~AT_RANDOM].any()
    assert (missing.material == true)[filled].mean() > 0.85


def test_too_few_years_are_said_to_be_untested(tmp_path):
    missing = estimated(ledger(tmp_path, np.arange(500) >= 3))
    assert (missing.findings[0].text.key, missing.findings[0].level) == ("missing.years_untested", "warning")
    assert (missing.high - missing.low)[3:].min() >= 14


def test_the_value_and_range_are_those_of_a_slow_search():
    years, weights = RNG.integers(1950, 2020, (50, 30)).astype(float), RNG.dirichlet(np.full(30, 0.3), 50)
    for row, (value, low, high) in enumerate(_read_off(years, weights, np.full(50, 0.05)).T):
        own, chances = years[row], weights[row]
        likeliest = max(chances[np.abs(own - year) <= 5].sum() for year in own)
        assert chances[np.abs(own - value) <= 10].sum() >= likeliest - 0.02
        assert chances[own < low].sum() < 0.05 <= chances[own <= low].sum()
        assert chances[own > high].sum() <= 0.05 <= chances[own >= high].sum()


def test_the_forecast_marks_each_estimate_and_gives_its_range(tmp_path):
    answer = result("breaks", ledger(tmp_path, AT_RANDOM))
    estimates = {row["pipe_id"]: row["installed_estimate"] for row in answer["pipes"]}
    assert [estimates[each] is not None for each in FIELDS["管路番号"]] == AT_RANDOM.tolist()
    assert all(each["low"] <= each["value"] <= each["high"] for each in estimates.values() if each)
    assert "within 5 years for" in findings(answer, "assumed_years")[0]
