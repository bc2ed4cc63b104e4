"""Sewer forecasts from ordinary surveys, through files: misread grades, suspect spans, renewals, and later work.

python -m tests.benchmarks.sewer_surveys [TOWNS [CASE...]]
"""

import json
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.report.plain import to_json
from pipecare_gui.tables.dataset import load
from tests.support.towns.grades import SURVEY_YEAR
from tests.support.towns.surveys import ACTION, Office

AS_OF = {"as_of": str(SURVEY_YEAR + 1)}
AGEING = (1.5, 2.0, 2.0)


def office(seed, fewest=500, most=3000):
    """One town in three wears faster with age, and every other one has two materials."""
    spans = int(np.exp(np.random.default_rng([seed, 2]).uniform(np.log(fewest), np.log(most))))
    return Office.make(spans, seed, shapes=AGEING if seed % 3 == 2 else 1.0, speeds=(1.2, 0.85) if seed % 2 else (1.0,))


def run(name, dataset, **settings):
    return json.loads(to_json(ANALYSES[name].run(dataset, AS_OF | settings), "en", pipes=True))


def scores(name, estimate, truth):
    return {
        f"{name} held": estimate["low"] <= truth <= estimate["high"],
        f"{name} error": estimate["value"] / truth - 1,
    }


def life_and_need(town, answer):
    need = (town.grade_in(SURVEY_YEAR + 1) >= ACTION).sum()
    return scores("life", answer["network"]["years_to"][ACTION], town.life) | {
        **scores("need", answer["network"]["needing_action"], need),
        "converged": answer["convergence"]["converged"],
    }


def misread(seed, folder):
    town, halved = office(seed, 300, 2000), seed % 4 > 1
    for years_ago in (10, 5, 0):
        town.survey(SURVEY_YEAR - years_ago, misread=0.2, ends_halved=halved)
    answer = run("grades", load(town.save(folder)))
    return life_and_need(town, answer) | ({} if halved else scores("misread", answer["misread"], 0.2))


def suspect(seed, folder, surveyed="suspect"):
    town = office(seed, 1000, 4000)
    town.survey(chosen=town.choose(town.random.uniform(0.15, 0.4), town.random.uniform(2, 4)))
    return life_and_need(town, run("grades", load(town.save(folder)), surveyed=surveyed))


def renewed(seed, folder):
    """Only the ledger says that 60% of Ⅰ and 30% of Ⅱ were lined. A third of the rest, or all, were inspected."""
    town = office(seed, 1000, 4000)
    lined = town.random.random(len(town.length_m)) < np.array([0, 0, 0.3, 0.6])[town.grade_in(SURVEY_YEAR)]
    town.survey(chosen=town.choose(1.0 if seed % 4 > 1 else 1 / 3) & ~lined)
    answer = run("grades", load(town.save(folder, lined=np.where(lined, str(SURVEY_YEAR - 1), ""))), surveyed="fair")
    uncorrected = answer["network"]["years_to_uncorrected"][ACTION]["value"] / town.life - 1
    return scores("life", answer["network"]["years_to"][ACTION], town.life) | {"uncorrected error": uncorrected}


def programme(seed, folder):
    town = office(seed, 300, 2000)
    dataset = load(town.survey(chosen=town.choose(1.0 if seed % 4 > 1 else 0.6)).save(folder))
    plan, grades, found = run("programme", dataset), run("grades", dataset), {}
    for name, levelled in (("as planned", True), ("repeats when due", False)):
        metres = town.follow(plan, grades, levelled)[1:]
        low, high = ([each["expected_length_m"][end] for each in plan["years"][1:]] for end in ("low", "high"))
        found |= scores(f"{name}: later", plan["later_length_m"], metres.mean())
        found[f"{name}: year held"] = ((low <= metres) & (metres <= high)).mean()
    return found | {"listed only: error": np.mean([each["length_m"] for each in plan["years"][1:]]) / metres.mean() - 1}


def speed(folder):
    print("5,000 spans surveyed three times, in CPU seconds (target: misreading at most 5 times as long)")
    for shapes in (1.0, AGEING):
        seconds = []
        for share in (0.0, 0.2):
            town = Office.make(5000, shapes=shapes, speeds=(1.2, 0.85))
            for years_ago in (10, 5, 0):
                town.survey(SURVEY_YEAR - years_ago, misread=share)
            dataset, times = load(town.save(folder)), []
            for _ in range(2):
                start = time.process_time()
                model = ANALYSES["grades"].run(replace(dataset), AS_OF).figures["model"]
                times.append(time.process_time() - start)
            seconds.append(min(times))
        print(f"  {model}: {seconds[0]:.2f} as read, {seconds[1]:.2f} misread, {seconds[1] / seconds[0]:.1f} times")


CASES = {
    "misread": misread,
    "suspect": suspect,
    "suspect-taken-as-fair": lambda seed, folder: suspect(seed, folder, "fair"),
    "renewed": renewed,
    "programme": programme,
}


def main(towns="100", *cases):
    print(f"{towns} towns a case. Targets: 85% held; with misreading, life within 5% on average.")
    with tempfile.TemporaryDirectory() as folder:
        for name in cases or [*CASES, "speed"]:
            if name == "speed":
                speed(Path(folder))
                continue
            start, trials = time.process_time(), [CASES[name](seed, Path(folder)) for seed in range(int(towns))]
            print(f"{name} ({time.process_time() - start:.0f} s of CPU)")
            for key in dict.fromkeys(key for each in trials for key in each):
                values = np.array([each[key] for each in trials if key in each], dtype=float)
                size = f" (mean size {np.abs(values).mean():.1%})" if "error" in key else ""
                print(f"  {key}: {values.mean():.1%}{size}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
