"""The Markov model against R msm and JAGS, on the same simulated towns. Needs Rscript with msm, and jags.

python -m tests.benchmarks.grades_peers [msm] [jags]
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.models.grades import parameters
from pipecare_gui.models.grades.fit import fit_from
from pipecare_gui.models.grades.likelihood import Likelihood
from pipecare_gui.models.grades.markov import Markov
from pipecare_gui.models.grades.posterior_mode import find_mode
from pipecare_gui.models.grades.sampler import diagnose
from pipecare_gui.tables.dataset import load
from tests.benchmarks.measure import cost_of, pipecare_cost
from tests.support.towns.grades import gamma_speeds, make_town

MSM = """
library(msm)
options(digits = 12)
arguments <- commandArgs(TRUE)
spans <- read.csv(arguments[1])
n <- nrow(spans)
long <- data.frame(id = rep(1:n, each = 2), age = c(rbind(0, spans$inspected - spans$installed)),
                   grade = c(rbind(1, spans$grade)))
start <- rbind(c(0, 0.05, 0, 0), c(0, 0, 0.05, 0), c(0, 0, 0, 0.05), 0)
time <- system.time(fit <- msm(grade ~ age, subject = id, data = long, qmatrix = start, control = list(fnscale = n)))
cat(time[1] + time[2], -fit$minus2loglik / 2, sojourn.msm(fit)$estimates, file = arguments[2])
"""
# Identical rows are counted, and the chances are in closed form, so that JAGS is at its best.
JAGS = """
model {
  level ~ dnorm(centre, 1 / rate_sd[1]^2)
  spread ~ dnorm(0, 1 / scale^2) T(0.02,)
  for (i in 1:3) {
    b[i] ~ dnorm(level, 1 / rate_sd[2]^2)
    r[i] <- exp(b[i])
  }
  for (k in 1:groups) {
    e[k] ~ dgamma(1 / spread^2, 1 / spread^2)
    life[k] <- sum(1 / r) / e[k]
  }
  c2 <- r[1] / (r[2] - r[1])
  for (v in 1:3) { c3[v] <- r[1] * r[2] / ((r[one[v]] - r[v]) * (r[two[v]] - r[v])) }
  for (n in 1:cells) {
    for (v in 1:3) { x[n, v] <- exp(-r[v] * e[group[n]] * age[n]) }
    p[n, 1] <- x[n, 1]
    p[n, 2] <- c2 * (x[n, 1] - x[n, 2])
    p[n, 3] <- max(inprod(c3, x[n, ]), 1e-12)
    p[n, 4] <- max(1 - p[n, 1] - p[n, 2] - p[n, 3], 1e-12)
    y[n, ] ~ dmulti(p[n, ], total[n])
  }
}
"""
BURN_IN, JAGS_DRAWS, ROUNDS = 100, 1000, 5


def quickest(work, repeats=3):
    """The CPU seconds and the result."""
    runs = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        runs.append(time.process_time() - start)
    return min(runs), result


def against_msm(folder):
    town = make_town(196_000, speeds=gamma_speeds(20))
    path, script, answer = town.save(folder / "town.csv"), folder / "fit.R", folder / "msm.txt"
    script.write_text(MSM, encoding="utf-8")
    plain = {"model": "markov", "estimate": "mle", "by": "none"}
    words = [word for key, value in plain.items() for word in ("--set", f"{key}={value}")]
    # In turns, since the machine's speed drifts.
    rounds = [
        (
            cost_of("Rscript", script, path, answer, repeats=1),
            *(pipecare_cost("run", "grades", path, *each, "--json", repeats=1) for each in (words, [])),
        )
        for _ in range(ROUNDS)
    ]
    seconds, log_likelihood, *stays = map(float, answer.read_text(encoding="utf-8").split())

    town.group[:], town.lives = 0, town.lives[:1]
    evidence = town.evidence()
    own, fit = quickest(lambda: fit_from(find_mode(Likelihood(evidence, Markov(), "none"), bayes=False)))
    print(f"msm:      log-likelihood {log_likelihood:.3f}, stays {np.round(stays, 3)}, {seconds:.1f} s of CPU")
    print(f"PipeCare: log-likelihood {fit.log_likelihood:.3f}, stays {np.exp(-fit.draws[0]).round(3)}, {own:.3f} s")
    print(f"Maximum likelihood on 196,000 spans in memory: {seconds / own:.0f} times msm (target 100)")
    dataset = load([path])
    whole, _ = quickest(lambda: ANALYSES["grades"].run(replace(dataset), plain))
    print(f"  with joining, checks and every span's forecast: {whole:.2f} s, {seconds / whole:.0f} times msm")
    print(f"Whole process: msm {min(each[0] for each in rounds)}")
    for at, name, target in ((1, "maximum likelihood", 4), (2, "the default, in 20 groups", 1)):
        least, median, most = np.quantile([each[0].cpu_seconds / each[at].cpu_seconds for each in rounds], [0, 0.5, 1])
        print(
            f"  {name}, {min(each[at] for each in rounds)}: {median:.1f} times msm"
            f" ({least:.1f} to {most:.1f} over {ROUNDS} rounds; target {target})"
        )


def _dump(path, **values):
    def written(value):
        listed = f"c({', '.join(f'{each:.12g}' for each in np.ravel(value, order='F'))})"
        return f"structure({listed}, .Dim = c{np.shape(value)})" if np.ndim(value) == 2 else listed

    path.write_text("".join(f'"{name}" <- {written(value)}\n' for name, value in values.items()), encoding="utf-8")


def against_jags(folder):
    evidence = make_town(5000, speeds=gamma_speeds(20)).evidence()
    own, fit = quickest(lambda: fit_from(find_mode(Likelihood(evidence, Markov(), "none"), bayes=True)))
    lives = Markov().years_to(fit.laws(evidence.profiles))[:, :, -1]

    likelihood = fit.likelihood
    _dump(
        folder / "data.R", groups=20, cells=len(likelihood.past), group=likelihood.pasts.profile[likelihood.past] + 1,
        age=likelihood.years, y=likelihood.seen, total=likelihood.seen.sum(axis=1), centre=fit.layout.prior[0][0],
        rate_sd=parameters.RATE_SD, scale=parameters.SPREAD_SCALE, one=[2, 1, 1], two=[3, 3, 2],
    )  # fmt: skip
    # It starts at the answer, and its burn-in is not timed against it.
    start = fit.mode.value
    _dump(folder / "start.R", b=start[:3], e=np.exp(start[3:]), spread=0.3)
    with (folder / "start.R").open("a", encoding="utf-8") as stream:
        stream.write('".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- 1\n')
    (folder / "model.bug").write_text(JAGS, encoding="utf-8")
    commands = [
        'model in "model.bug"', 'data in "data.R"', "compile", 'parameters in "start.R"', "initialize",
        f"adapt {BURN_IN}", "monitor life", f"update {JAGS_DRAWS}", "coda life", "exit",
    ]  # fmt: skip
    (folder / "run.cmd").write_text("\n".join(commands) + "\n", encoding="utf-8")
    before = os.times()
    subprocess.run(["jags", "run.cmd"], cwd=folder, check=True, capture_output=True)
    seconds = (os.times().children_user - before.children_user) * JAGS_DRAWS / (JAGS_DRAWS + BURN_IN)
    theirs = np.loadtxt(folder / "CODAchain1.txt")[:, 1].reshape(20, -1).T
    effective = diagnose(theirs[:, None, :]).effective

    print(f"JAGS:     {effective:.0f} effective draws of the worst group's life in {seconds:.1f} s of CPU")
    print(f"PipeCare: {fit.convergence.effective:.0f} in {own:.2f} s, by {fit.convergence.method}")
    ratio = fit.convergence.effective / own / (effective / seconds)
    print(f"Hierarchical Bayes on 5,000 spans in 20 groups: {ratio:.0f} times JAGS (target 20)")
    gaps = np.abs(np.quantile(lives, [0.05, 0.5, 0.95], axis=0) / np.quantile(theirs, [0.05, 0.5, 0.95], axis=0) - 1)
    print(f"  largest gap in a group's life: median {gaps[1].max():.1%}, ends of the range {gaps[[0, 2]].max():.1%}")


def main(*peers):
    with tempfile.TemporaryDirectory() as folder:
        for peer in peers or ("msm", "jags"):
            {"msm": against_msm, "jags": against_jags}[peer](Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
