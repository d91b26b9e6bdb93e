"""The least uncut weight of one component: by enumeration if tiny, else by integer programming."""

import numpy as np
from scipy import sparse

from bipnb.certificates._least_uncut import MOST_ENUMERATED
from bipnb.core._clock import Clock
from bipnb.core._milp import minimise
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph


def least_uncut(graph: Graph, x: Array, cycles: Sparse, clock: Clock) -> tuple[Array, float]:
    """A cut no worse than ``x``, and a value that none is below; that is 0 if time runs out.

    The rows of ``cycles`` are odd cycles, which speed up the integer program.
    """
    if graph.n <= MOST_ENUMERATED:
        x = by_enumeration(graph)
        return x, float(graph.cost(x) / 2)
    found, floor = by_integer_program(graph, float(graph.cost(x) / 2), cycles, clock)
    if found is not None and graph.cost(found) < graph.cost(x):
        x = found
    # Checking the bound of an unfinished search could take as long as finishing it.
    return x, 0.0 if clock.expired() else max(floor, 0.0)


def by_enumeration(graph: Graph) -> Array:
    """Pair every cut of one half of the vertices with every cut of the other, in O(2ⁿ n) time."""
    n, pays = graph.n, np.zeros((2 * graph.n, 2 * graph.n))
    tail, head = graph.u, graph.v
    if graph.directed:  # index i stands for "i is on the left", and n + i for "on the right"
        pairs = [(tail, head), (tail + n, head + n), (tail + n, head)]
    else:
        apart = n * (graph.sign < 0)
        pairs = [(tail, head + apart), (tail + n, head + n - apart)]
    for pair in pairs:
        np.add.at(pays, pair, graph.w)
    A, B = _placements(n, np.arange(n // 2)), _placements(n, np.arange(n // 2, n))
    within_a, within_b = ((A @ pays) * A).sum(axis=1), ((B @ pays) * B).sum(axis=1)
    across, least, partner = (pays + pays.T) @ B.T, [], []
    for rows in np.array_split(A, 1 + len(A) // 64):
        totals = rows @ across + within_b
        least.append(totals.min(axis=1))
        partner.append(totals.argmin(axis=1))
    a = (np.concatenate(least) + within_a).argmin()
    chosen = A[a] + B[np.concatenate(partner)[a]]
    return (chosen[:n] - chosen[n:]).astype(np.int8)


def _placements(n: int, vertices: Array) -> Array:
    """A row for each way to place these vertices, with a 1 at i for left and at n + i for right."""
    bits = np.arange(2 ** len(vertices))[:, None] >> np.arange(len(vertices)) & 1
    rows = np.zeros((len(bits), 2 * n))
    rows[:, vertices], rows[:, vertices + n] = 1 - bits, bits
    return rows


def by_integer_program(
    graph: Graph, upper: float, cycles: Sparse, clock: Clock
) -> tuple[Array | None, float]:
    """Choose s (1 on the left) for each vertex and p (it pays) for each edge, to minimise w·p.

    ``upper`` is the uncut weight of some cut. No better cut pays for a heavier edge, so weights
    are capped near it, and the solver's tolerances stay small beside the answer.
    """
    vertices, edges = sparse.identity(graph.n, format="csr"), sparse.identity(graph.m)
    tail, head, positive = vertices[graph.u], vertices[graph.v], 1.0 * (graph.sign > 0)
    if graph.directed:  # p ≥ 1 - s_u and p ≥ s_v
        rules = [([-tail, -edges], -positive), ([head, -edges], 0 * positive)]
    else:  # p ≥ |s_u + s_v - 1|, or |s_u - s_v| on a negative edge; and vertex 0 is on the right
        ends = tail + sparse.diags(graph.sign * 1.0) @ head
        rules = [([ends, -edges], positive), ([-ends, -edges], -positive)]
        rules.append(([vertices[:1], None], np.zeros(1)))
    rows, at_most = zip(*rules, ([None, -cycles], -np.ones(cycles.shape[0])), strict=True)
    cost = np.append(np.zeros(graph.n), np.minimum(graph.w, 2 * upper))
    chosen, floor = minimise(
        cost, sparse.bmat(rows), np.concatenate(at_most), len(cost), clock, caution=8
    )
    return (None if chosen is None else 2 * chosen[: graph.n] - 1), floor
