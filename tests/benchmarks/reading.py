"""Reading's speed, memory and limits: python -m tests.benchmarks.reading [speed | text | window | limits | million]

Each measurement runs in a process of its own. Memory and the cap on it need Linux.
"""

import itertools
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

ROWS, COLUMNS = 196_000, 20
CAP_BYTES = 2 * 1024**3
_SPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
HEADERS = [
    "管渠番号",
    "管種",
    "管径(mm)",
    "延長(m)",
    "布設年度",
    "調査年月日",
    "緊急度",
    "地区",
    "上流人孔",
    "下流人孔",
]


def survey(rows, columns=COLUMNS):
    """One row in a hundred has a bad cell."""
    rng = random.Random(6)
    yield [*HEADERS, *(f"項目{chr(65 + at)}" for at in range(10))][:columns]
    for at in range(rows):
        laid = "不明" if at % 100 == 0 else f"S{rng.randint(35, 63)}"
        yield [
            f"K{at:07}", rng.choice(["ヒューム管", "陶管", "塩ビ管"]), rng.choice([200, 250, 300]),
            round(rng.uniform(5, 80), 2), laid, f"R{rng.randint(1, 5)}.{rng.randint(1, 12)}.{rng.randint(1, 28)}",
            rng.choice(["劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"]), f"第{rng.randint(1, 30)}区", at, at + 1,
            *(rng.choice(["有", "無", "その他"]) if each % 2 else rng.randint(0, 999) for each in range(10)),
        ][:columns]  # fmt: skip


def write_workbook(path, rows, filler=()):
    """With shared strings, as Excel writes them. openpyxl would take minutes."""
    from tests.support.files import write_xlsx

    strings = {}

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="s"><v>{strings.setdefault(value, len(strings))}</v></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    with zipfile.ZipFile(write_xlsx(path, 調査=[["x"]])) as frame:
        parts = {name: frame.read(name) for name in frame.namelist() if "sheet1" not in name and "shared" not in name}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as book:
        for name, content in parts.items():
            book.writestr(name, content)
        with book.open("xl/worksheets/sheet1.xml", "w", force_zip64=True) as sheet:
            sheet.write(f"<worksheet {_SPACE}><sheetData>".encode())
            for number, row in enumerate(rows, 1):
                cells = "".join(cell(f"{chr(65 + at)}{number}", value) for at, value in enumerate(row))
                sheet.write(f'<row r="{number}">{cells}</row>'.encode())
            for piece in filler:
                sheet.write(piece)
            sheet.write(b"</sheetData></worksheet>")
        book.writestr(
            "xl/sharedStrings.xml", f"<sst {_SPACE}>{''.join(f'<si><t>{each}</t></si>' for each in strings)}</sst>"
        )
    return path


def _calamine(path):
    from python_calamine import CalamineWorkbook

    start = time.process_time()
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    return {"cpu": time.process_time() - start, "rows": len(rows) - 1}


def _pipecare(path):
    from pipecare_gui.core.errors import UserError
    from pipecare_gui.tables.dataset import Dataset

    start, reports = time.process_time(), [time.perf_counter()]
    try:
        dataset = Dataset().with_file(Path(path), lambda *_: reports.append(time.perf_counter()))
        outcome = f"{sum(each.usable for each in dataset.reviews.values()):,} rows usable"
    except UserError as error:
        outcome = str(error)
    reports.append(time.perf_counter())
    silence = max(later - earlier for earlier, later in itertools.pairwise(reports))
    return {
        "cpu": time.process_time() - start,
        "wall": reports[-1] - reports[0],
        "silence": silence,
        "outcome": outcome,
    }


def _capped(path):
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    return _pipecare(path)


def _window(path):
    """The longest that each action holds the window's thread, by the clock and in that thread's own CPU time."""
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QWidget

    from pipecare_gui.ui.data_tab.tab import DataTab
    from pipecare_gui.ui.shell.app import application
    from pipecare_gui.ui.shell.window import MainWindow

    application()
    window, found = MainWindow("ja"), {}
    window.resize(1366, 720)
    window.show()
    workspace, tab = window.workspace, window.findChild(DataTab)

    def measure(name, action):
        ticks, loop, timer = [], QEventLoop(), QTimer(interval=5)

        def tick():
            ticks.append((time.perf_counter(), time.thread_time(), time.process_time()))
            if len(ticks) == 2:
                action()
            elif len(ticks) > 12 and workspace.is_at_rest:
                loop.quit()

        timer.timeout.connect(tick)
        timer.start()
        loop.exec()
        found[name] = [round(1000 * max(b[at] - a[at] for a, b in itertools.pairwise(ticks))) for at in range(3)]

    def click(name):
        return lambda: tab.files.panel.findChild(QWidget, name).click()

    def cancel_half_way():
        workspace.open([Path(path)])
        QTimer.singleShot(4000, lambda: (cancelled.append(time.perf_counter()), workspace.cancel()))

    cancelled = []
    measure("start", lambda: None)
    measure("open and cancel", cancel_half_way)
    delay = time.perf_counter() - cancelled[0]
    time.sleep(15)  # for calamine to finish the sheet that was abandoned
    measure("open", lambda: workspace.open([Path(path)]))
    measure("go to the last row", lambda: tab.files.panel.preview.go_to(ROWS, 3))
    measure(
        "correct a cell",
        lambda: tab.files.panel.preview.cells.setData(tab.files.panel.preview.view.currentIndex(), "12"),
    )
    measure("leave a row out", click("leave_out"))
    measure("change a role", lambda: tab.files.panel.preview.choices[3].activated.emit(0))
    measure("select all", lambda: tab.files.panel.preview.view.selectAll())
    measure("materials", lambda: tab.findChild(QWidget, "materials").click())
    del found["start"]
    return {"events": found, "cancel": delay}


