"""plan against SCIP on plan-10-services.json, from the file to the proven answer.

Both run in this process on one core, after their imports.
"""

import statistics
import time

import slowsteam
from benchmarks import scip_model
from benchmarks.inputs import CASES

TARGET_RATIO = 100
SCIP_SECONDS = 300
_TOLERANCE = 1e-6


def _timed(function, *arguments):
    began = time.perf_counter()
    return function(*arguments), time.perf_counter() - began


def run():
    path = CASES / "plan-10-services.json"
    runs = [_timed(lambda: slowsteam.plan(slowsteam.load(path))) for _ in range(8)][1:]
    result, own_s = runs[0][0], statistics.median(seconds for _, seconds in runs)
    print(f"  slowsteam, median of 7: {own_s:.3f} s, USD {result.total_usd:,.2f}")
    ratios = []
    for pooled, form in ((True, "alike stretches pooled"), (False, "the paper's form")):
        (usd, bound), seconds = _timed(scip_model.solve, path, pooled, _TOLERANCE, SCIP_SECONDS)
        if not bound * (1 - _TOLERANCE) <= result.total_usd <= usd * (1 + _TOLERANCE):
            raise SystemExit(f"The answers differ: SCIP has {bound:,.2f} to {usd:,.2f}.")
        ratios.append(seconds / own_s)
        gap = (usd - bound) / usd
        stopped = f", stopped at a gap of {gap:.3%}" if gap > 2 * _TOLERANCE else ""
        print(f"  SCIP, {form}: {seconds:.1f} s, USD {usd:,.2f}{stopped}: {ratios[-1]:,.0f} times")
    return result.optimal and min(ratios) >= TARGET_RATIO
