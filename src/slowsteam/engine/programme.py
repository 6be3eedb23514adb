"""A linear or mixed-integer programme, put together in blocks and solved by HiGHS."""

import contextlib
import ctypes
import os
import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import coo_array, csr_array

from slowsteam.arrays import Floats, Ints

_INFEASIBLE = 2


class _Silence:
    """HiGHS prints stray lines on standard output, whatever its options, and would spoil JSON."""

    def __init__(self) -> None:
        self._lock, self._solvers, self._saved = threading.Lock(), 0, -1

    def __enter__(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._solvers += 1
            if self._solvers == 1:
                self._saved = os.dup(1)
                os.dup2(nowhere := os.open(os.devnull, os.O_WRONLY), 1)
                os.close(nowhere)

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._solvers -= 1
            if not self._solvers and self._saved >= 0:
                ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
                os.dup2(self._saved, 1)
                os.close(self._saved)
                self._saved = -1


_SILENCE = _Silence()


class Answer(NamedTuple):
    """``duals`` are by row, and only for a programme solved as linear."""

    values: Floats
    cost: float
    bound: float
    duals: Floats
    nodes: int = 0


class Programme:
    """Minimises. Variables and rows are numbered in arrays of any shape, which broadcast."""

    def __init__(self) -> None:
        self._variables: list[Floats] = []
        self._rows: list[Floats] = []
        self._terms: list[list[np.ndarray]] = []

    def variables(
        self,
        cost: ArrayLike,
        low: ArrayLike = 0,
        high: ArrayLike = np.inf,
        whole: ArrayLike = False,
    ) -> Ints:
        return _added(self._variables, cost, low, high, whole)

    def at_most(self, limit: ArrayLike) -> Ints:
        return _added(self._rows, limit, False)

    def equal(self, value: ArrayLike) -> Ints:
        return _added(self._rows, value, True)

    def add(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        self._terms.append([part.ravel() for part in np.broadcast_arrays(rows, variables, factors)])

    def solve(self, gap: float = 1e-9, most_nodes: int = 20_000) -> Answer | None:
        """None if it is infeasible. Past the nodes, the search goes on only for a first answer."""
        (cost, low, high, whole), (limit, is_equal), matrix = self._arrays()
        rows = LinearConstraint(matrix, np.where(is_equal, limit, -np.inf), limit)
        given: dict[str, Any] = {"bounds": Bounds(low, high), "constraints": rows}
        given["integrality"] = whole.astype(int)
        with _SILENCE:
            result = milp(cost, options={"mip_rel_gap": gap, "node_limit": most_nodes}, **given)
            if result.x is None and result.status != _INFEASIBLE:
                result = milp(cost, options={"mip_rel_gap": np.inf}, **given)
        if result.x is None or result.fun is None:
            return None
        bound = result.fun if result.mip_dual_bound is None else result.mip_dual_bound
        return Answer(result.x, result.fun, bound, np.zeros(0), result.mip_node_count or 0)

    def solve_linear(self, interior: bool = False) -> Answer | None:
        """At a vertex, and with no variable held to whole numbers."""
        (cost, low, high, _), (limit, is_equal), matrix = self._arrays()
        equal, other = np.flatnonzero(is_equal), np.flatnonzero(is_equal == 0)
        given: dict[str, Any] = {"bounds": np.column_stack([low, high])}
        given |= {
            "A_ub": matrix[other],
            "b_ub": limit[other],
            "A_eq": matrix[equal],
            "b_eq": limit[equal],
        }
        result = linprog(cost, method="highs-ipm" if interior else "highs-ds", **given)
        if result.status == _INFEASIBLE:
            return None
        if result.x is None or result.fun is None:
            raise RuntimeError(f"HiGHS found no answer: {result.message}")
        duals = np.zeros(len(limit))
        duals[other], duals[equal] = result["ineqlin"].marginals, result["eqlin"].marginals
        return Answer(result.x, result.fun, result.fun, duals)

    def _arrays(self) -> tuple[Floats, Floats, csr_array]:
        variables, rows = np.hstack(self._variables), np.hstack(self._rows)
        row, column, factor = (np.concatenate(parts) for parts in zip(*self._terms, strict=True))
        used = factor != 0
        shape = rows.shape[1], variables.shape[1]
        return variables, rows, coo_array((factor[used], (row[used], column[used])), shape).tocsr()


def _added(blocks: list[Floats], *columns: ArrayLike) -> Ints:
    block = np.array(np.broadcast_arrays(*columns), dtype=np.float64)
    first = sum(known.shape[1] for known in blocks)
    blocks.append(block.reshape(len(columns), -1))
    return first + np.arange(block[0].size).reshape(block.shape[1:])
