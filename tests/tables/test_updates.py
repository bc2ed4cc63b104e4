from dataclasses import replace

import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.report.plain import to_json
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.stack import Stack
from tests.support.files import write_csv, write_xlsx
from tests.support.office import BREAKS, HEADERS, LEDGER, SURVEY, changed, expected, problems, spans

COUNTS = [
    ["year", "age", "length_km", "breaks"],
    *([year, age, 5, 1] for year in range(2015, 2020) for age in (10, 20)),
]
KINDS = {
    "breaks": [*BREAKS, BREAKS[-1]],
    "yearly_totals": [["year", "breaks"], *([year, 7] for year in range(2010, 2020))],
    "break_counts": COUNTS,
    "inspections": [HEADERS, *SURVEY],
    "grade_pairs": [["before", "after", "interval"], *([1, 1 + at % 3, 1 + at % 7] for at in range(60))],
    "defect_list": [["管渠番号", "異常項目", "ランク"], *([at // 4, "腐食", "ab"[at % 2]] for at in range(40))],
    "well_log": [
        ["well_id", "date", "specific_capacity"],
        *([f"W{at % 2}", 2000 + at // 2, 90 - at] for at in range(30)),
    ],
}


def rows_of(dataset, kind):
    stack = Stack(kind, dataset.filled(kind))
    roles = dataset.filled(kind)[0].frame.columns
    return [stack[role].tolist() for role in roles]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("whole", [True, False])
def test_a_year_added_equals_all_years_at_once(tmp_path, kind, whole):
    """The new file takes the old one's place on the disk, and holds either all the years or only the new one."""
    header, *rows = KINDS[kind]
    split = len(rows) // 8 * 4 + (kind == "grade_pairs")
    old = load([write_csv(tmp_path / "a.csv", [header, *rows[:split]])])
    updated = old.with_update([write_csv(tmp_path / "a.csv", [header, *(rows if whole else rows[split:])])])
    assert rows_of(updated, kind) == rows_of(load([write_csv(tmp_path / "all.csv", [header, *rows])]), kind)
    assert [table.sheet.title for table in updated.tables] == ["a.csv", "a.csv (2)"]
    assert len(updated.tables[0].set_aside) == split * whole
    assert not any(table.problems for table in updated.tables)


def test_a_newer_ledger_replaces_rows_and_the_forecast_is_the_same(tmp_path):
    import json

    def forecast(dataset):
        found = json.loads(to_json(ANALYSES["breaks"].run(dataset, {}), "en", True))
        assert "rows_left_out" not in [each["code"] for each in found.pop("findings")]
        return {key: found[key] for key in ("used", "groups", "forecast", "pipes")}

    breaks, ledger = (
        [BREAKS[0], *sorted(BREAKS[1:], key=lambda row: row[1])],
        [LEDGER[0], *changed(3, lambda m: m + 5, LEDGER[1:])],
    )
    old = load([write_xlsx(tmp_path / "a.xlsx", 台帳=[*LEDGER[:30], ["M35", 1995, "VP", "?"]], 漏水=breaks[:40])])
    updated = old.with_update([write_xlsx(tmp_path / "a.xlsx", 台帳=ledger, 漏水=[breaks[0], *breaks[30:]])])
    assert problems(updated) == []
    assert forecast(updated) == forecast(load([write_xlsx(tmp_path / "b.xlsx", 台帳=ledger, 漏水=breaks)]))


def test_a_corrected_total_replaces_the_old_one(tmp_path):
    old = load([write_csv(tmp_path / "a.csv", [["year", "breaks"], [2018, 7], [2019, 2]])])
    updated = old.with_update([write_csv(tmp_path / "b.csv", [["year", "breaks"], [2019, 9], [2020, 8]])])
    assert rows_of(updated, "yearly_totals")[1] == [7, 9, 8]
    assert rows_of(updated.without_source(updated.tables[1].sheet.source), "yearly_totals")[1] == [7, 2]


def test_the_same_file_again_changes_nothing(tmp_path):
    path = write_csv(tmp_path / "a.csv", BREAKS)
    assert len(load([path]).with_update([path]).tables) == 1


def test_a_sewer_ledger_does_not_replace_mains_with_the_same_ids(tmp_path):
    old = load([write_csv(tmp_path / "配水管.csv", LEDGER)])
    updated = old.with_update([write_csv(tmp_path / "下水道.csv", LEDGER[:20])])
    assert [table.rows for table in updated.tables] == [40, 19]


@pytest.mark.parametrize("how", ["update", "reopen"])
def test_choices_and_corrections_carry_over_to_the_new_copy(tmp_path, how):
    rows = [[*HEADERS[:3], "ながさ", *HEADERS[4:]], *changed(4, lambda _: "?", SURVEY[:1]), *SURVEY[1:]]
    dataset = load([path := write_csv(tmp_path / "a.csv", rows[:30])])
    source = dataset.tables[0].source
    dataset = dataset.with_layout(source, lambda table: table.layout.with_role(3, "length_m", False))
    dataset = dataset.with_edits(
        source, lambda edits: replace(edits, cells={(1, 4): str(SURVEY[0][4])}, left_out=frozenset([2]))
    )
    write_csv(path, [["表題"], rows[0], *reversed(rows[1:])])
    dataset = dataset.with_update([path]) if how == "update" else dataset.with_file(path)
    assert spans(dataset) == expected([SURVEY[0], *SURVEY[2:]])
