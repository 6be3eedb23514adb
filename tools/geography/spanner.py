"""Drops the edges that the others replace to within a small stretch (Althofer et al. 1993)."""

import heapq

import numba
import numpy as np

from slowsteam.sea.sphere import NM_PER_RADIAN, angle
from tools.geography.sources import stage

# No shortest path grows by more than this share.
STRETCH = 0.0002


@stage
def needed(nodes, edges, touches):
    """Which edges to keep. A detour may touch only the zones and gates that the edge touches."""
    nm = angle(nodes[edges[:, 0]], nodes[edges[:, 1]]) * NM_PER_RADIAN
    return _greedy(nodes, edges.astype(np.int64), nm, touches, np.argsort(nm, kind="stable"))


@numba.njit(cache=True)
def _greedy(nodes, edges, nm, touches, order):
    room = np.bincount(edges.ravel(), minlength=len(nodes))
    starts = np.cumsum(room) - room
    stops = starts.copy()
    heads = np.empty(2 * len(edges), np.int64)
    arc_nm, arc_touches = np.empty(len(heads)), np.empty(len(heads), np.int64)
    kept = np.zeros(len(edges), np.bool_)
    reached, visit = np.zeros(len(nodes)), np.full(len(nodes), -1)
    for edge in order:
        start, goal = edges[edge]
        limit = nm[edge] * (1 + STRETCH)
        x, y, z = nodes[goal]
        reached[start], visit[start] = 0.0, edge
        queue = [(nm[edge], 0.0, start)]
        while queue and visit[goal] != edge:
            _, so_far, node = heapq.heappop(queue)
            if so_far > reached[node]:
                continue
            for arc in range(starts[node], stops[node]):
                head, further = heads[arc], so_far + arc_nm[arc]
                if arc_touches[arc] & ~touches[edge] or further > limit:
                    continue
                if visit[head] == edge and reached[head] <= further:
                    continue
                dx, dy, dz = nodes[head, 0] - x, nodes[head, 1] - y, nodes[head, 2] - z
                left = 2 * np.arcsin(np.sqrt(dx * dx + dy * dy + dz * dz) / 2) * NM_PER_RADIAN
                if further + left <= limit:
                    reached[head], visit[head] = further, edge
                    heapq.heappush(queue, (left, further, head))
        if visit[goal] != edge:
            kept[edge] = True
            for tail, head in ((start, goal), (goal, start)):
                arc = stops[tail]
                heads[arc], arc_nm[arc], arc_touches[arc] = head, nm[edge], touches[edge]
                stops[tail] += 1
    return kept
