"""The order of defects against its peers, and the coverage of its ranges.

python -m tests.benchmarks.defects [peers | coverage | whole]

The peers are R's survival, through Rscript, and lifelines. One that is not installed is skipped.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.common.surveys.vocabulary import usual_defects
from pipecare_gui.core.text import Text, render
from pipecare_gui.models.defects.fit import fit_defect
from pipecare_gui.models.defects.forecast import onset_forecast
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.tables.dataset import load
from tests.support.files import write_csv
from tests.support.towns.defects import one_survey, true_mean

SPANS = 196_000
SHAPES, SCALES = np.linspace(1.3, 3.5, 12), np.linspace(30, 140, 12)
SURVREG = """
library(survival)
survey <- read.csv(commandArgs(TRUE)[1])
ends <- lapply(survey[-1], function(found) Surv(ifelse(found, NA, survey$age), ifelse(found, survey$age, NA),
                                                type = "interval2"))
spent <- system.time(fits <- lapply(ends, function(each) {
  fit <- survreg(each ~ 1, dist = "weibull")
  c(1 / fit$scale, exp(coef(fit)))
}))
cat(format(c(spent[["user.self"]] + spent[["sys.self"]], unlist(fits)), digits = 15))
"""


def national_survey():
    rng = np.random.default_rng(1)
    age = rng.integers(1, 71, SPANS)
    return age, SCALES * rng.weibull(SHAPES, (SPANS, 12)) <= age[:, None]


def peers(folder):
    age, found = national_survey()
    start = time.process_time()
    fits = [fit_defect(Onsets.of_one_survey(age, each)) for each in found.T]
    ours = time.process_time() - start
    print(f"{SPANS:,} spans, 12 defects, both methods with their ranges: {ours:.2f} s of CPU")
    try:
        from lifelines import KaplanMeierFitter
    except ImportError:
        print("lifelines is not installed")
    else:
        gaps = [
            KaplanMeierFitter().fit(age, each).survival_function_at_times(fit.steps.ages) - fit.steps.free.value
            for fit, each in zip(fits, found.T, strict=True)
        ]
        print(f"Largest gap to lifelines' Kaplan-Meier: {np.abs(gaps).max():.1e} (target 1e-9)")
    if not shutil.which("Rscript"):
        print("R is not installed")
        return
    path = write_csv(folder / "r.csv", [["age", *range(12)], *np.column_stack([age, found]).tolist()])
    printed = subprocess.run(["Rscript", "-e", SURVREG, str(path)], capture_output=True, text=True, check=True).stdout
    theirs, *estimates = map(float, printed.split())
    gap = np.abs(np.ravel([(fit.onset.curve.shape, fit.onset.curve.scale) for fit in fits]) / estimates - 1).max()
    print(f"survreg: {theirs:.2f} s of CPU; ours is {ours / theirs:.3f} of that (target 0.1)")
    print(f"Largest relative gap to survreg's shapes and scales: {gap:.1e}")


def coverage(_):
    rng = np.random.default_rng(2)
    print("100,000 spans, the median of 9 surveys (target for onset: within 5%)")
    for shape, scale, oldest in ((1.5, 20, 40), (1.5, 20, 70), (1.2, 150, 40)):
        fits = [fit_defect(one_survey(rng, shape, scale, oldest, 100_000)) for _ in range(9)]
        onset, paper = np.median([(fit.onset.curve.mean.value, fit.paper.curve.mean.value) for fit in fits], axis=0)
        print(f"  true {true_mean(shape, scale):.1f}, ages 1-{oldest}: kaplan-meier {paper:.1f}, onset {onset:.1f}")
    print("200 surveys each (target: the range holds the truth in 85% to 95%)")
    for shape, scale, oldest, spans in (
        (1.5, 20, 40, 2000), (1.5, 20, 70, 2000), (1.5, 20, 40, 200), (1.5, 20, 70, 200), (1.2, 150, 40, 2000),
        (6, 50, 70, 200), (2, 50, 50, 30),
    ):  # fmt: skip
        fits = [fit_defect(one_survey(rng, shape, scale, oldest, spans)) for _ in range(200)]
        _report(f"shape {shape}, ages 1-{oldest}, {spans} spans", fits, true_mean(shape, scale))
    for name, draw, mean in (
        ("log-normal onset", lambda: rng.lognormal(3.4, 0.6, 1000), np.exp(3.4 + 0.18)),
        ("log-logistic onset", lambda: np.exp(rng.logistic(3.4, 0.3, 1000)), np.exp(3.4) / np.sinc(0.3)),
        ("gamma onset", lambda: rng.gamma(4, 9, 1000), 36.0),
        ("a fifth when new", lambda: 40 * rng.weibull(3, 1000) * (rng.random(1000) > 0.2), 0.8 * true_mean(3, 40)),
    ):
        ages = rng.integers(1, 61, (200, 1000))
        fits = [fit_defect(Onsets.of_one_survey(age, draw() <= age)) for age in ages]
        _report(f"{name}, ages 1-60, 1000 spans", fits, mean)

    held, surveyed = [], np.arange(1000)
    for _ in range(400):
        age, onset = rng.integers(1, 61, 1500).astype(float), 45 * rng.weibull(2, 1500)
        onsets = Onsets.of_inspections(surveyed, age[surveyed], (onset <= age)[surveyed], 1500)
        _, low, high = onset_forecast(fit_defect(onsets[surveyed]).onset.curve, onsets, age, 10).having.band
        held.append(low[-1] <= (onset <= age + 10).sum() <= high[-1])
    print(f"Spans with the defect ten years on, 1,000 of 1,500 surveyed, 400 towns: held {np.mean(held):.1%}")


def _report(name, fits, truth):
    value, low, high = np.array([fit.onset.curve.mean for fit in fits if fit.onset.curve]).T
    held = np.mean((low < truth) & (truth < high))
    print(
        f"  {name}: true {truth:.1f}, median {np.median(value):.1f}, held {held:.1%},"
        f" no mean {1 - len(value) / len(fits):.1%}, poor fit {np.mean([fit.misfit > 0 for fit in fits]):.1%}"
    )


def whole(folder):
    """From the file to the Report, with the longest wait between two chances to cancel."""
    age, found = national_survey()
    rng = np.random.default_rng(3)
    cells = np.where(found, rng.choice(list("abc"), found.shape), "")
    spans = [np.arange(SPANS), 2020 - age, np.full(SPANS, 2020), rng.choice(["HP", "VU", "TP"], SPANS)]
    headers = ["pipe_id", "installed", "inspected", "material"]
    headers += [render(Text(f"defect.{sort}"), "ja") for sort in usual_defects()]
    path = write_csv(folder / "whole.csv", [headers, *np.column_stack([*spans, cells]).tolist()])
    start = time.process_time()
    dataset = load([path])
    times = [time.process_time()]
    ANALYSES["defects"].run(dataset, {}, lambda *_: times.append(time.process_time()))
    times.append(time.process_time())
    longest = max(later - earlier for earlier, later in pairwise(times))
    print(f"{SPANS:,} spans from a CSV: reading {times[0] - start:.1f} s, analysis {times[-1] - times[0]:.1f} s of CPU")
    print(f"Longest step without a chance to cancel: {longest:.2f} s (target 0.5)")


def main():
    with tempfile.TemporaryDirectory() as folder:
        parts = {part.__name__: part for part in (peers, coverage, whole)}
        for name in [each for each in sys.argv[1:] if each in parts] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
