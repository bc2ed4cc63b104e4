"""python -m tests.benchmarks.wells [FOLDER WITH berlin-wells.csv]"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.wells.inputs import histories
from pipecare_gui.analyses.wells.rows import read_rows
from pipecare_gui.models.wells.backtest import back_test
from pipecare_gui.models.wells.fit import fit_wells
from pipecare_gui.models.wells.forecast import forecast
from pipecare_gui.models.wells.recovery import fit_recovery, measure_cleanings
from pipecare_gui.models.wells.wear import Stated
from pipecare_gui.tables.dataset import Dataset, load
from pipecare_gui.tables.stack import Stack
from tests.analyses.wells.test_corrections import STEPS, log_of, monthly
from tests.analyses.wells.test_reading import read_log
from tests.benchmarks.measure import pipecare_cost
from tests.support.files import result
from tests.support.towns.wells import LATER_YEARS, REFERENCE, make_town, simulate_rule

WELLS = ANALYSES["wells"]


def reference():
    print("Best rule, fullest cleaning, no cleaning (target: within 0.5%)")
    for recovery, target in ((1, "21.50, 25.21, 66.61"), (0.3, "30.5, 31.4, 66.61")):
        case = REFERENCE | {"recovery": recovery}
        (well,) = result("wells", **case)["wells"]

        def printed_rule(number, health, well=well):
            rule = well["rule"][number - 1]
            amounts = np.interp(health, *np.array([pair for pair in rule["amounts"] if pair[1] > 0]).T)
            return np.minimum(amounts, well["recovery"] * (1 - health)) * (health < rule["clean_below"])

        costs = ", ".join(f"{well[key]:.2f}" for key in ("expected_cost", "cost_full_cleaning", "cost_no_cleaning"))
        simulated = simulate_rule(case, printed_rule, 1_000_000)[0]
        print(f"  recovery {recovery}: {costs} ({target}); simulated {simulated.mean():.2f}")
        print(f"    cleans below {[round(each['clean_below'], 3) for each in well['rule']]}")


def one_plan():
    cases = {
        "The reference case": (Dataset(), {key: str(value) for key, value in REFERENCE.items()}),
        "A typed well, decline unknown": (Dataset(), {"health": "0.7"}),
        "The five sample wells, already fitted": (load([WELLS.sample("en")]), {}),
    }
    for name, (dataset, typed) in cases.items():
        seconds = []
        for _ in range(8):
            start = time.process_time()
            WELLS.run(dataset, typed)
            seconds.append(time.process_time() - start)
        print(f"{name}: {np.median(seconds[1:]):.3f} s of CPU for the whole report (target: 0.2 s a plan)")


def hidden_tests(path):
    stack = Stack("well_log", load([path]).filled("well_log"))
    read_rows(stack)
    logs = [each.log for each in histories(stack)]
    order = np.random.default_rng(0).permutation(len(logs))
    print("Hidden tests: mean error (target: below the common rate's), and the share in the 90% range (85% to 95%)")
    for name, groups, nth_last, effort in (
        ("the last", [order], 1, 1.0),
        ("the last but one", [order], 2, 1.0),
        ("the last, each half alone", np.array_split(order, 2), 1, 1.0),
        ("the last, in towns of about 5 wells", np.array_split(order, len(logs) // 5), 1, 0.3),
    ):
        tests = [back_test([logs[at] for at in np.sort(each)], 1, nth_last=nth_last, effort=effort) for each in groups]
        rows = np.array([(len(each.seen), each.held, each.error, each.common_rate_error) for each in tests if each])
        count, held = rows[:, :2].sum(axis=0)
        error, common = rows[:, 0] @ rows[:, 2:] / count
        print(f"  {name} ({count:.0f}): {error:.3f} against {common:.3f}; {held / count:.1%}")


def coverage():
    print("Made-up towns: the share of 90% ranges that hold the truth (target: 85% or more)")
    for wells, tests, towns in ((3, 4, 60), (20, 8, 12)):
        rows = []
        for seed in range(towns):
            rng = np.random.default_rng(1000 + seed)
            town = make_town(
                seed, wells, tests, decline=rng.lognormal(np.log(0.06), 0.5), recovery=rng.uniform(0.1, 0.7)
            )
            fit = fit_wells(town.logs, effort=0.6)
            recovery = fit_recovery(measure_cleanings(town.logs, fit), wells)
            for at in range(wells):
                low, high = np.quantile(fit.outlook(at).decline, [0.05, 0.95])
                ahead = forecast(fit.outlook(at), Stated(), np.array([LATER_YEARS]))
                rows.append(
                    (
                        low <= town.declines[at] <= high,
                        recovery.low[at] <= town.recovery <= recovery.high[at],
                        ahead.low[0] <= town.later[at] <= ahead.high[0],
                    )
                )
        shares = "decline {:.0%}, recovery {:.0%}, next test {:.0%}".format(*np.mean(rows, axis=0))
        print(f"  {towns} towns of {wells} wells with {tests} tests each: {shares}")


def corrections():
    print("Health from untidy records, in points from the truth over 100 wells: mean, and largest (target: 5)")

    def stepped(seed):
        """Rates that differ between the two tests, a drawdown that grows as Q to the 2.3, and 2 cm of error."""
        rng, rows = np.random.default_rng(seed), []
        truth = rng.uniform(0.4, 1.0)
        for day, health in (("2005-07-01", 1.0), ("2020-07-01", truth)):
            for rate in np.array(STEPS) * rng.uniform(0.6, 1.2):
                fall = (2.5e-3 * rate + 3e-7 * rate**2.3) / health + rng.normal(0, 0.02)
                rows.append(["A", day, round(rate), 10, round(10 + fall, 2), ""])
        return rows, truth

    cases = {
        "two step tests": stepped,
        "monthly for ten years": lambda seed: monthly(seed, 115),
        "monthly for 19 months": lambda seed: monthly(seed, 19),
        "quarterly for ten years": lambda seed: monthly(seed, 115, 3),
    }
    with TemporaryDirectory() as folder:
        for name, make in cases.items():
            made = map(make, range(100))
            errors = [100 * (read_log(log_of(Path(folder), rows))[0][0].health - truth) for rows, truth in made]
            sizes = np.abs(errors)
            print(f"  {name}: {np.mean(errors):+.1f}, {sizes.max():.1f}; {np.mean(sizes <= 5):.0%} within 5")


def main():
    reference()
    one_plan()
    if len(sys.argv) > 1:
        path = Path(sys.argv[1]) / "berlin-wells.csv"
        print(f"Berlin, file to plans: {pipecare_cost('run', 'wells', path, '--json', repeats=1)} (target: 60 s, 1 GB)")
        hidden_tests(path)
    coverage()
    corrections()


if __name__ == "__main__":
    main()
