"""A simulated town's mains as the files that a utility would have."""

import numpy as np

from tests.support.files import write_csv

MATERIALS = np.array(["CIP", "DIP", "VP"])


def write_mains(folder, town):
    network, records = town.network, town.records
    ids = np.array([f"M{at}" for at in range(len(network))])
    columns = ids, network.installed, (network.length_km * 1000).round(1), MATERIALS[network.group], network.diameter_mm
    mains = [("pipe_id", "installed", "length_m", "material", "diameter_mm"), *zip(*columns, strict=True)]
    breaks = [("pipe_id", "date"), *zip(ids[records.break_pipe], records.break_year, strict=True)]
    return write_csv(folder / "mains.csv", mains), write_csv(folder / "breaks.csv", breaks)
