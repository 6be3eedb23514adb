"""The router's time beside searoute's, on 100 seeded pairs of larger ports, with no cache.

Each has loaded its geography first. slowsteam's first path from a port also finds its way out.
"""

import os
import random
import tempfile
import time
from unittest import mock

import numpy as np

import slowsteam
from benchmarks.distances import searoute_nm
from slowsteam.context import Context
from slowsteam.sea.ports import gazetteer

GUIDE_MS = {"shortest, new ports": 20, "shortest": 20, "whole trade-off": 200}


def _milliseconds(function, pairs):
    function(*pairs[0])
    taken = []
    for pair in pairs[1:]:
        began = time.perf_counter()
        function(*pair)
        taken.append(1000 * (time.perf_counter() - began))
    return np.quantile(taken, [0.5, 0.9])


def run():
    context = Context(slowsteam.Scenario(year=2026))
    closed = context.passages.closed_to(None)
    codes = [port.locode for port in gazetteer().ports if port.size >= 2 and port.locode]
    places = [context.places[code] for code in random.Random(0).sample(codes, 202)]
    first = list(zip(places[::2], places[1::2], strict=True))
    again = list(zip(places[::2], [*places[3::2], places[1]], strict=True))
    peer = _milliseconds(lambda a, b: searoute_nm(a.lonlat, b.lonlat), again)
    print(f"  searoute, shortest: median {peer[0]:.1f} ms, 90th percentile {peer[1]:.1f} ms")
    met = True
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, SLOWSTEAM_CACHE=cache):
        for (title, guide_ms), pairs in zip(GUIDE_MS.items(), (first, again, again), strict=True):
            only = {"shortest": title.startswith("shortest")}
            own = _milliseconds(lambda a, b, only=only: context.tracks(a, b, closed, **only), pairs)
            print(
                f"  {title}: median {own[0]:.1f} ms, 90th percentile {own[1]:.1f} ms; "
                f"{own[0] / peer[0]:.1f} times searoute's"
            )
            met &= own[0] <= guide_ms
    return met
