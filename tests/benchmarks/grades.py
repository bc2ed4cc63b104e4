"""The sewer grades: published figures, real records and speed.

python -m tests.benchmarks.grades [DATA_FOLDER]

The folder has german-sewers.csv and grade-pairs.csv. See also grades_coverage and grades_peers.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.models.grades.likelihood import Likelihood
from pipecare_gui.models.grades.markov import Markov
from pipecare_gui.models.grades.posterior_mode import find_mode
from pipecare_gui.models.grades.weibull import Weibull
from pipecare_gui.tables.dataset import load
from tests.benchmarks.measure import pipecare_cost
from tests.support.towns.grades import gamma_speeds, make_town

MSM = {
    "german-sewers.csv": (-6780.565, [19.576, 10.249, 16.128, 18.006, 34.433]),
    "grade-pairs.csv": (-3479.527, [3.4230, 2.3592, 1.1360, 1.6830]),
}


def figures(path, **settings):
    return ANALYSES["grades"].run(load([path]), settings).figures


def ages_at_the_maximum(evidence, process, correction="none"):
    likelihood = Likelihood(evidence, process, correction)
    value = find_mode(likelihood, bayes=False).value
    return process.years_to(likelihood.layout.laws(value[None], evidence.profiles))[0, 0, 1:]


def renewals():
    print("A life of 60 years, from 1,000,000 spans, with 70% of the worst grade renewed | and 30% of the next")
    towns = [make_town(1_000_000, lost=lost) for lost in ((0.7,), (0.3, 0.7))]
    for name, listed, correction, target in (
        ("no correction", False, "none", "96.6 | 93.8"),
        ("equation 28, Q over the survivors", False, "conditional", "79.0 | 82.7"),
        ("equation 28, Q over all spans", True, "conditional", "60.0 | 60.0"),
        ("joint likelihood of listed renewals", True, "listed", "60.0 | 60.0"),
        ("free retention, none listed", False, "unlisted", "60.0 | 60.0"),
    ):
        lives = [ages_at_the_maximum(town.evidence(listed), Markov(), correction)[-1] for town in towns]
        print(f"  {name:36} {lives[0]:.1f} | {lives[1]:.1f} (reference {target})")


def roundings():
    print("Years to each grade from 20,000 spans; the truth is 2.860, 5.111 and 9.432")
    town = make_town(20_000, stays=(2.860, 2.251, 4.321), shapes=(2.0, 2.0, 2.0))
    town.age = np.random.default_rng(1).uniform(0.5, 14, len(town.age))
    for rounding, parts, target in (
        ("up", 2, "3.351 5.600 9.942"),
        ("up", 3, "3.188 5.437 9.759"),
        ("up", 6, "3.025 5.272 9.583"),
        ("nearest", 2, "2.860 5.107 9.447"),
    ):
        ages = ages_at_the_maximum(town.evidence(), Weibull(1 / parts, rounding))
        print(f"  {rounding}, T = 1/{parts}: {ages.round(3)} (reference {target})")


def real_records(data):
    for name, (log_likelihood, stays) in MSM.items():
        own = figures(data / name, model="markov", estimate="mle", by="none")
        found = np.diff([each["value"] for each in own["groups"][0]["years_to"]]).round(4)
        print(f"{name}: log-likelihood {own['log_likelihood']:.3f}, stays {found} (msm {log_likelihood}, {stays})")
    for unit in ("1", "0.5"):
        own = figures(data / "german-sewers.csv", model="weibull", estimate="mle", by="none", unit_years=unit)
        gain = own["log_likelihood"] - MSM["german-sewers.csv"][0]
        print(f"  Weibull with T = {unit} gains {gain:.1f} on the German spans (reference 66)")


def german_hold_out(data, folder):
    """Through files and the JSON's shares alone, so that it does not rely on the program's own check."""
    spans = pd.read_csv(data / "german-sewers.csv", sep=";")
    fold = np.random.default_rng(0).permutation(len(spans)) % 5
    observed = (6 - spans.substanzklasse.to_numpy())[:, None] == np.arange(6)
    print(
        "German spans, five-fold hold-out: largest gap in points (targets: network 1; age band 10, and 5 if possible)"
    )
    for settings in ({}, {"model": "markov", "day_one": "ignore"}):
        predicted = np.zeros(observed.shape)
        for each in range(5):
            spans[fold != each].to_csv(folder / "training.csv", index=False)
            shares = {
                group["name"]: group["shares"] for group in figures(folder / "training.csv", **settings)["groups"]
            }
            hidden = spans[fold == each]
            # PVCU may have been merged with PVC.
            predicted[fold == each] = [
                shares.get(material, shares["PVC"])[int(age)]
                for material, age in zip(hidden.material, hidden.pipe_age, strict=True)
            ]
        gaps = pd.DataFrame(100 * (predicted - observed))
        bands = gaps.groupby(spans.pipe_age // 10)
        worst = bands.mean()[bands.size() >= 80].abs().max(axis=1)
        print(f"  {settings or 'default'}: network {gaps.mean().abs().max():.2f}, bands {worst.round(1).tolist()}")
    for settings in ({}, {"covariates": "pipe_length,pipe_height,depth_avg,type_pipe"}):
        own = figures(data / "german-sewers.csv", **settings)
        gaps = [
            np.subtract(band["observed"], band["predicted"]) for band in own["fit_check"] if band["inspections"] >= 80
        ]
        print(f"  its own check, {settings or 'default'}: band {100 * np.abs(gaps).max():.1f}, {own['back_test']}")


def speed(folder):
    for spans, target in ((5000, "3 s"), (196_000, "20 s and 1 GB")):
        for shapes in (1.0, (1.5, 2.0, 2.5)):
            path = make_town(spans, shapes=shapes, speeds=gamma_speeds(20)).save(folder / "town.csv")
            dataset, times = load([path]), []
            for _ in range(2):
                start = time.process_time()
                model = ANALYSES["grades"].run(replace(dataset), {}).figures["model"]
                times.append(time.process_time() - start)
            whole = pipecare_cost("run", "grades", path, "--json", repeats=1)
            print(
                f"{spans:,} spans in 20 groups ({model}): {min(times):.2f} s of CPU (target {target}); process {whole}"
            )


def main(data=None):
    with tempfile.TemporaryDirectory() as folder:
        speed(Path(folder))
        renewals()
        roundings()
        if data:
            real_records(Path(data))
            german_hold_out(Path(data), Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
