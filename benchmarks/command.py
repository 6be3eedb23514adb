"""The command line in a process of its own, as a user runs it."""

import os
import subprocess
import sys
import time
from pathlib import Path


def timed(arguments, cache, printed=os.devnull):
    """Seconds and peak megabytes. Standard output goes to the file ``printed``."""
    command = [sys.executable, "-m", "slowsteam", *arguments]
    options = {"env": os.environ | {"SLOWSTEAM_CACHE": cache}, "stderr": subprocess.DEVNULL}
    began = time.perf_counter()
    with Path(printed).open("wb") as out, subprocess.Popen(command, stdout=out, **options) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"The command failed: {command}")
    return time.perf_counter() - began, usage.ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    ) / 1e6
