"""The plan tables equal plain sums."""

from collections import Counter

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import LANGUAGES, render
from pipecare_gui.project.model import Project
from pipecare_gui.report.plain import to_text
from pipecare_gui.report.xlsx.workbook import write_workbook
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, refusal, result, write_csv, write_xlsx

# Material and joint, with the realistic life and whether it resists an earthquake. None is not known.
KINDS = {
    ("鋳鉄管", ""): (50, False), ("石綿管", ""): (40, False), ("DIP", "A形"): (60, False), ("DIP-K", ""): (70, False),
    ("ダクタイル鋳鉄管", "GX"): (80, True), ("DIP", ""): (60, None), ("鋼管", "溶接"): (70, True),
    ("SGP", ""): (40, False), ("HIVP", "RR"): (50, False), ("VP", ""): (40, False), ("HPPE", ""): (60, True),
    ("PE", ""): (40, False), ("", ""): (40, None),
}  # fmt: skip
LAID = {"鋳鉄管": (1950, 1975), "石綿管": (1955, 1980), "ダクタイル鋳鉄管": (2012, 2025), "HPPE": (2000, 2025)}
HEADERS = ["pipe_id", "installed", "length_m", "material", "joint", "diameter_mm"]


def mains(count=200, undated=0.08):
    rng, kinds = np.random.default_rng(5), list(KINDS)
    rows = []
    for at in range(count):
        kind = kinds[rng.integers(len(kinds))]
        laid = "" if rng.random() < undated else int(rng.integers(*LAID.get(kind[0], (1966, 2015))))
        rows.append([f"P{at}", laid, round(rng.uniform(5, 300), 1), *kind, int(rng.choice([75, 150]))])
    return rows


def sewers(count=150):
    rng = np.random.default_rng(2)
    laid = rng.integers(1955, 2015, count)
    ledger = [[f"S{at}", year, 30 + at % 7, "ヒューム管", (200, 400)[at % 2]] for at, year in enumerate(laid.tolist())]
    grades = (2024 - laid[:, None] > np.cumsum(rng.exponential(22, (count, 3)), axis=1)).sum(axis=1)
    survey = [[f"S{at}", 2024, ("劣化なし", "Ⅲ", "Ⅱ", "Ⅰ")[grade]] for at, grade in enumerate(grades)]
    return [["管渠番号", "布設年度", "延長(m)", "管種", "管径"], *ledger], [["管渠番号", "調査年度", "緊急度"], *survey]


def test_every_figure_is_a_plain_sum(tmp_path):
    rows, price = mains(), {75: 50_000, 150: 90_000}
    found = result(
        "assets", write_csv(tmp_path / "mains.csv", [HEADERS, *rows]), start=2027, years=33, plan="no", life_acp=35,
        cost_to_75=price[75], cost_to_150=price[150],
    )  # fmt: skip
    dated, total = [row for row in rows if row[1]], sum(row[2] for row in rows)

    def metres(wanted, among=dated):
        return sum(row[2] for row in among if wanted(row))

    assert found["length_m"] == pytest.approx(total)
    assert found["unknown_year_m"] == pytest.approx(total - metres(bool)) != 0
    assert found["over_life_share"] == pytest.approx(metres(lambda row: 2027 - row[1] > 40) / total)
    assert found["seismic_share"] == pytest.approx(metres(lambda row: KINDS[row[3], row[4]][1], rows) / total)
    assert found["unknown_joint_m"] == pytest.approx(metres(lambda row: KINDS[row[3], row[4]][1] is None, rows))
    assert found["cast_iron_m"] == pytest.approx(metres(lambda row: row[3] == "鋳鉄管", rows))
    assert found["renewal_rate"] == pytest.approx(metres(lambda row: 2021 <= row[1] <= 2025) / 5 / total)
    assert sum(each["length_m"] for each in found["laid"] if each["year"] == 1980) == metres(lambda row: row[1] == 1980)

    assert [each["year"] for each in found["health"]] == list(range(2027, 2060))
    for each in found["health"]:
        classes = Counter()
        for row in dated:
            age = each["year"] - row[1]
            classes["sound_m" if age <= 40 else "aged_m" if age <= 60 else "worn_m"] += row[2]
        assert [each[key] for key in classes] == pytest.approx(list(classes.values()))

    assert [each["name"] for each in found["demand"]] == ["statutory", "realistic"]
    for demand in found["demand"]:
        assert [(each["from"], each["to"]) for each in demand["periods"]][-2:] == [(2052, 2056), (2057, 2059)]
        for period in demand["periods"]:
            due = []
            for row in dated:
                life = 40 if demand["name"] == "statutory" else 35 if row[3] == "石綿管" else KINDS[row[3], row[4]][0]
                due += [row] * (period["from"] <= max(row[1] + life, 2027) <= period["to"])
            assert period["length_m"] == pytest.approx(sum(row[2] for row in due))
            assert period["cost"] == pytest.approx(sum(row[2] * price[row[5]] for row in due))
    assert 0 < 33 * found["unknown_year_yearly_cost"] <= sum(row[2] * price[row[5]] for row in rows if not row[1]) + 1
    assert findings(found, "no_year") and findings(found, "no_joint")


def test_a_long_outlook_renews_a_pipe_again(tmp_path):
    ledger = write_csv(tmp_path / "mains.csv", [HEADERS, ["A", 1970, 100, "VP", "", 100]])
    statutory, realistic = result("assets", ledger, start=2030, years=100, plan="no", cost_per_m=1000)["demand"]
    assert [each["from"] for each in statutory["periods"] if each["length_m"]] == [2030]
    assert [each["from"] for each in statutory["periods"] if each["again_m"]] == [2070, 2110]
    assert [each["from"] for each in realistic["periods"] if each["again_m"]] == [2090]
    assert statutory["yearly_cost"] == 3 * 100 * 1000 / 100


