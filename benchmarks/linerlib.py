"""LINERLIB's four networks: priced as logged, and planned on real paths under 2026's rules."""

import slowsteam
from benchmarks.inputs import DATA
from slowsteam.readers.linerlib import read_log
from slowsteam.studies.plan.repriced import repriced

TARGET_PCT = 0.05


def run():
    if not (logs := sorted(DATA.glob("linerlib/results/*.log"))):
        print("  Skipped: set SLOWSTEAM_DATA to a folder with linerlib/results.")
    met = True
    for log in logs:
        rows = repriced(read_log(log), slowsteam.plan(slowsteam.load_linerlib(log)).to_dict()).rows
        off_pct = max(row["off_pct"] for row in rows)
        best = slowsteam.plan(slowsteam.load_linerlib(log, real_paths=True)).to_dict()
        today = best["current"]
        causes = ", ".join(f"{own['cause']} {own['saved_usd']:,.0f}" for own in today["causes"])
        print(
            f"  {log.stem}, {len(rows)} services: at most {off_pct:.4f}% off the log. "
            f"On real paths, {today['ships']} ships become {best['ships']}, and save "
            f"USD {today['saved_usd']:,.0f} a week ({today['saved_usd'] / today['total_usd']:.2%}: "
            f"{causes}) and {today['saved_co2_t']:,.0f} t of CO2."
        )
        met &= off_pct <= TARGET_PCT and best["optimal"] and today["feasible"]
    return met
