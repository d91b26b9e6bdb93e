"""Fractional packings of odd cycles: a greedy one, and the best one by linear programming.

Both start from a good cut. Every odd cycle runs through one of its uncut edges, and a packing
that proves it optimal uses only cycles with exactly one.
"""

from itertools import chain, pairwise

import highspy
import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from bipnb.certificates._base import TOLERANCE
from bipnb.certificates.uncut import Cycles, OddCyclePacking
from bipnb.core._clock import Clock
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph, sparse_matrix

HOP = 1e-9  # added to every length, so that of two equally cheap cycles the shorter is found
SCALE = 1e5  # the cut's uncut weight, as the LP solver sees it


def incidence(graph: Graph, cycles: Cycles) -> Sparse:
    """A matrix with a row for each cycle and a column for each edge."""
    edges = np.fromiter(chain.from_iterable(cycles), dtype=np.int32)
    starts = np.cumsum([0, *map(len, cycles)], dtype=np.int32)
    return sparse.csr_array((np.ones(len(edges)), edges, starts), (len(cycles), graph.m))


def greedy_packing(graph: Graph, x: Array, work: float, clock: Clock) -> OddCyclePacking:
    """Close each uncut edge, heaviest first, by shortest paths of cut edges that have room."""
    cycles, amounts, work = [], [], work - 3e-6 * graph.m
    if work <= 0 or clock.expired(3e-6 * graph.m):
        return OddCyclePacking((), np.zeros(0))
    pays, room = graph.edge_costs(x) > 0, graph.w.tolist()
    ends = list(zip(graph.u.tolist(), graph.v.tolist(), strict=True))
    free = nx.empty_graph(graph.n)
    free.add_edges_from((*ends[e], {"edge": e}) for e in np.flatnonzero(~pays).tolist())
    for e in sorted(np.flatnonzero(pays).tolist(), key=room.__getitem__, reverse=True):
        while room[e] > 0 and work > 0 and not clock.expired():
            work -= 4e-5 + 6e-7 * graph.m**0.5
            try:
                path = nx.bidirectional_shortest_path(free, *ends[e])
            except nx.NetworkXNoPath:
                break
            cycles.append((e, *(free.edges[step]["edge"] for step in pairwise(path))))
            amounts.append(min(room[f] for f in cycles[-1]))
            for f in cycles[-1]:
                room[f] -= amounts[-1]
            free.remove_edges_from(ends[f] for f in cycles[-1] if room[f] <= 0)
    return _fitted(graph, tuple(cycles), np.array(amounts))


def best_packing(
    graph: Graph, x: Array, start: OddCyclePacking, work: float, clock: Clock
) -> OddCyclePacking:
    """Maximise the packing by column generation, for about ``work`` seconds at most.

    The LP's prices give each edge a length, and an odd cycle shorter than 1 is worth adding.
    """
    upper = graph.cost(x) / 2
    lp, unit = _program(np.minimum(graph.w, upper) * (SCALE / upper)), upper / SCALE
    roots = np.unique(graph.u[graph.edge_costs(x) > 0])
    batches = np.array_split(roots, 1 + min(len(roots) - 1, len(roots) * graph.m // 500_000))
    cycles, fresh, best = start.cycles, start.cycles, start
    lengths, idle, turn = np.zeros(graph.m), 0, 0
    while idle < len(batches) and work > 0 and not clock.expired():
        if fresh:
            work -= _extend(lp, incidence(graph, fresh), work, clock)
            solution = lp.getSolution()
            if not (solution.value_valid and solution.dual_valid):
                break
            packing = _fitted(graph, cycles, unit * np.array(solution.col_value))
            best = max(best, packing, key=lambda packing: packing.amounts.sum())
            if best.claim(graph).sum() * (1 + TOLERANCE) >= upper or clock.expired():
                break
            lengths = abs(np.array(solution.row_dual))
        batch = batches[turn % len(batches)]
        fresh = tuple(sorted(_short_cycles(graph, lengths, batch).difference(cycles)))
        cycles, idle, turn = cycles + fresh, 0 if fresh else idle + 1, turn + 1
        work -= 2e-3 + 2e-7 * len(batch) * (graph.m + graph.n) + 2e-6 * (graph.m + len(cycles))
    return best


def _program(capacity: Array) -> highspy.Highs:
    lp, none = highspy.Highs(), np.zeros(0, dtype=np.int32)
    lp.setOptionValue("output_flag", False)
    lp.setOptionValue("presolve", "off")
    lp.setOptionValue("simplex_strategy", 4)  # primal, so that stopping early leaves a packing
    lp.addRows(len(capacity), np.full(len(capacity), -np.inf), capacity, 0, none, none, none)
    return lp


def _extend(lp: highspy.Highs, uses: Sparse, work: float, clock: Clock) -> float:
    """Add cycles and solve on from the last basis. Returns roughly the seconds that it took."""
    count, ones = uses.shape[0], np.ones(uses.shape[0])
    lp.addCols(
        count, -ones, 0 * ones, np.inf * ones, uses.nnz, uses.indptr, uses.indices, uses.data
    )
    pivot = 2e-5 + 1e-8 * (lp.getNumNz() + lp.getNumRow())
    lp.setOptionValue("simplex_iteration_limit", int(min(work / pivot, 1e9)) + 1)
    lp.setOptionValue("time_limit", lp.getRunTime() + clock.remaining)
    lp.run()
    if lp.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        clock.cut_short()
    return pivot * lp.getInfo().simplex_iteration_count


def _short_cycles(graph: Graph, lengths: Array, roots: Array) -> set[tuple[int, ...]]:
    """For each root i, a shortest path from i⁺ to i⁻ in G′, if it is shorter than 1."""
    (tail, head), n = graph.cover(), graph.n
    tail, head, edge = np.append(tail, head), np.append(head, tail), np.tile(np.arange(graph.m), 4)
    keys, first = np.unique(tail * 2 * n + head, return_index=True)  # a loop's copies coincide
    network = sparse_matrix(lengths[edge[first]] + HOP, tail[first], head[first], 2 * n)
    distance, before = csgraph.dijkstra(network, True, roots, return_predecessors=True, limit=1)
    found = set()
    for k in np.flatnonzero(distance[np.arange(len(roots)), roots + n] < 1 - 1e-7):
        path = [roots[k] + n]
        while path[-1] != roots[k]:
            path.append(before[k, path[-1]])
        nodes = np.array(path, dtype=np.int64)
        walk = edge[first[np.searchsorted(keys, nodes[1:] * 2 * n + nodes[:-1])]]
        edges, times = np.unique(walk, return_counts=True)
        found.add(tuple(edges[times % 2 == 1].tolist()))  # drop the way to the cycle and back
    return found


def _fitted(graph: Graph, cycles: Cycles, amounts: Array) -> OddCyclePacking:
    """Keep the cycles in use, and shrink any that rounding has pushed past an edge's weight."""
    used = np.flatnonzero(amounts > 0)
    cycles, amounts = tuple(cycles[k] for k in used), amounts[used]
    if not cycles:
        return OddCyclePacking((), amounts)
    uses = incidence(graph, cycles)
    load = np.maximum(amounts @ uses / graph.w, 1)
    return OddCyclePacking(
        cycles, amounts / np.maximum.reduceat(load[uses.indices], uses.indptr[:-1])
    )
