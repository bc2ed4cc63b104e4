"""python -m tests.benchmarks [DATA]: every benchmark in turn, each in a process of its own."""

import compileall
import subprocess
import sys
from pathlib import Path

import pipecare_gui

SIMULATED = (
    "speed",
    "grades_coverage",
    "sewer_surveys",
    "defects",
    "programme",
    "reading",
    "stand_ins",
    "map",
    "ranges",
)
WITH_DATA = ("breaks", "grades", "wells", "renewal", "gis")


def main():
    compileall.compile_dir(Path(pipecare_gui.__file__).parent, quiet=1)
    failed = []
    for name in (*SIMULATED, *WITH_DATA):
        print(f"\n== {name}", flush=True)
        data = sys.argv[1:2] if name in WITH_DATA else []
        if subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}", *data]).returncode:
            failed.append(name)
    sys.exit(f"Could not run: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
