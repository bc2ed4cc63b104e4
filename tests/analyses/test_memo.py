"""The last fit is kept for the next run, and no longer than its data."""

import gc
import weakref
from dataclasses import replace

import pytest

from pipecare_gui.analyses.breaks import study as breaks
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.memo import Memo
from pipecare_gui.core.progress import Cancelled
from pipecare_gui.report.plain import to_json
from pipecare_gui.tables.dataset import Dataset, load


@pytest.fixture(scope="module")
def town():
    return load([ANALYSES["breaks"].sample("en")])


def test_a_value_is_made_again_only_for_other_data_or_another_key():
    memo, one, other = Memo(), Dataset(), Dataset()
    first = memo.get(one, 1, object)
    assert memo.get(one, 1, object) is first
    assert memo.get(one, 2, object) is not first
    assert memo.get(other, 2, lambda: "other") == "other"


def test_a_cancelled_run_leaves_the_last_value():
    def cancelled():
        raise Cancelled

    memo, dataset = Memo(), Dataset()
    first = memo.get(dataset, 1, object)
    with pytest.raises(Cancelled):
        memo.get(dataset, 2, cancelled)
    assert memo.get(dataset, 1, object) is first


def test_a_closed_project_is_let_go_after_a_renewal_plan(town):
    dataset = replace(town)
    ANALYSES["renewal"].run(dataset, {"years": "5"})
    alive = weakref.ref(dataset)
    del dataset
    gc.collect()
    assert alive() is None


def test_the_renewal_plan_starts_from_the_fit_of_the_breaks(town, monkeypatch):
    fresh = ANALYSES["renewal"].run(replace(town), {"years": "5"})
    ANALYSES["breaks"].run(town, {})
    monkeypatch.setattr(breaks, "PoissonModel", None)
    assert to_json(ANALYSES["renewal"].run(town, {"years": "5"}), "en", True) == to_json(fresh, "en", True)
