"""Fractional packings of odd cycles: a greedy one, and the best one by linear programming.

Both start from a good cut. Every odd cycle runs through one of its uncut edges, and a packing
that proves it optimal uses only cycles with exactly one.
"""

from contextlib import suppress
from itertools import chain, product

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from bipnb.certificates._base import TOLERANCE
from bipnb.certificates.uncut import Cycles, OddCyclePacking
from bipnb.core._clock import Clock, OutOfTime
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
    """Close each uncut edge, heaviest first, by shortest paths of cut edges that have room.

    Triangles go first: they use the least room, and are much the quickest to find.
    """
    pays, cycles, amounts = graph.edge_costs(x) > 0, [], []
    spare, uncut = _Spare(graph, ~pays, work, clock), np.flatnonzero(pays)
    order = uncut[np.argsort(-graph.w[uncut], kind="stable")].tolist()
    with suppress(OutOfTime):
        for close, e in product((spare.two_steps, spare.path), order):
            while spare.room[e] > 0 and (path := close(*spare.ends[e])) is not None:
                cycles.append((e, *path))
                amounts.append(spare.take(cycles[-1]))
    return _fitted(graph, tuple(cycles), np.array(amounts))


class _Spare:
    """The weight that cycles have not yet used, and short paths through it.

    The searches raise ``OutOfTime`` when the work is spent.
    """

    def __init__(self, graph: Graph, usable: Array, work: float, clock: Clock) -> None:
        self.ends = list(zip(graph.u.tolist(), graph.v.tolist(), strict=True))
        self.links: list[dict[int, int]] = [{} for _ in range(graph.n)]  # neighbour: edge
        for e in np.flatnonzero(usable & (graph.u != graph.v)).tolist():
            i, j = self.ends[e]
            self.links[i][j] = self.links[j][i] = e
        self.room, self.work, self.clock = graph.w.tolist(), work, clock

    def take(self, cycle: tuple[int, ...]) -> float:
        """Use as much of a cycle as fits, and return that amount."""
        amount = min(self.room[e] for e in cycle)
        for e in cycle:
            self.room[e] -= amount
            if self.room[e] <= 0:
                i, j = self.ends[e]
                self.links[i].pop(j, None)
                self.links[j].pop(i, None)
        return amount

    def two_steps(self, source: int, target: int) -> list[int] | None:
        """A path through the common neighbour that has fewest other uses."""
        first, second = self.links[source], self.links[target]
        self._spend(4e-6 + 5e-8 * min(len(first), len(second)))
        if source == target or not (common := first.keys() & second.keys()):
            return None
        middle = min(common, key=lambda i: (len(self.links[i]), i))
        return [first[middle], second[middle]]

    def path(self, source: int, target: int) -> list[int] | None:
        """Search breadth first from both ends."""
        trees: list[dict] = [{source: None}, {target: None}]
        fronts, meeting = [[source], [target]], source if source == target else None
        self._spend(1e-5)
        while meeting is None:
            side = int(len(fronts[1]) < len(fronts[0]))
            if not fronts[side]:
                return None
            fronts[side] = self._grow(trees[side], fronts[side])
            meeting = next((i for i in fronts[side] if i in trees[1 - side]), None)
        halves: list[list[int]] = [[], []]
        for tree, half in zip(trees, halves, strict=True):
            step = tree[meeting]
            while step:
                half.append(step[1])
                step = tree[step[0]]
        return halves[0][::-1] + halves[1]

    def _grow(self, tree: dict, front: list[int]) -> list[int]:
        reached = []
        for i in front:
            self._spend(1e-6 + 1.5e-7 * len(self.links[i]))
            for j, e in self.links[i].items():
                if j not in tree:
                    tree[j] = i, e
                    reached.append(j)
        return reached

    def _spend(self, work: float) -> None:
        self.work -= work
        if self.work < 0 or self.clock.expired():
            raise OutOfTime


def best_packing(
    graph: Graph, x: Array, start: OddCyclePacking, work: float, clock: Clock
) -> OddCyclePacking:
    """Maximise the packing by column generation, for about ``work`` seconds at most.

    The LP's prices give each edge a length, and an odd cycle shorter than 1 is worth adding.
    """
    upper, part = graph.cost(x) / 2, graph.components()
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
            if best.claim(graph, part).sum() * (1 + TOLERANCE) >= upper or clock.expired():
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
    lp.addRows(len(capacity), np.full(len(capacity), -np.inf), capacity, 0, none, none, np.zeros(0))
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
