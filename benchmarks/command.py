"""The command line in a process of its own, as a user runs it."""

import os
import subprocess
import sys
import time


def timed(arguments, cache):
    """Seconds and peak megabytes."""
    command = [sys.executable, "-m", "slowsteam", *arguments]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    began = time.perf_counter()
    with subprocess.Popen(command, env=os.environ | {"SLOWSTEAM_CACHE": cache}, **quiet) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"The command failed: {command}")
    return time.perf_counter() - began, usage.ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    ) / 1e6
