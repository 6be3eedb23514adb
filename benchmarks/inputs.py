"""Where the benchmarks' inputs are."""

import os
from pathlib import Path

_ROOT = Path(__file__).parents[1]
CASES = _ROOT / "tests" / "cases"
# Other people's data, which the project may not carry.
DATA = Path(os.environ.get("SLOWSTEAM_DATA") or _ROOT.parent / "shared" / "data")
