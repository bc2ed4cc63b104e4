"""The work that following a programme takes, when a span that is found worse is inspected more often or leaves it."""

from typing import NamedTuple

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.planning.spans import Programme, Spans


class Rule(NamedTuple):
    """When a span is inspected again. Grades count from 0, the best."""

    found: Array  # by span: the grade that the programme takes it to stay in
    group: Array  # by span
    intervals: Array  # [group, grade], in whole years, for the grades that need no action
    longest: Array  # by span


class Wear(NamedTuple):
    """How the spans worsen, under one draw of the parameters."""

    kind: Array  # by span
    worse: Array  # [time, grade, kind]: the chance of being in a grade worse than this one, up to the action grade
    misread: Array  # [true grade, reading]


def follow(
    spans: Spans, programme: Programme, rule: Rule, wear: Wear, levelled: bool, random: np.random.Generator
) -> Array:
    """One simulated run of the plan: by time, the metres inspected and the spans that are found to need action.

    A span is first inspected in its planned year. If `levelled`, it keeps its later years in the programme for as long
    as it is found as before; otherwise each repeat comes when it is due.
    """
    action = rule.intervals.shape[1]
    hazards, reading = _hazards(wear.worse), np.cumsum(wear.misread, axis=1)[:, :-1]
    grade, due = np.zeros(len(spans), dtype=np.int64), np.full(len(spans), -1)
    as_planned, done = np.ones(len(spans), dtype=bool), np.zeros((2, spans.years))
    for time, planned in enumerate(programme.visits):
        moving = np.arange(len(spans))
        while len(moving):
            moving = moving[random.random(len(moving)) < hazards[time, grade[moving], wear.kind[moving]]]
            grade[moving] += 1
        seen = np.flatnonzero((as_planned & planned) | (due == time))
        read = (random.random((len(seen), 1)) > reading[grade[seen]]).sum(axis=1)
        done[:, time] = spans.length_m[seen].sum(), np.count_nonzero(read >= action)
        same = read == rule.found[seen]
        as_planned[seen] &= same & levelled
        again = ~as_planned[seen] & (read < action)
        seen, read, same = seen[again], read[again], same[again]
        interval = np.minimum(rule.intervals[rule.group[seen], read], rule.longest[seen])
        due[seen] = time + np.where(same, spans.interval[seen], interval)
    return done


def _hazards(worse: Array) -> Array:
    """[time, grade, kind]: the chances of passing on, which taken in turn from the best grade give those of `worse`."""
    before = np.concatenate([np.zeros_like(worse[:1]), worse[:-1]])
    arrived = np.concatenate([np.ones_like(worse[:, :1]), worse[:, :-1]], axis=1)
    passing = np.clip((worse - before) / np.maximum(arrived - before, 1e-12), 0, 1)
    return np.concatenate([passing, np.zeros_like(worse[:, :1])], axis=1)


def within_capacity(needed_m: Array, capacity_m: float) -> Array:
    """The metres done in each year, along the last axis, when what does not fit waits for the next."""
    done, waiting = np.empty_like(needed_m), np.zeros(needed_m.shape[:-1])
    for time in range(needed_m.shape[-1]):
        done[..., time] = np.minimum(waiting + needed_m[..., time], capacity_m)
        waiting += needed_m[..., time] - done[..., time]
    return done
