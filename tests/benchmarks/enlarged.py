"""python -m tests.benchmarks.enlarged ANALYSIS COPIES FOLDER: the sample town, repeated to any size."""

import sys
from pathlib import Path

import pandas as pd

from pipecare_gui.analyses.catalogue import ANALYSES


def _copy(rows, copy):
    """The rows under new ids and routes, and 6 km further east than the last copy."""

    def moved(found):
        return f"{float(found[0]) + 6000 * copy:.1f}"

    names = {key: rows[key] + f"-{copy}" for key in rows if key.endswith("ID") or key in ("Well name", "Route")}
    shapes = {key: rows[key].str.replace(r"(?<=[(,])[\d.]+", moved, regex=True) for key in rows if key == "Shape"}
    easts = {key: rows[key].str.replace(r"[\d.]+", moved, regex=True) for key in rows if key == "Y coordinate"}
    return rows.assign(**names, **shapes, **easts)


def enlarged(name, copies, folder):
    """CSV files of an analysis's sample, with each pipe or well there that many times under new ids."""
    paths = []
    for title, rows in pd.read_excel(
        ANALYSES[name].sample("en"), sheet_name=None, header=1, dtype=str, engine="calamine"
    ).items():
        paths.append(folder / f"{copies} {title}.csv")
        pd.concat(_copy(rows, copy) for copy in range(copies)).to_csv(paths[-1], index=False)
    return paths


if __name__ == "__main__":
    enlarged(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