def test_renewed_mains_start_again_and_removed_ones_leave(tmp_path):
    rows = [
        ["管路番号", "布設年度", "延長", "管種", "更新年度", "撤去年度", "備考"],
        ["A", 1960, 100, "DIP", 2022, "", ""],
        ["B", 1960, 200, "DIP", "", "", ""],
        ["C", 1960, 400, "DIP", "", 2010, ""],
        ["D", 1960, 800, "DIP", "", "", "廃止"],
        ["E", 2024, 100, "DIP", "", "", ""],
    ]
    found = result("assets", write_csv(tmp_path / "配水管.csv", rows), plan="no")
    assert (found["start"], found["length_m"], found["over_life_share"]) == (2025, 400, 0.5)
    assert found["renewal_rate"] == pytest.approx(100 / 5 / 400)
    assert len(found["left_out"]) == 2


def test_the_plan_and_the_repair_book_stand_beside_the_demand(tmp_path):
    rows, rng = mains(120, undated=0), np.random.default_rng(0)
    old = [row[0] for row in rows if row[1] < 1990]
    leaks = [
        [rng.choice(old), f"{year}-{month:02}-{rng.integers(1, 28):02}"]
        for year in range(2015, 2026)
        for month in range(1, 13, 2)
    ]
    files = (
        write_csv(tmp_path / "mains.csv", [HEADERS, *rows]),
        write_csv(tmp_path / "leaks.csv", [["pipe_id", "date"], *leaks]),
    )
    found, plan = (result(name, *files, budget=20e6, years=15) for name in ("assets", "renewal"))
    assert (found["start"], found["holding_budget"]) == (2026, plan["holding_budget"])
    assert found["accidents_per_100_km"] == pytest.approx(6 / (found["length_m"] / 1e5))
    assert found["holding_cycle_years"] == pytest.approx(plan["network_cost"] / plan["holding_budget"]["value"])
    laid = {row[0]: row[1] for row in rows}
    first = [each for each in plan["pipes"] if each["year"] == 2026 and 2026 - laid[each["pipe_id"]] > 40]
    gained = found["planned_health"][0]["sound_m"] - found["health"][0]["sound_m"]
    assert gained == pytest.approx(sum(each["length_m"] for each in first)) != 0
    for each in found["planned_health"]:
        assert each["sound_m"] + each["aged_m"] + each["worn_m"] == pytest.approx(found["length_m"])


def test_a_ledger_of_sewers_alone(tmp_path):
    ledger = [
        ["pipe_id", "installed", "length_m", "material", "lined"],
        ["A", 1960, 10, "HP", ""],
        ["B", 1960, 30, "HP", 2020],
    ]
    found = result("assets", write_csv(tmp_path / "list.csv", ledger), start=2027, cost_per_m=1500)
    assert (found["network"], found["over_life_share"], found["seismic_share"]) == ("sewers", 0.25, None)
    assert found["yearly_saving"] == pytest.approx(40 * 1500 * (1 / 50 - 1 / 75))


def test_a_town_with_both_networks_gets_both(tmp_path):
    ledger, survey = sewers()
    book = write_xlsx(tmp_path / "town.xlsx", 配水管台帳=[HEADERS, *mains(40)], 下水道台帳=ledger, 調査=survey)
    project = Project(load([book]), {"town": {"start": "2027"}, "renewal": {"cost_per_m": "1000", "years": "10"}})
    project = project.with_settings(ANALYSES["assets"], {"plan": "no"})
    water, sewer = (project.run(ANALYSES[name]).report for name in ("assets", "sewer_assets"))
    assert (water.describes, sewer.describes) == ("water", "sewer")
    # The mains have no repair book, so it is the sewers that "renewal" plans and prices.
    assert sewer.figures["network_cost"] == 1000 * sewer.figures["length_m"] == 1000 * sum(row[2] for row in ledger[1:])
    assert water.figures["network_cost"] > 50_000 * water.figures["length_m"]
    # Half of a sum of two exponentials of mean 22 is passed at 1.678 times 22.
    life = sewer.figures["target_life"]
    assert life["low"] < 36.9 < life["high"] and life["value"] == pytest.approx(36.9, rel=0.15)
    by_damage = np.sum(sewer.figures["risk_matrix_m"], axis=0)
    assert by_damage.tolist() == [sum(row[2] for row in ledger[1::2]), 0, sum(row[2] for row in ledger[2::2]), 0, 0]
    assert render(sewer.headlines[1].note, "ja") == "全国7%（令和6年度）"
    for language in LANGUAGES:
        assert to_text(water, language) != to_text(sewer, language)
        write_workbook([water, sewer], tmp_path / "plan.xlsx", language)


def test_records_that_cannot_be_used_leave_the_ledgers_tables(tmp_path):
    ledger = write_csv(tmp_path / "mains.csv", [HEADERS, *mains(30)])
    leaks = write_csv(tmp_path / "leaks.csv", [["pipe_id", "date"], ["P1", "2020-05-01"], ["P2", "2021-05-01"]])
    found = result("assets", ledger, leaks, records_from=2024, records_to=2010)
    assert found["length_m"] > 0 and found["holding_budget"] is None and findings(found, "ledger_only")


def test_with_no_ledger_it_says_what_to_open():
    assert "no ledger of mains or sewers" in refusal("run", "assets", ANALYSES["wells"].sample("en"))
