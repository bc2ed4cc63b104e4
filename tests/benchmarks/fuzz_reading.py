"""Fuzzes the parsers, the layouts and the file formats: python -m tests.benchmarks.fuzz_reading [MINUTES [SEED]]

Each input must be read, or refused with a message. Anything else is a crash, and is printed with its seed.
"""

import io
import json
import random
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from contextlib import suppress
from datetime import date, datetime, timedelta
from datetime import time as clock
from functools import cache
from pathlib import Path

import numpy as np

from pipecare_gui.analyses.intake.overview import overview_text
from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.formats.grid import Sheet, Source
from pipecare_gui.tables.formats.sheets import read_source
from pipecare_gui.tables.joins.linking import link
from pipecare_gui.tables.layout.headers import ranks
from pipecare_gui.tables.layout.parts import parts_of
from pipecare_gui.tables.layout.recognise import recognise
from pipecare_gui.tables.schema import ROLE_TYPES
from pipecare_gui.tables.storage import datasets
from pipecare_gui.tables.table import read_table
from pipecare_gui.tables.values.columns import GOOD, read_column
from pipecare_gui.tables.values.dates import FIRST_YEAR, LAST_YEAR
from tests.support import hamlet, office
from tests.support.files import write_csv

PIECES = [
    *"0123456789" * 3, *".,-/:年月日度元 ()十〇²٣①㍼㋿φ〃○×\n\"'=#+e%~ⅠⅢⅤ\ufffd\u200b", "平成", "昭和", "R", "H",
    "S", "00", "1985", "2020", "99999999999", "mm", "km", "m", "Nov", "III", "合計", "不明", "未満", "1e999", "nan",
    "緊急度", "前回",
]  # fmt: skip
NAMES = [
    *office.HEADERS, "管路番号", "発生日", "年度", "年", "月", "日", "元号", "件数", "経過年数", "R1", "R3", "2020",
    "2021", "R5緊急度", "Ⅰ", "Ⅱ", "劣化なし", "A", "B", "腐食", "異常項目", "ランク", "井戸名", "比湧出量", "測定日",
    "区", "No", "(m)", "前回緊急度", "前回調査年度", "調査間隔", "改築済", "合計", "枝番", "上流人孔", "下流人孔", "",
    "月日", "備考", "状態", "廃止", "更新年度", "場所", "路線名", "管種・口径", "φ75", "VP", "1号井", "第1段階",
    "Shape_Length",
]  # fmt: skip
SPANS = office.SURVEY[:6]
TABLES = [
    [office.HEADERS, *SPANS], office.LEDGER[:8], office.BREAKS[:8],
    [[*office.HEADERS[:5], "R1", "R3"], *([*row[:5], row[6], "Ⅰ"] for row in SPANS)],
    [[*office.HEADERS[:6], "緊急度", "", ""], [""] * 6 + list("ⅠⅡⅢ"), *([*row[:6], "○", "", ""] for row in SPANS)],
    [["管種", 2019, 2020, "漏水件数"], ["VP", 1, 2, 3], ["DIP", 1, 0, 1]],
    [["管路番号", "元号", "年", "月", "日"], ["M1", "H", 5, 4, 1], ["M2", "R", 2, 1, 1]],
    [hamlet.LEDGER_HEADERS, *hamlet.MAINS[:30]], [hamlet.BOOK_HEADERS, *hamlet.REPAIRS[:12], hamlet.REPAIRS[0]],
    [["布設年度", "VP", "DIP", "計"], [1900, 10.5, 0, 10.5], ["S60", "", 80, 80]],
    [["管種", "口径", "布設年度", "延長"], ["VP", 4, 1970, 5], ["", "", 1971, 6], ["PE", 6, 1930, 7], ["", 8, 1999, 8]],
    [["年度", "月日", "場所", "管種・口径"], ["H30", "5月1日", "本郷", "VP φ75"], ["", "1/9", "川向", "DIP100"]],
    [["測定日", "1号井", "", "2号井", ""], ["", *["揚水量", "水位降下"] * 2], ["2020-01-05", 900, 5, 600, 2]],
]  # fmt: skip


def any_cell(rng):
    if rng.random() < 0.7:
        return "".join(rng.choices(PIECES, k=rng.randint(1, 7))).strip()
    figure = rng.choice([rng.random(), float(rng.randint(-9, 3000)), 10 ** rng.uniform(0, 20), 1e308, float("inf")])
    day = date.fromordinal(rng.randint(1, 800_000))
    return rng.choice([figure, figure, True, day, datetime.combine(day, clock(9)), clock(0), timedelta(days=2), ""])


