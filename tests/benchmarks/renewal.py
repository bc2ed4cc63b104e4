"""Renewal scenarios: the slider's speed, the ranges and the promised gain on simulated towns, and Kitchener.

python -m tests.benchmarks.renewal [DATA_FOLDER] [slider] [stubs] [coverage] [sewer_coverage] [kitchener]
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from pipecare_gui.analyses.renewal.declaration import RenewalSettings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from PySide6.QtWidgets import QApplication

from pipecare_gui.analyses.breaks import declaration as breaks
from pipecare_gui.analyses.breaks.inputs import prepare
from pipecare_gui.analyses.renewal.choices import NEVER, choices_text
from pipecare_gui.analyses.renewal.declaration import ANALYSIS
from pipecare_gui.analyses.renewal.study import make_study
from pipecare_gui.core.progress import silent
from pipecare_gui.tables.dataset import load
from pipecare_gui.ui.shell.app import application
from pipecare_gui.ui.shell.window import MainWindow
from tests.support.towns.mains import LAST_YEAR, simulate
from tests.support.towns.renewal_mains import write_mains
from tests.support.towns.renewal_sewers import STAYS, write_sewers
from tests.support.towns.streets import breaks_avoided, simulate_village

TOWNS, SEWER_TOWNS, VILLAGES = 100, 25, 30
KITCHENER = [("pipe_id", "WATMAINID"), ("pipe_id", "ASSETID")]


def study_of(dataset, **typed):
    return make_study(dataset, RenewalSettings({key: str(value) for key, value in typed.items()}), silent)


def slider(paths, columns, title):
    """From the slider's move to the redrawn page."""
    application()
    window = MainWindow("en")
    window.show()
    workspace, page = window.workspace, window.tabs.questions["renewal"]

    def wait(until):
        while not until():
            QApplication.processEvents()
            time.sleep(0.02)
        QApplication.processEvents()

    workspace.edit(lambda _: load(paths, columns))
    wait(lambda: workspace.is_at_rest)
    for years in (100, 40):
        workspace.set(ANALYSIS, "years", str(years))
        window.tabs.show_page(page)
        workspace.run(ANALYSIS)
        wait(lambda: workspace.is_at_rest)
        times = []
        for share in (0.1, 0.5, 0.3, 0.8, 1.0):
            before, start = workspace.report(ANALYSIS), np.array([time.perf_counter(), time.process_time()])
            page.slider.setValue(round(share * page.slider.maximum()))
            wait(lambda before=before: workspace.report(ANALYSIS) is not before)
            times.append([time.perf_counter(), time.process_time()] - start)
        wall, cpu = np.max(times, axis=0)
        print(f"slider, {title}, {years} years: slowest of 5 moves {wall:.2f} s, {cpu:.2f} s CPU (target under 1 s)")
    start = time.process_time()
    struck = dict.fromkeys(workspace.report(ANALYSIS).figures["jobs"][0]["pipe_ids"], NEVER)
    workspace.run_with(ANALYSIS, "fixed_jobs", choices_text(struck))
    wait(lambda: workspace.is_at_rest)
    print(f"striking out a job, {title}, {years} years: {time.process_time() - start:.2f} s CPU")
    window.close()


def true_breaks(town, rates, slopes, plan, years):
    """Expected under the truth, where new pipe is of the second material."""
    network, ahead = town.network, np.arange(years)[:, None]
    age = LAST_YEAR + 1 - network.installed
    old = town.next_year_rates * ((age + ahead) / age) ** slopes[network.group] * network.length_km
    site = rates[1] * (network.diameter_mm / 140) ** -0.4 * network.length_km
    total = old.sum(axis=1)
    for pipe, when, share, replaces in zip(plan.pipe, plan.time, plan.share, plan.replaces, strict=True):
        new, before = (
            site[pipe] * (np.maximum(ahead[:, 0] - laid, 0.5) / 40) ** slopes[1] for laid in (when, replaces)
        )
        total += share * (np.sign(ahead[:, 0] - when) + 1) / 2 * (new - (old[:, pipe] if replaces < 0 else before))
    return total


def coverage(folder, years=30):
    inside, gains = [], []
    for seed in range(TOWNS):
        rng = np.random.default_rng([seed, 2])
        rates, slopes = rng.uniform(0.1, 0.4) * np.array([1.0, 0.25, 0.6]), rng.uniform(0.5, 2.5, 3)
        town = simulate(seed, rng.uniform(50, 300), int(rng.integers(6, 16)), rates, slopes, rng.uniform(0.7, 3))
        budget = town.network.length_km.sum() * 1000 * rng.uniform(0.005, 0.015)
        study = study_of(
            load(write_mains(folder, town)), years=years, budget=budget, cost_per_m=1, new_material="DIP",
            records_from=town.records.years[0], records_to=LAST_YEAR,
        )  # fmt: skip
        truths = [true_breaks(town, rates, slopes, each.plan, years) for each in study.scenarios]
        seen = rng.poisson(np.array(truths) * rng.lognormal(-(0.15**2) / 2, 0.15, (50, 1, years)))
        _, low, high = np.array([each.yearly for each in study.scenarios]).transpose(1, 0, 2)
        inside.append(((low <= seen) & (seen <= high)).mean(axis=0))
        gains.append([*study.gain.estimate().values(), 1 - truths[3].sum() / truths[2].sum()])
    print_coverage(f"the breaks in {TOWNS} towns", study, inside)
    said, low, high, true = np.array(gains).T
    print(
        f"by risk against oldest first: said {said.mean():.1%} fewer breaks, truly {true.mean():.1%}; "
        f"truly better in {(true > 0).mean():.0%}; the range holds {((low <= true) & (true <= high)).mean():.0%}"
    )