def measured(job, path):
    """With the peak memory of the process, in MB."""
    with tempfile.TemporaryDirectory() as home:
        words = [sys.executable, "-m", "tests.benchmarks.reading", "--child", job, str(path)]
        more = {"QT_QPA_PLATFORM": "offscreen", "OPENBLAS_NUM_THREADS": "1", "PIPECARE_HOME": home}
        done = subprocess.run(
            words, capture_output=True, text=True, env={**os.environ, **more}, check=False, timeout=900
        )
    if done.returncode:
        raise SystemExit(f"{job} failed on {path.name}:\n{done.stderr[-2000:]}")
    return json.loads(done.stdout)


def speed(folder):
    for rows in (ROWS // 4, ROWS // 2, ROWS):
        path = write_workbook(folder / f"{rows}.xlsx", survey(rows))
        peer, ours = measured("calamine", path), measured("pipecare", path)
        print(
            f"{rows:,} x {COLUMNS}: {ours['cpu']:.1f} s CPU ({ours['wall']:.1f} s), {ours['mb']} MB;"
            f" calamine {peer['cpu']:.1f} s, {peer['mb']} MB; ratio {ours['cpu'] / peer['cpu']:.2f} (target: 2);"
            f" longest silence {ours['silence']:.2f} s; {ours['outcome']}"
        )


def text(folder):
    """Whole processes, imports and all, taken in turn so that a busy machine slows both alike."""
    from tests.benchmarks.measure import cost_of
    from tests.support.files import write_csv

    peer = "import pandas, sys; pandas.read_csv(sys.argv[1], dtype=str, encoding=sys.argv[2])"
    ours = (
        "import pathlib, sys; from pipecare_gui.tables.dataset import load; load([pathlib.Path(sys.argv[1])]).reviews"
    )
    for encoding in ("utf-8", "cp932"):
        path = write_csv(folder / f"{encoding}.csv", survey(ROWS), encoding)
        runs = [
            [cost_of(sys.executable, "-c", each, path, encoding, repeats=1) for each in (peer, ours)] for _ in range(5)
        ]
        theirs, own = (min(each, key=lambda cost: cost.cpu_seconds) for each in zip(*runs, strict=True))
        ratio = own.cpu_seconds / theirs.cpu_seconds
        print(
            f"CSV of {ROWS:,} x {COLUMNS} in {encoding}: {own}; pandas {theirs}; ratio of CPU {ratio:.2f} (target: 3)"
        )


def window(folder):
    path = folder / f"{ROWS}.xlsx"
    found = measured("window", path if path.exists() else write_workbook(path, survey(ROWS)))
    print(f"Cancel took {found['cancel']:.2f} s")
    for name, (wall, own, both) in found["events"].items():
        print(f"{name}: held for {wall} ms, of CPU {own} ms in its thread and {both} ms in all (target: 100)")


def _print_capped(path):
    found = measured("capped", path)
    print(f"{path.name}: {found['cpu']:.1f} s CPU, {found['mb']} MB (cap: 2 GB): {found['outcome']}")


def limits(folder):
    stray = '<row r="1048576"><c r="{}1048576"><v>1</v></c></row>'
    (folder / "empty.xlsx").touch()
    whole = write_workbook(folder / "whole.xlsx", survey(5000)).read_bytes()
    (folder / "cut-off.xlsx").write_bytes(whole[: len(whole) // 2])
    (folder / "picture.csv").write_bytes(b"\x89PNG" + random.Random(1).randbytes(20_000_000))
    texts = {
        "one-line.json": json.dumps([{"id": at, "year": 1980, "length": 12.5} for at in range(500_000)]),
        "one-line.csv": ",".join(f"c{at}" for at in range(1_500_000)),
        "2000-columns.csv": "\n".join(",".join(f"c{at + row}" for at in range(2000)) for row in range(200)),
        "wide-spans.xls": "<table>" + '<tr><td colspan="16000" rowspan="9999">x' * 100_000,
        "open-tags.xls": "<table><tr><td>" + "<a " * 2_000_000,
        "nested.xls": "<table><tr><td>" * 100_000,
    }
    for name, content in texts.items():
        (folder / name).write_text(content, encoding="utf-8")
    for path in (
        *(folder / name for name in ("empty.xlsx", "cut-off.xlsx", "picture.csv", *texts)),
        write_workbook(folder / "inflates-to-3-GB.xlsx", survey(10), [b" " * 10**7] * 300),
        write_workbook(folder / "repeats-to-900-MB.xlsx", survey(10), [b"<row><c><v>1</v></c></row>" * 10**5] * 346),
        write_workbook(folder / "repeats-to-600-MB.xlsx", survey(10), [b"<row><c><v>1</v></c></row>" * 10**5] * 230),
        write_workbook(folder / "stray-XFD.xlsx", survey(5000), [stray.format("XFD").encode()]),
        write_workbook(folder / "stray-CL.xlsx", survey(5000), [stray.format("CL").encode()]),
    ):
        _print_capped(path)


def million(folder):
    from tests.support.files import write_csv

    _print_capped(write_csv(folder / "million-by-20.csv", survey(10**6), "cp932"))
    _print_capped(write_workbook(folder / "million-by-10.xlsx", survey(10**6, 10)))


def main(*names):
    if names[:1] == ("--child",):
        found = {"calamine": _calamine, "pipecare": _pipecare, "capped": _capped, "window": _window}[names[1]](names[2])
        peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
        print(json.dumps({**found, "mb": int(peak.split()[1]) // 1024}), flush=True)
        os._exit(0)
    parts = {part.__name__: part for part in (speed, text, window, limits, million)}
    with tempfile.TemporaryDirectory() as folder:
        for name in [name for name in names if name in parts] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
