"""A second opinion on the least uncut weight, written apart from the solver's search."""

import numpy as np
from scipy import sparse

from bipnb.certificates._base import require
from bipnb.core._milp import minimise
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph

WIDEST = 24  # the most vertices that a table may depend on


def by_tables(graph: Graph, order: tuple[int, ...]) -> float:
    """The least uncut weight, found by minimising over one vertex's side after another's."""
    require(sorted(order) == list(range(graph.n)), "the order does not list each vertex once")
    place = {vertex: k for k, vertex in enumerate(order)}
    terms: list[list[tuple[list[int], Array]]] = [[] for _ in range(graph.n + 1)]

    def add(vertices: list[int], table: Array) -> None:
        terms[min((place[i] for i in vertices), default=graph.n)].append((vertices, table))

    a, b = np.indices((2, 2))  # the sides of an edge's ends, 1 for left
    for u, v, w, sign in zip(graph.u.tolist(), graph.v.tolist(), graph.w, graph.sign, strict=True):
        pays = w * (a <= b if graph.directed else (a == b) == (sign > 0))
        add(*(([u], pays.diagonal()) if u == v else ([u, v], pays)))
    for k, vertex in enumerate(order):
        axes, total = [vertex], np.zeros(2)
        while terms[k]:
            vertices, table = terms[k].pop(0)
            axes = [i for i in vertices if i not in axes] + axes
            require(len(axes) <= WIDEST, "the order makes a table too wide")
            spread = table.reshape(table.shape + (1,) * (len(axes) - table.ndim))
            total = total + np.moveaxis(spread, range(table.ndim), list(map(axes.index, vertices)))
        add(axes[:-1], np.minimum(total[..., 0], total[..., 1]))
    return float(sum(table for _, table in terms[-1]))


def by_products(graph: Graph, value: float, cycles: Sparse) -> float:
    """A lower bound from an integer program, as close as need be if the answer is near ``value``.

    The variables are s (1 on the left), p (the edge pays) and z = s_u·s_v. ``cycles`` has a
    checked odd cycle in each row.
    """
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