def try_cells(cells, header):
    ranks(tuple(header.split(" ")))
    for cell_type in sorted({*ROLE_TYPES.values(), "raw"} - {"shape"}):
        column = read_column(np.array(cells, dtype=object), cell_type, header)
        good = column.values[column.states == GOOD]
        if good.dtype != object:
            assert np.isfinite(good).all()
        if cell_type == "date":
            assert ((good // 10_000 >= FIRST_YEAR) & (good // 10_000 <= LAST_YEAR)).all()


def fuzz_cells(rng):
    try_cells([any_cell(rng) for _ in range(rng.randint(1, 30))], rng.choice(NAMES) + str(any_cell(rng)))


def _any_sheet(rng, name, update):
    rows = [
        [float(cell) if type(cell) is int else cell for cell in row]
        for each in rng.choices(TABLES, k=rng.choice([1, 1, 2]))
        for row in each
    ]
    for _ in range(rng.randint(0, 8)):
        row, step = rng.randrange(len(rows)), rng.randrange(6)
        if step == 0:
            rows.insert(
                row, rng.choice([[], [rng.choice(NAMES)], rng.choices(NAMES, k=rng.randint(2, 9)), list(rows[0])])
            )
        elif step == 1:
            at, own = rng.randrange(8), rng.choice(NAMES)
            rows = [[*each[:at], own if index == 0 else any_cell(rng), *each[at:]] for index, each in enumerate(rows)]
        elif step == 2:
            rows = rows[: row + 1]
        elif line := rows[rng.choice([0, row])]:
            line[rng.randrange(len(line))] = rng.choice([rng.choice(NAMES), any_cell(rng)])
    cells = np.full((len(rows) + 1, max(map(len, rows)) + 1), "", dtype=object)
    for index, line in enumerate(rows):
        cells[index, : len(line)] = line
    cells[-1, -1] = "x" if not (cells != "").any() else ""
    corners = [[rng.randrange(size) for size in cells.shape] for _ in range(rng.choice([0, 0, 1, 4]))]
    merged = [
        [*corner, *np.minimum(np.add(corner, [rng.randrange(3), rng.randrange(3)]), np.subtract(cells.shape, 1))]
        for corner in corners
    ]
    merged = np.array(merged, dtype=np.int64).reshape(-1, 4)
    return Sheet(
        Path("a.xlsx"), name, cells, delimiter=rng.choice(["", ";"]), merged=merged, source=Source(update=update)
    )


def fuzz_layouts(rng):
    sheets = [_any_sheet(rng, rng.choice(["R5", "北", ""]), rng.randrange(2)) for _ in range(rng.randint(1, 3))]
    parts = [part for sheet in sheets for part in parts_of(sheet)]
    rows = [rng.choice([None, None, rng.randrange(len(part.cells))]) for part in parts]
    tables = [read_table(part, recognise(part, {}, row)) for part, row in zip(parts, rows, strict=True)]
    dataset = Dataset().settled(link(tables, {}))
    overview_text(dataset, rng.choice(["ja", "en"]))
    for table in dataset.tables:
        assert (
            len(table.frame) + len({each.row for each in table.problems if each.left_out}) == table.rows
            or not table.kind
        )


@cache
def _files():
    rows = [office.HEADERS, *office.SURVEY[:8], [1, "#N/A", "=1+1"]]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a"
        writers = [office.write_xls, office.write_ods, write_csv, lambda path, rows: office.write_dbf(path, rows[:-1])]
        writers += [
            lambda *given: office.write_book(*given, ["B2:B4"]),
            lambda *given: write_csv(*given, "utf-16", "\t"),
        ]
        return [write(path, rows).read_bytes() for write in writers]


def _damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 1, 1, 9, 10**6])] = rng.choice(
            [rng.randbytes(1), b"9", b"99999", b'"', b"Z", b""]
        )
    return bytes(content)


def fuzz_files(rng):
    content = rng.choice(_files())
    if content.startswith(b"PK") and rng.random() < 0.8:
        # Inside the archive, since its checksums would otherwise catch everything.
        with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
            victim = rng.choice([name for name in book.namelist() if name.startswith(("xl/work", "content"))])
            for name in book.namelist():
                copy.writestr(name, _damaged(rng, book.read(name)) if name == victim else book.read(name))
        content = stream.getvalue()
    else:
        content = _damaged(rng, content)
    with suppress(UserError):
        parts = [part for sheet in read_source(Path("a"), Source(content)) for part in parts_of(sheet)]
        dataset = Dataset().settled(read_table(part, recognise(part, {})) for part in parts)
        description, blobs = datasets.pack(dataset)
        assert overview_text(datasets.unpack(json.loads(json.dumps(description)), blobs), "ja") == overview_text(
            dataset, "ja"
        )


TRIALS = [fuzz_cells, fuzz_cells, fuzz_layouts, fuzz_files]


def main(minutes="10", first_seed="1"):
    warnings.simplefilter("error", RuntimeWarning)
    runs, crashes, seed = Counter(), Counter(), int(first_seed)
    stopped = []
    signal.signal(signal.SIGTERM, lambda *_: stopped.append(True))
    while time.process_time() < 60 * float(minutes) and not stopped:
        trial = TRIALS[seed % len(TRIALS)]
        try:
            trial(random.Random(seed))
        except Exception as error:
            where = traceback.extract_tb(error.__traceback__)[-4:]
            crashes[key := tuple((each.filename, each.lineno) for each in where)] += 1
            if crashes[key] == 1:
                print(
                    f"seed {seed}: {error!r}",
                    *(f"  {Path(each.filename).name}:{each.lineno} {each.line}" for each in where),
                    sep="\n",
                )
        runs[trial.__name__] += 1
        seed += 1
    print(f"{time.process_time() / 60:.1f} minutes of CPU, {dict(runs)}: {crashes.total()} crashes (target: 0)")


if __name__ == "__main__":
    main(*sys.argv[1:])
