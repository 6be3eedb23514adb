"""Each study's whole command at a usual size and at ten times that."""

import json
import tempfile
from pathlib import Path

import slowsteam
from benchmarks import account, evasion
from benchmarks.command import timed
from benchmarks.inputs import CASES
from benchmarks.networks import network

# Sorting and noise may add a little to ten times.
MOST_GROWTH, HELP_S = 13, 0.3


def _saved(folder, document):
    (folder / "scenario.json").write_text(json.dumps(document), encoding="utf-8")
    return folder / "scenario.json"


def _plan(folder, times):
    return f"{500 * times:,} services", [_saved(folder, network(500 * times))]


def _account(folder, times):
    account.write_log(folder / "calls.csv", 20_000 * times)
    return f"{20_000 * times:,} calls", [_saved(folder, account.SCENARIO)]


def _fleet(_, times):
    draws = f"uncertainty.sample_size={1000 * times}"
    return f"{1000 * times:,} draws", [evasion.EXAMPLE.with_name("fuels.toml"), "--set", draws]


def _evasion(folder, times):
    fixes = evasion.write_tracks(folder / "tracks.csv", 25 * times, 4, 120)
    more = ["--tracks", folder / "tracks.csv", "--set", "evasion.widths_nm=[12, 24, 48]"]
    return f"{fixes:,} fixes", [evasion.EXAMPLE, *more]


def _arctic(folder, times):
    given = slowsteam.load(CASES / "arctic-fixed-ice.toml").model_dump(exclude_unset=True)
    legs = [leg | {"nm": leg["nm"] / times} for leg in given["arctic"]["legs"]] * times
    given["arctic"]["legs"] = legs
    return f"{len(legs):,} legs", [_saved(folder, given)]


def run():
    with tempfile.TemporaryDirectory() as name:
        seconds = sorted(timed(["--help"], name)[0] for _ in range(9))[4]
        print(f"  --help: {seconds:.2f} s")
        met = seconds <= HELP_S
        for make in (_plan, _account, _fleet, _evasion, _arctic):
            study, measured = make.__name__[1:], []
            for times in (1, 10):
                size, arguments = make(Path(name), times)
                measured.append(timed([study, *arguments, "--json"], name))
                print(
                    "  {}, {}: {:.1f} s, {:.0f} MB".format(study, size, *measured[-1]), flush=True
                )
            met &= all(b <= MOST_GROWTH * a for a, b in zip(*measured, strict=True))
    return met
