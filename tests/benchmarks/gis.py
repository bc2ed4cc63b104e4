"""python -m tests.benchmarks.gis [DATA]: reading and placing beside GDAL and shapely, and the Swiss network's years.

DATA is a folder with swiss-mains.gpkg, the western part of the QWAT project's sample network.
"""

import json
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio
import shapely

from pipecare_gui.analyses.common.geometry import geometry_of
from pipecare_gui.analyses.common.ledgers import read_breaks, read_ledger
from pipecare_gui.analyses.common.missing import estimate_missing
from pipecare_gui.analyses.common.positions import locate
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.stack import Stack
from tests.support.gis import ORIGIN, leaks_on, write_layer

LINES, POINTS = 100_000, 20_000


def write_city(folder):
    """Blocks of 60 m with four vertices each, and leaks about 2 m off. Returns each leak's pipe."""
    rng, at = np.random.default_rng(0), np.arange(LINES)
    corners, ways = 60.0 * np.c_[at // 2 % 224, at // 2 // 224], np.where(at[:, None] % 2, [0, 60], [60, 0])
    xy = ORIGIN + corners[:, None] + np.linspace(0, 1, 4)[:, None] * ways[:, None]
    xy[:, 1:3] += rng.normal(0, 1, (LINES, 2, 2))
    shapes = shapely.linestrings(xy)
    fields = {
        "管路番号": [f"P{each}" for each in at],
        "管種": rng.choice(["DIP", "VP", "CIP"], LINES).tolist(),
        "口径": rng.choice([75, 100, 150], LINES),
        "延長": shapely.length(shapes).round(1),
        "布設年度": rng.integers(1960, 2010, LINES),
        "路線名": [f"市道{each // 20}号線" for each in at],
    }
    pipes, points, dates = leaks_on(shapes, POINTS)
    for suffix, options in ((".shp", {"encoding": "cp932"}), (".gpkg", {}), (".geojson", {})):
        write_layer(folder / f"mains{suffix}", shapes, fields, **options)
        write_layer(folder / f"leaks{suffix}", points, {"修繕日": dates}, **options)
    return pipes


def by_pipecare(paths):
    dataset = load(paths)
    breaks = read_breaks(dataset)
    return breaks["row"] - 1, locate(breaks, read_ledger(dataset, "water"), dataset).pipe_ids


def by_gdal_and_shapely(paths):
    (_, _, lines, fields), (_, _, points, _) = map(pyogrio.raw.read, paths)
    leaks, pipes = shapely.STRtree(shapely.from_wkb(lines)).query_nearest(shapely.from_wkb(points), all_matches=False)
    return leaks, fields[0][pipes]


def time_one(way, folder, suffix):
    """In a process of its own. The first run loads the libraries, and the memory includes them."""
    seconds, paths = [], [Path(folder) / f"{name}{suffix}" for name in ("mains", "leaks")]
    for _ in range(3):
        start = time.process_time()
        leaks, ids = globals()[way](paths)
        seconds.append(time.process_time() - start)
    right = (ids == np.char.add("P", np.load(Path(folder) / "truth.npy")[leaks].astype(str))).mean()
    print(json.dumps([min(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, right]))


def speed():
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "truth.npy", write_city(Path(folder)))
        print(f"{LINES:,} lines and {POINTS:,} points, read and placed (seconds of CPU)")
        for suffix in (".shp", ".gpkg", ".geojson"):
            ours, theirs = (
                json.loads(subprocess.check_output([sys.executable, "-m", __spec__.name, "--one", way, folder, suffix]))
                for way in ("by_pipecare", "by_gdal_and_shapely")
            )
            print(
                f"{suffix}: {ours[0]:.2f} s, {ours[1]:.0f} MB, {ours[2]:.1%} right; "
                f"GDAL and shapely {theirs[0]:.2f} s, {theirs[2]:.1%} right; {ours[0] / theirs[0]:.1f} times"
            )


def swiss_leaks(path):
    with tempfile.TemporaryDirectory() as folder:
        with closing(sqlite3.connect(copy := shutil.copyfile(path, Path(folder) / path.name))) as database:
            true = [each for (each,) in database.execute("SELECT fk_pipe FROM leaks ORDER BY fid")]
            database.executescript("ALTER TABLE leaks DROP COLUMN fk_pipe")
        found = zip(*by_pipecare([copy]), strict=True)
        hits = [pipe == f"{true[leak]:.0f}" for leak, pipe in found if true[leak]]
    print(f"With fk_pipe hidden, {sum(hits)} of {len(hits)} leaks are matched to that pipe")


def swiss_years(path):
    mains = Stack("pipes", load([path]).ledgers("water"))
    mains.drop(mains["use"] != "Conduite de distribution")
    mains.drop(np.isnan(mains["installed"]))
    years = mains["installed"] // 10_000
    squares = np.unique(geometry_of(mains).lines.middles() // 100, axis=0, return_inverse=True)[1].ravel()
    for name, groups in (("at random", np.arange(len(mains))), ("by 100 m squares", squares)):
        errors, held, said = [], [], []
        for seed in range(4):
            folds = np.random.default_rng(seed).permutation(len(mains))[groups] % 5
            for hidden in (folds == fold for fold in range(5)):
                missing = estimate_missing(mains, unknown=hidden)
                errors += [*(missing.year - years)[hidden]]
                held += [*((missing.low <= years) & (years <= missing.high))[hidden]]
                said.append(missing.findings[0].text.params["right"])
        print(
            f"A fifth of {len(errors) // 4} years hidden {name}: {np.mean(np.abs(errors) <= 5):.0%} within five years "
            f"(it says {np.mean(said):.0%}), mean error {np.mean(errors):+.1f}, and the ranges hold {np.mean(held):.0%}"
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        time_one(*sys.argv[2:])
    else:
        speed()
        for folder in sys.argv[1:]:
            swiss_leaks(Path(folder) / "swiss-mains.gpkg")
            swiss_years(Path(folder) / "swiss-mains.gpkg")
