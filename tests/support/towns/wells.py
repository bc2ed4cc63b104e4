"""Made-up wells with a known truth, and a plain simulation of a cleaning rule that shares no code with the solver."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.wells.logs import WellLog

REFERENCE = {
    "decline": 0.06, "jump_rate": 0.5, "jump_mean": 0.08, "recovery": 1, "limit": 0.4, "horizon": 40, "inspections": 9,
    "cost_inspection": 0.2, "cost_failure": 30, "cost_clean_fixed": 1, "cost_clean_linear": 4, "cost_clean_square": 10,
}  # fmt: skip


def simulate_rule(case, amount_of, wells=100_000, seed=0):
    """Each well's total cost, its failures, and whether it failed in the first interval, event by event.

    `amount_of(inspection, health)` is the rule, with the first inspection numbered 1.
    """
    rng, rate, mean = np.random.default_rng(seed), case["jump_rate"], case["jump_mean"]
    drift, worth = case["decline"] - rate * mean, 1 / (1 + case.get("discount", 0))
    health, cost, failures = np.full(wells, float(case.get("health", 1))), np.zeros(wells), np.zeros(wells)
    gap = case["horizon"] / (case["inspections"] + 1)
    for number in range(1, case["inspections"] + 2):
        time, busy = np.full(wells, (number - 1) * gap), np.arange(wells)
        while len(busy):
            to_jump = rng.exponential(1 / max(rate, 1e-12), len(busy))
            to_limit = np.log(health[busy] / case["limit"]) / max(drift, 1e-12)
            to_end = number * gap - time[busy]
            wait = np.minimum.reduce([to_jump, to_limit, to_end])
            time[busy] += wait
            health[busy] *= np.exp(-drift * wait - (wait == to_jump) * rng.exponential(mean / (1 - mean), len(busy)))
            failed = busy[(wait == to_limit) | (health[busy] < case["limit"])]
            cost[failed] += case["cost_failure"] * worth ** time[failed]
            failures[failed] += 1
            health[failed] = 1.0
            busy = busy[wait < to_end]
        if number == 1:
            failed_early = failures > 0
        if number <= case["inspections"]:
            amount = amount_of(number, health)
            price = (
                case["cost_clean_fixed"] + case["cost_clean_linear"] * amount + case["cost_clean_square"] * amount**2
            )
            cost += (case["cost_inspection"] + (amount > 0) * price) * worth ** (number * gap)
            health += amount
    return cost, failures, failed_early


@dataclass(frozen=True)
class Town:
    logs: list[WellLog]
    declines: np.ndarray
    recovery: float
    later: np.ndarray  # a test of each well, LATER_YEARS after its last


LATER_YEARS = 4


def make_town(seed, wells, tests, decline=0.06, spread=0.4, recovery=0.4, noise=0.04, gap=3.0, clean_below=0.65):
    """The paper's model. A well that is found below `clean_below` is cleaned, and tested again."""
    rng = np.random.default_rng(seed)
    declines, logs, later = decline * rng.lognormal(0, spread, wells), [], []

    def worn(health, rate, years):
        jumps = rng.gamma(rng.poisson(rate * years * 2 / 3 / 0.08), 0.08 / 0.92)
        return health * np.exp(-rate * years / 3 - jumps)

    for rate in declines:
        health, years, seen, cleaned, before = 1.0, [0.0], [rng.lognormal(0, noise)], [], []
        while len(years) < tests:
            if seen[-1] / seen[0] < clean_below and len(years) - 1 not in before:
                cleaned.append(years[-1] + 0.01)
                before.append(len(years))
                health += (1 - health) * np.clip(rng.normal(recovery, 0.1), 0, None)
                years.append(years[-1] + 0.02)
            else:
                years.append(years[-1] + gap * rng.uniform(0.5, 1.5))
                health = worn(health, rate, years[-1] - years[-2])
            seen.append(health * rng.lognormal(0, noise))
        logs.append(WellLog(np.array(years), np.array(seen) / seen[0], np.array(cleaned), np.array(before, dtype=int)))
        later.append(worn(health, rate, LATER_YEARS) * rng.lognormal(0, noise) / seen[0])
    return Town(logs, declines, recovery, np.array(later))


def log_rows(logs):
    rows = [["well_id", "age", "specific_capacity", "event"]]
    for number, log in enumerate(logs, 1):
        own = [[f"W{number}", age, 50 * health, "test"] for age, health in zip(log.years, log.health, strict=True)]
        rows += sorted([*own, *([f"W{number}", age, "", "cleaning"] for age in log.cleaned)], key=lambda row: row[1])
    return rows
