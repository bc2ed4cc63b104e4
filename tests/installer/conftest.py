import sys
from pathlib import Path

# As when the scripts there are run.
sys.path.append(str(Path(__file__).parents[2] / "installer"))
