"""Run every benchmark, or those named: python -m benchmarks plan account."""

import os
import platform
import sys
from importlib import import_module

NAMES = (
    "plan",
    "timetable",
    "real_ports",
    "distances",
    "route",
    "linerlib",
    "account",
    "fleet",
    "evasion",
    "arctic",
    "scaling",
)


def main():
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"{', '.join(unknown)}: no such benchmark. Use {', '.join(NAMES)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = []
    for name in sys.argv[1:] or NAMES:
        module = import_module(f"benchmarks.{name}")
        print(f"\n{module.__doc__.splitlines()[0]}", flush=True)
        if not module.run():
            missed.append(name)
    if missed:
        sys.exit(f"\nTarget missed: {', '.join(missed)}")


if __name__ == "__main__":
    main()
