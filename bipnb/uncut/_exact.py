"""The least uncut weight of one component: by elimination if narrow, else by integer program."""

import heapq
from collections import defaultdict

import numpy as np
from scipy import sparse

from bipnb.certificates._least_uncut import WIDEST
from bipnb.core._clock import Clock
from bipnb.core._milp import minimise
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph

Table = tuple[set[int], Array]  # some vertices, and a cost for each way to place them


def elimination_order(graph: Graph, work: float) -> tuple[tuple[int, ...] | None, float]:
    """Take a vertex of least degree and join its neighbours up, again and again.

    Returns the order and roughly the seconds that :func:`by_elimination` needs with it. The
    order is None if that is more than ``work``, or if a table would be too wide.
    """
    price = 4e-5 * graph.n + 1e-5 * graph.m
    if price > work or graph.m > WIDEST * graph.n:
        return None, 0.0
    near: dict[int, set[int]] = {i: {i} for i in range(graph.n)}
    for u, v in zip(graph.u.tolist(), graph.v.tolist(), strict=True):
        near[u].add(v)
        near[v].add(u)
    queue, order = sorted((len(near[i]), i) for i in near), []
    while queue:
        width, i = heapq.heappop(queue)
        if width != len(near.get(i, ())):
            continue  # an entry that is out of date
        if width > WIDEST or (price := price + 2e-8 * 2**width) > work:
            return None, 0.0
        order.append(i)
        clique = near.pop(i) - {i}
        for j in clique:
            near[j] = (near[j] | clique) - {i}
            heapq.heappush(queue, (len(near[j]), j))
    return tuple(order), price


def by_elimination(graph: Graph, order: tuple[int, ...], clock: Clock) -> Array:
    """Enumerate, but only a few vertices at a time. May raise ``OutOfTime``.

    Each vertex in turn tabulates its best side for every placing of the vertices that it still
    depends on, and hands the resulting costs on to the next of them. On a complete graph this is
    plain enumeration. Costs are only ever added, so widely spread weights lose no accuracy.
    """
    rank, choices = np.argsort(order), []
    waiting = _edge_tables(graph, rank)
    for i in range(graph.n):
        clock.check()
        tables = waiting.pop(i, [])
        scope = sorted({i}.union(*(vertices for vertices, _ in tables)))
        total = np.zeros([2] + [1] * (len(scope) - 1))
        for vertices, costs in sorted(tables, key=lambda table: table[1].size):
            total = total + costs.reshape([1 + (j in vertices) for j in scope])
        choices.append((scope[1:], total[1] < total[0]))
        if scope[1:]:
            waiting[scope[1]].append((set(scope[1:]), np.minimum(total[0], total[1])))
    side = np.zeros(graph.n, dtype=np.int8)
    for i, (later, goes_right) in reversed(list(enumerate(choices))):
        side[i] = goes_right[tuple(side[later])]
    return 1 - 2 * side[rank]


def _edge_tables(graph: Graph, rank: Array) -> dict[int, list[Table]]:
    """Each edge's costs, kept by its earlier end. Axes go by rank, and index 0 is the left."""
    waiting = defaultdict(list)
    arc, edge = np.array([[1.0, 0.0], [1.0, 1.0]]), {1: np.eye(2), -1: 1 - np.eye(2)}
    columns = (a.tolist() for a in (rank[graph.u], rank[graph.v], graph.w, graph.sign))
    for u, v, w, sign in zip(*columns, strict=True):
        costs = w * (arc if graph.directed else edge[sign])
        costs = costs.diagonal() if u == v else costs if u < v else costs.T
        waiting[min(u, v)].append(({u, v}, costs))
    return waiting


def by_integer_program(graph: Graph, x: Array, cycles: Sparse, clock: Clock) -> tuple[Array, float]:
    """A cut no worse than ``x``, and a value that none is below; that is 0 if time runs out.

    The variables are s (1 on the left) for each vertex and p (it pays) for each edge. The rows
    of ``cycles`` are odd cycles, each of which must pay somewhere.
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
    # No better cut pays for an edge this heavy, and capping it keeps the tolerances small.
    cost = np.append(np.zeros(graph.n), np.minimum(graph.w, graph.cost(x)))
    program = cost, sparse.bmat(rows), np.concatenate(at_most), len(cost)
    chosen, floor = minimise(*program, clock, caution=8)
    if chosen is not None:
        x = min(x, 2 * chosen[: graph.n] - 1, key=graph.cost)
    # Checking the bound of an unfinished search could take as long as finishing it.
    return x, 0.0 if clock.expired() else max(floor, 0.0)
