"""One way to sail a leg."""

from dataclasses import dataclass

from slowsteam.arrays import Floats
from slowsteam.model.voyage import Water


@dataclass(frozen=True, eq=False)
class Track:
    """Miles under each sulphur rule in sailing order, and the line if the router drew one."""

    pieces: tuple[tuple[float, Water], ...]
    # Each passage's key, and the miles from the start to it.
    passages: tuple[tuple[str, float], ...] = ()
    line: Floats | None = None

    @property
    def nm(self) -> float:
        return sum((nm for nm, _ in self.pieces), 0.0)

    @property
    def eca_nm(self) -> float:
        return sum((nm for nm, water in self.pieces if water.in_eca), 0.0)

    @property
    def via(self) -> list[str]:
        return [key for key, _ in self.passages]

    def reversed(self) -> "Track":
        passages = tuple((key, self.nm - at_nm) for key, at_nm in self.passages[::-1])
        return Track(self.pieces[::-1], passages, None if self.line is None else self.line[::-1])
