"""The whole command on plan-real-ports.toml with --out, from an empty cache and again."""

import tempfile

from benchmarks.command import timed
from benchmarks.inputs import CASES

TARGET_S, TARGET_MB = {"first": 20, "again": 3}, 1000


def run():
    met = True
    with tempfile.TemporaryDirectory() as folder:
        for name, target_s in TARGET_S.items():
            seconds, peak_mb = timed(
                ["plan", CASES / "plan-real-ports.toml", "--out", folder], folder
            )
            print(f"  {name}: {seconds:.1f} s, {peak_mb:.0f} MB")
            met &= seconds <= target_s and peak_mb <= TARGET_MB
    return met
