"""Some voyages under every zone: the task that is shared out among workers."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from slowsteam.arrays import Floats
from slowsteam.model.voyage import ECA
from slowsteam.sea.sphere import point_at
from slowsteam.sea.zones import SeaZone
from slowsteam.studies.evasion.air import Grid
from slowsteam.studies.evasion.boundary import Boundary
from slowsteam.studies.evasion.course import Course
from slowsteam.studies.evasion.detour import Pieces, detour
from slowsteam.studies.evasion.ships import PER_MILE

_COST, _SOX = PER_MILE.index("cost_usd"), PER_MILE.index("sox_t")
_SAMPLE_NM = 1.0


class Batch(NamedTuple):
    # Each voyage's line and `Rates.per_nm`; and each zone as well-known binary.
    voyages: Sequence[tuple[Floats, Floats]]
    zones: Sequence[bytes]
    least_saving_usd: float


class Outcome(NamedTuple):
    """Under one zone, by voyage. Miles are [voyage, naive or evading, inside or outside]."""

    miles: Floats
    lines: list[Floats | None]
    # The miles of the track that an evading line is shorter by, and that are sailed all the same.
    kept_nm: list[float]
    naive: Grid
    evading: Grid


def simulate(batch: Batch) -> tuple[Grid, list[Outcome]]:
    """Where SOx is emitted with no zone, and the outcome under each."""
    courses = [Course(line) for line, _ in batch.voyages]
    samples = [_samples(own.points, own.true_along_nm[-1]) for own in courses]
    free = [
        grid._replace(tonnes=grid.tonnes * per_nm[1, _SOX])
        for (grid, _), (_, per_nm) in zip(samples, batch.voyages, strict=True)
    ]
    outcomes = []
    for boundary in map(_boundary, batch.zones):
        miles, lines, kept_nm, naive, evading = [], [], [], [], []
        for course, sampled, (_, per_nm) in zip(courses, samples, batch.voyages, strict=True):
            inside_usd, outside_usd = per_nm[:, _COST].tolist()
            observed = Pieces(course.points, boundary)
            least_nm = max(batch.least_saving_usd / outside_usd, 1e-3)
            found = detour(course, observed, boundary, inside_usd / outside_usd, least_nm)
            line, pieces = found or (None, observed)
            both = np.array(
                [(p.eca_nm, max(p.nm, observed.nm) - p.eca_nm) for p in (observed, pieces)]
            )
            naive.append(_emitted(*sampled, observed, per_nm))
            if (
                line is not None
                and (both[0] - both[1]) @ per_nm[:, _COST] >= least_nm * outside_usd
            ):
                grid = _emitted(*_samples(line, pieces.nm), pieces, per_nm)
                scale = both[1] @ per_nm[:, _SOX] / (grid.tonnes.sum() or 1)
                evading.append(grid._replace(tonnes=scale * grid.tonnes))
            else:
                line, pieces, both[1] = None, observed, both[0]
                evading.append(naive[-1])
            miles.append(both)
            lines.append(line)
            kept_nm.append(max(observed.nm - pieces.nm, 0.0))
        grids = Grid.summed(naive), Grid.summed(evading)
        outcomes.append(Outcome(np.array(miles), lines, kept_nm, *grids))
    return Grid.summed(free), outcomes


@functools.lru_cache(100)
def _boundary(zone: bytes) -> Boundary:
    return Boundary(SeaZone("", "", shapely.from_wkb(zone), ECA))


def _samples(line: Floats, nm: float) -> tuple[Grid, Floats]:
    """The cell and the miles of each short step along a line, and the miles to the steps' ends."""
    edges_nm = np.linspace(0, nm, int(nm / _SAMPLE_NM) + 2)
    return Grid.of(point_at(line, edges_nm[1:] - edges_nm[1] / 2), np.diff(edges_nm)), edges_nm


def _emitted(steps: Grid, edges_nm: Floats, pieces: Pieces, per_nm: Floats) -> Grid:
    inside_nm = np.diff(np.interp(edges_nm, pieces.along_nm, pieces.inside_nm))
    inside_t, outside_t = per_nm[:, _SOX]
    return Grid(steps.cells, inside_t * inside_nm + outside_t * (steps.tonnes - inside_nm))
