import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipecare_gui.tables.common import lookup
from pipecare_gui.tables.joins.ids import match_places, share_joined

columns = st.lists(st.sampled_from(["", "a", "b", "1", "管", 1.0, 2.5]), max_size=20).map(
    lambda cells: np.array(cells, dtype=object)
)


def ids(*keys):
    return np.array(keys, dtype=object)


@pytest.fixture(autouse=True, scope="module")
def small_pieces():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lookup, "_AT_ONCE", 3)
        yield


@given(columns)
def test_factorize_agrees_with_pandas(values):
    for ours, theirs in zip(lookup.factorize(values), pd.factorize(values), strict=True):
        assert list(ours) == list(theirs)


@given(columns, columns)
def test_places_are_the_first_ones(keys, known):
    assert list(lookup.places_in(keys, known)) == [list(known).index(key) if key in list(known) else -1 for key in keys]


@given(st.lists(st.tuples(st.sampled_from("ab"), st.sampled_from([0.0, 1.0, np.nan])), max_size=12))
def test_repeats_agree_with_pandas(rows):
    names, years = ids(*(name for name, _ in rows)), np.array([year for _, year in rows])
    assert list(lookup.repeated(names, years)) == list(pd.DataFrame({"name": names, "year": years}).duplicated())


def test_a_loose_match_needs_one_candidate_which_may_be_listed_twice():
    known = ids("007", "08", "008", "007", "")
    assert list(match_places(ids("7", "8", "008", "9", "'"), known)) == [0, -1, 2, -1, -1]


def test_blank_ids_do_not_count_against_a_join():
    assert share_joined(ids("", "", "1", "2"), ids("1")) == 0.5
    assert share_joined(ids(""), ids("1")) == share_joined(ids("1"), ids()) == 0
