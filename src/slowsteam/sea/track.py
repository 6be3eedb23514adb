"""One way to sail a leg."""

from slowsteam.arrays import Floats
from slowsteam.model.voyage import Water


class Track:
    """Miles under each sulphur rule in sailing order, and the line if the router drew one.

    ``passages`` has each one's key, and the miles from the start to it. A large network makes
    tracks by the hundred thousand, so this is no frozen dataclass, and is still never changed.
    """

    __slots__ = ("line", "nm", "passages", "pieces")

    def __init__(
        self,
        pieces: tuple[tuple[float, Water], ...],
        passages: tuple[tuple[str, float], ...] = (),
        line: Floats | None = None,
    ) -> None:
        self.pieces, self.passages, self.line = pieces, passages, line
        self.nm = 0.0
        for nm, _ in pieces:
            self.nm += nm

    @property
    def eca_nm(self) -> float:
        return sum((nm for nm, water in self.pieces if water.in_eca), 0.0)

    @property
    def via(self) -> list[str]:
        return [key for key, _ in self.passages]

    def reversed(self) -> "Track":
        passages = tuple((key, self.nm - at_nm) for key, at_nm in self.passages[::-1])
        return Track(self.pieces[::-1], passages, None if self.line is None else self.line[::-1])
