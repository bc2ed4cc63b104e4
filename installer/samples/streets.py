"""The streets of the made-up town: six districts along a river, in metres east and north of its middle."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Line = NDArray[Any]
# Zone IX, out in the Pacific, so that the town cannot be mistaken for a real one.
SYSTEM, ORIGIN = 6677, np.array([128_000.0, -104_000.0])


class District(NamedTuple):
    names: dict[str, str]
    centre: tuple[float, float]
    blocks: tuple[int, int]  # along and across
    block: tuple[float, float]  # metres
    turn: float  # degrees
    winding: float  # metres by which its streets stray from a grid
    settled: int  # the year of its first mains


DISTRICTS = (
    District({"ja": "本町", "en": "Old Town"}, (0, 60), (17, 13), (95, 80), 8, 22, 1956),
    District({"ja": "駅前", "en": "Station"}, (1560, 330), (13, 12), (95, 85), 20, 8, 1964),
    District({"ja": "川南", "en": "Southbank"}, (350, -1230), (17, 10), (110, 90), 10, 35, 1962),
    District({"ja": "西原", "en": "Westfield"}, (-1750, 60), (12, 11), (125, 105), -12, 45, 1970),
    District({"ja": "緑ヶ丘", "en": "Greenhill"}, (620, 1280), (11, 14), (115, 55), 33, 14, 1984),
    District({"ja": "北山", "en": "Northwood"}, (-950, 1420), (11, 8), (135, 115), -25, 60, 1974),
)
# The districts that a county road joins.
_LINKS = ((0, 1), (0, 2), (0, 3), (0, 4), (0, 5), (1, 4), (3, 5))


@dataclass(frozen=True)
class Route:
    names: dict[str, str]
    district: int
    blocks: list[Line]  # end to end, from junction to junction
    is_trunk: bool
    remoteness: float  # 0 in the middle of its district, and 1 at the edge


def _place(district: District, along: Any, across: Any) -> Line:
    """Grid positions, counted in blocks from the middle, on the ground."""
    x, y, phase = along * district.block[0], across * district.block[1], district.settled
    x, y = (
        x + district.winding * (np.sin(y / 190 + phase) + np.sin(x / 150 + y / 420)),
        y + district.winding * (np.sin(x / 230 - phase) + np.sin(y / 130 - x / 390) / 2),
    )
    turned = (x + 1j * y) * np.exp(1j * np.radians(district.turn)) + complex(*district.centre)
    return np.column_stack([turned.real, turned.imag])


def _edges(district: District, rng: np.random.Generator) -> set[tuple[tuple[int, int], tuple[int, int]]]:
    """The blocks of a ragged oval of the grid that can be reached from its middle."""
    half = np.array(district.blocks) / 2 + 0.6
    nodes = [(i, j) for i in range(-12, 13) for j in range(-12, 13) if np.hypot(*(i, j) / half) < rng.uniform(0.9, 1.1)]
    edges = [((i, j), end) for i, j in nodes for end in ((i + 1, j), (i, j + 1)) if end in nodes]
    edges = [each for each in edges if 0 in (each[0][0] | each[1][0], each[0][1] | each[1][1]) or rng.random() > 0.17]
    reached, before = {(0, 0)}, 0
    while len(reached) > before:
        before = len(reached)
        reached |= {node for each in edges if reached & set(each) for node in each}
    return {each for each in edges if each[0] in reached}


def _streets(district: District, edges: set[Any]) -> Iterator[tuple[list[Line], int, float]]:
    """Each unbroken run of blocks, the grid line that it follows, and its remoteness."""
    for axis in (0, 1):
        own = sorted((start[1 - axis], start[axis]) for start, end in edges if start[axis] != end[axis])
        for (line, _), run in groupby(enumerate(own), lambda each: (each[1][0], each[1][1] - each[0])):
            steps = [np.linspace(at, at + 1, 4) for _, (_, at) in run]
            blocks = [_place(district, *(each, np.full(4, line))[:: 1 - 2 * axis]) for each in steps]
            middle = (np.mean(steps), line)[:: 1 - 2 * axis]
            yield blocks, line, min(float(np.hypot(*np.divide(middle, district.blocks))) * 2, 1.0)


@cache
def routes() -> list[Route]:
    rng, found, junctions = np.random.default_rng(7), list[Route](), []
    for at, district in enumerate(DISTRICTS):
        edges = _edges(district, rng)
        junctions.append(_place(district, *np.array(sorted({node for each in edges for node in each})).T))
        for number, (blocks, line, remoteness) in enumerate(_streets(district, edges), 1):
            ja, en = district.names["ja"], district.names["en"]
            found.append(
                Route({"ja": f"町道{ja}{number}号線", "en": f"{en} Road {number}"}, at, blocks, not line, remoteness)
            )
    for one, other in _LINKS:
        gaps = np.linalg.norm(junctions[one][:, None] - junctions[other], axis=2)
        first, last = np.unravel_index(gaps.argmin(), gaps.shape)
        start, end, count = junctions[one][first], junctions[other][last], int(gaps.min() // 110) + 1
        share = np.linspace(0, 1, 3 * count + 1)[:, None]
        line = start + share * (end - start) + 0.07 * np.sin(2 * np.pi * share) * (end - start)[::-1] * [1, -1]
        names = [DISTRICTS[one].names, DISTRICTS[other].names]
        title = {"ja": f"県道{names[0]['ja']}{names[1]['ja']}線", "en": f"{names[1]['en']} Link {one + 1}"}
        found.append(Route(title, other, [line[3 * at : 3 * at + 4] for at in range(count)], True, 0.0))
    return found


def river() -> list[Line]:
    """Its two banks."""
    x = np.linspace(-3100, 2700, 90)
    y = (
        -640
        + 0.13 * x
        + 40 * np.sin(x / 330)
        + 7e-5 * np.maximum(x - 700, 0) ** 2
        - 60 * np.exp(-((x / 900) ** 2))
        + 70
    )
    return [np.column_stack([x, y + side * (16 + 4 * np.sin(x / 170 + side))]) for side in (-1, 1)]


def length_of(line: Line) -> float:
    return float(np.hypot(*np.diff(line, axis=0).T).sum())


def point_on(line: Line, share: Any) -> Line:
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))] / length_of(line)
    return np.stack([np.interp(share, along, each) for each in line.T], axis=-1)


def pieces_of(line: Line, count: int) -> list[Line]:
    """Straight pieces of equal length, as from manhole to manhole."""
    return [np.array(each) for each in pairwise(point_on(line, np.linspace(0, 1, count + 1)))]


def wkt(line: Line) -> str:
    return f"SRID={SYSTEM};LINESTRING({','.join(f'{x:.1f} {y:.1f}' for x, y in line + ORIGIN)})"
