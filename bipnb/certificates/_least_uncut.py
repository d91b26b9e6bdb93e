"""A second opinion on the least uncut weight, written apart from the solver's search."""

import numpy as np
from scipy import sparse

from bipnb.core._milp import minimise
from bipnb.core._types import Sparse
from bipnb.core.graph import Graph

MOST_ENUMERATED = 24


def is_uncut_floor(graph: Graph, value: float, cycles: Sparse) -> bool:
    """Whether every cut leaves ``value`` uncut. ``cycles`` has a checked odd cycle in each row."""
    if graph.n <= MOST_ENUMERATED:
        return _by_table(graph) >= value * (1 - 1e-13)
    return _by_products(graph, value, cycles) >= value


def _by_table(graph: Graph) -> float:
    """List the uncut weight of every cut, doubling the list with each new vertex.

    Nothing is ever subtracted, so widely spread weights cost no accuracy.
    """
    pays = np.zeros((graph.n, 2, graph.n, 2))  # by vertex, its side, vertex, its side
    for a, b in np.ndindex(2, 2):
        fails = a >= b if graph.directed else (a == b) == (graph.sign > 0)
        np.add.at(pays, (graph.u, a, graph.v, b), graph.w * fails)
    both, table = pays + pays.transpose(2, 3, 0, 1), np.zeros(1)
    for k in range(graph.n):
        extra = pays[k, :, k, :].diagonal()[:, None]
        for j in range(k):
            extra = np.hstack([extra + both[k, :, j, :1], extra + both[k, :, j, 1:]])
        table = (table + extra).ravel()
    return float(table.min())


def _by_products(graph: Graph, value: float, cycles: Sparse) -> float:
    """An integer program in s (1 on the left), p (the edge pays) and z = s_u·s_v."""
    vertices, edges = sparse.identity(graph.n, format="csr"), sparse.identity(graph.m)
    tail, head, sign = vertices[graph.u], vertices[graph.v], sparse.diags(graph.sign * 1.0)
    one, zero = np.ones(graph.m), np.zeros(graph.m)
    if graph.directed:  # p ≥ 1 - s_u + z
        pays = [-tail, -edges, edges], -one
    else:  # s_u + s_v - 2z is 1 on a cut edge, and 0 on any other
        pays = [-sign @ (tail + head), -edges, 2 * sign], -one * (graph.sign > 0)
    rules = [
        pays,
        ([-tail, None, edges], zero),
        ([-head, None, edges], zero),
        ([tail + head, None, -edges], one),
        ([None, -cycles, None], -np.ones(cycles.shape[0])),
        ([vertices[:1], None, None], [graph.directed]),  # an undirected cut equals its mirror
    ]
    rows, at_most = zip(*rules, strict=True)
    # Lowering weights is safe, and keeps the heaviest from drowning the answer in tolerances.
    cost = np.concatenate([np.zeros(graph.n), np.minimum(graph.w, 2 * value), zero])
    return minimise(cost, sparse.bmat(rows), np.concatenate(at_most), graph.n + graph.m)[1]
