"""How often the 90% ranges for life hold the truth, in simulated towns of 100 to 3,000 spans.

python -m tests.benchmarks.grades_coverage [TOWNS [CASE...]]
"""

import sys
import time

import numpy as np

from pipecare_gui.models.grades import forecast
from pipecare_gui.models.grades.fit import fit_from
from pipecare_gui.models.grades.likelihood import Likelihood
from pipecare_gui.models.grades.markov import Markov
from pipecare_gui.models.grades.posterior_mode import find_mode
from pipecare_gui.models.grades.weibull import Weibull, choose_unit
from tests.support.towns.grades import gamma_speeds, make_town

# The model, the number of groups, and the correction. Where there is one, 70% of the worst grade was renewed.
CASES = {
    "markov": ("markov", 1, "none"),
    "markov-groups": ("markov", 5, "none"),
    "markov-listed": ("markov", 1, "listed"),
    "markov-groups-listed": ("markov", 5, "listed"),
    "markov-equation-28": ("markov", 1, "conditional"),
    "markov-unlisted": ("markov", 1, "unlisted"),
    "weibull": ("weibull", 1, "none"),
    "weibull-groups": ("weibull", 5, "none"),
    "weibull-listed": ("weibull", 1, "listed"),
}


def trial(seed, model, groups, correction):
    spans = int(np.exp(np.random.default_rng([seed, 2]).uniform(np.log(100), np.log(3000))))
    town = make_town(
        spans, seed, shapes=1.0 if model == "markov" else (1.5, 2.0, 2.5),
        speeds=gamma_speeds(groups, seed) if groups > 1 else (1.0,), lost=() if correction == "none" else (0.7,),
    )  # fmt: skip
    evidence = town.evidence(listed=correction != "unlisted")
    process = Markov() if model == "markov" else Weibull(choose_unit(evidence.sightings, 0))
    fit = fit_from(find_mode(Likelihood(evidence, process, correction), bayes=True))
    value, low, high = (each[:, -1] for each in forecast.years_to(fit, evidence.profiles, np.eye(groups)))
    held = (low <= town.lives) & (town.lives <= high)
    return held.mean(), (value / town.lives).mean(), ((high - low) / town.lives).mean(), fit.convergence.converged


def main(towns="200", *cases):
    print(f"{towns} towns a case. Targets: 85% to 95% held; with listed renewals, a bias within 3%.")
    for name in cases or CASES:
        start = time.process_time()
        held, ratio, width, converged = np.mean([trial(seed, *CASES[name]) for seed in range(int(towns))], axis=0)
        print(
            f"{name:21} held {held:.1%}, bias {ratio - 1:+.1%}, width {width:.0%} of the life, "
            f"converged {converged:.1%} ({time.process_time() - start:.0f} s of CPU)",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
