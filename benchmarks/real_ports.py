"""The whole command on plan-real-ports.toml with --out, from an empty cache and again."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.inputs import CASES

TARGET_S, TARGET_MB = {"first": 20, "again": 3}, 1000


def run():
    met = True
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "slowsteam", "plan", CASES / "plan-real-ports.toml"]
        environment = os.environ | {"SLOWSTEAM_CACHE": folder}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        for name, target_s in TARGET_S.items():
            began = time.perf_counter()
            with subprocess.Popen([*command, "--out", folder], env=environment, **quiet) as child:
                _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - began
            if status:
                raise SystemExit("The command failed.")
            peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
            print(f"  {name}: {seconds:.1f} s, {peak_mb:.0f} MB")
            met &= seconds <= target_s and peak_mb <= TARGET_MB
    return met
