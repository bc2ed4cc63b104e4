"""python -m tests.benchmarks.enlarged ANALYSIS COPIES FOLDER: the sample town, repeated to any size."""

import sys
from pathlib import Path

import pandas as pd

from pipecare_gui.analyses.catalogue import ANALYSES


def enlarged(name, copies, folder):
    """CSV files of an analysis's sample, with each pipe or well there that many times under new ids."""
    paths = []
    for title, rows in pd.read_excel(
        ANALYSES[name].sample("en"), sheet_name=None, header=1, dtype=str, engine="calamine"
    ).items():
        key = rows.columns[0]
        paths.append(folder / f"{copies} {title}.csv")
        pd.concat(rows.assign(**{key: rows[key] + f"-{copy}"}) for copy in range(copies)).to_csv(paths[-1], index=False)
    return paths


if __name__ == "__main__":
    enlarged(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
