"""What several modules need of data frames. Importing it loads Polars."""

from typing import Any

import numpy as np
import polars as pl

from slowsteam.arrays import Ints


def numbered_rows(frame: pl.DataFrame) -> tuple[list[tuple[Any, ...]], Ints]:
    """The distinct rows, and each row's number among them."""
    distinct = frame.unique(maintain_order=True)
    numbers = frame.join(distinct.with_row_index(), frame.columns, "left", maintain_order="left")
    return distinct.rows(), numbers["index"].to_numpy().astype(np.intp)