def sewer_coverage(folder, years=30):
    inside = []
    for seed in range(SEWER_TOWNS):
        paths, length, bad_from = write_sewers(folder, seed, count=300 * (1 + seed % 5), surveyed=0.7)
        study = study_of(
            load(paths), years=years, budget=0.006 * length.sum(), cost_per_m=1, model="markov", grades="1,2,3,4"
        )
        calendar, rng, held = study.ground.stock.years[:, None], np.random.default_rng(seed), []
        for each in study.scenarios:
            plan, bad = each.plan, (bad_from <= calendar).astype(float)
            lives = rng.exponential(STAYS["VU"], (len(plan.pipe), 3)).sum(axis=1)
            for pipe, when, life in zip(plan.pipe, plan.time, lives, strict=True):
                bad[when:, pipe] = np.arange(years - when) >= life
            share = bad @ length / length.sum()
            held.append((each.yearly.low <= share) & (share <= each.yearly.high))
        inside.append(held)
    print_coverage(f"the share of bad sewer in {SEWER_TOWNS} towns", study, inside)


def print_coverage(what, study, inside):
    for each, shares in zip(study.scenarios, np.mean(inside, axis=0), strict=True):
        held = ", ".join(f"year {year}: {shares[year - 1]:.0%}" for year in (5, 15, len(shares)))
        print(f"90% ranges hold {what}, {each.name}: {held} (target 85% to 95%)")


def kitchener(paths):
    dataset = load(paths, KITCHENER)
    common = {"cost_per_m": 1000, "budget": 9e6, "consequence": "ignore"}
    study = study_of(dataset, years=40, **common)
    averages = ", ".join(f"{each.name} {each.average.value:.1f}" for each in study.scenarios)
    print(f"Kitchener, 9 km a year for 40 years, breaks a year: {averages} (target: risk below oldest)")
    print("  gain {value:.0%} ({low:.0%} to {high:.0%})".format(**study.gain.estimate()))
    print(f"  dearest year within the budget: {max(study.oldest.plan.cost.max(), study.risk.plan.cost.max()):,.0f}")

    forecast = prepare(dataset, breaks.BreaksSettings({}))
    network, records = forecast.network, forecast.recorded
    later = np.bincount(records.break_pipe[records.break_year > 2011], minlength=len(network))
    by_id = dict.fromkeys(forecast.mains["pipe_id"], 0)
    for pipe_id, count in zip(forecast.mains["pipe_id"], later, strict=True):
        by_id[pipe_id] += count
    budget = 0.02 * 1e6 * network.length_km[network.installed <= 2011].sum()
    print(f"Kitchener, planned from 2011 with 2% a year, and scored on the {later.sum()} breaks of 2012 to 2016:")
    for title, least in (("jobs", ""), ("single pipes", 0)):
        study = study_of(dataset, years=5, records_to=2011, min_job_m=least, **common | {"budget": budget})
        lengths, stock = np.array([each.job.length_m for each in study.jobs]), study.ground.stock
        real, expected = np.array([by_id[each] for each in study.ground.forecast.pipe_id]), stock.old.curves.sum(axis=0)
        print(
            f"  {title}: {len(lengths)}, median {np.median(lengths):.0f} m, {(lengths < 50).mean():.1%} under 50 m "
            f"(target under 5%), {(lengths < 100).mean():.0%} under 100 m"
        )
        for each in (study.oldest, study.risk):
            plan = each.plan
            held, said = (counts[plan.pipe] @ plan.share / counts.sum() for counts in (real, expected))
            assert plan.cost.max() <= budget
            print(f"    {each.name}: they hold {held:.1%} (target by risk 45%); forecast {said:.1%}")


def stubs(folder, years=10):
    """The breaks that the plan says it avoids, over those that it truly avoids."""
    cases = {
        "routes": (("geometry",), ""),
        "geometry alone": (("route",), ""),
        "neither": (("route", "geometry"), ""),
        "routes, min_job_m=0": (("geometry",), 0),
    }
    for title, (without, least) in cases.items():
        avoided = []
        for village in map(simulate_village, range(VILLAGES)):
            budget = 0.01 * village.columns["length_m"].sum()
            dataset = load(village.write(folder, without))
            study = study_of(dataset, years=years, cost_per_m=1, budget=budget, min_job_m=least)
            avoided.append(breaks_avoided(village, study, years))
        said, true = np.array(avoided).T
        print(
            f"breaks avoided in {years} years, {title}: said {said.sum() / true.sum():.2f} times the truth "
            f"(target 0.75 to 1.25); within 25% in {(abs(said / true - 1) <= 0.25).sum()} of {VILLAGES} villages"
        )


def main():
    parts = ("slider", "stubs", "coverage", "sewer_coverage", "kitchener")
    wanted = [each for each in parts if each in sys.argv] or parts
    data = [Path(each) for each in sys.argv[1:] if each not in parts]
    paths = [folder / f"kitchener-{each}.csv" for folder in data for each in ("mains", "breaks")]
    with tempfile.TemporaryDirectory() as name:
        if "slider" in wanted:
            slider(simulate_village(0, routes=3000).write(Path(name), without=()), [], "1,000 km with geometry")
        for part in (stubs, coverage, sewer_coverage):
            if part.__name__ in wanted:
                part(Path(name))
    if paths and "slider" in wanted:
        slider(paths, KITCHENER, "Kitchener")
    if paths and "kitchener" in wanted:
        kitchener(paths)


if __name__ == "__main__":
    main()
