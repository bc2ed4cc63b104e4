"""python -m tests.benchmarks.speed: every speed target, on an installed and byte-compiled copy of the package.

Needs Rscript with msm, and jags.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
PARTS = ("grades_peers", "window", "scaling")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        site = folder / "site"
        install = ["pip", "install", "--quiet", "--no-deps", "--compile", "--target", site, ROOT]
        subprocess.run([sys.executable, "-m", *install], check=True)
        # The benchmarks are run from a copy, since the checkout would come before the installed package.
        shutil.copytree(ROOT / "tests", folder / "tests")
        own = {"PYTHONPATH": site, "NUMBA_CACHE_DIR": folder / "kernels", "PIPECARE_HOME": folder / "home"}
        environment = os.environ | {name: str(path) for name, path in own.items()} | {"OPENBLAS_NUM_THREADS": "1"}

        def run(module):
            return subprocess.run([sys.executable, "-m", module], cwd=folder, env=environment).returncode

        print("Compiling the kernels", flush=True)
        failed = ["warm_up"] if run("pipecare_gui.ui.runtime.warm_up") else []
        for name in sys.argv[1:] or PARTS:
            print(f"\n-- {name}", flush=True)
            failed += [name] if run(f"tests.benchmarks.{name}") else []
    sys.exit(f"Could not run: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
