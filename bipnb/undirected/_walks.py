"""Batches of odd closed walks, and a quick way to find many short ones at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from bipnb.certificates.walks import OddWalkCertificate
from bipnb.core._clock import Clock
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph, sparse_matrix

VIOLATION = 1e-8  # a row that fails by less than this is taken to hold
STEPS_PER_EDGE = 3  # how much tracing one forest may cost
DIJKSTRA_WORK = 200_000  # edges and vertices to visit between two looks at the clock
ENOUGH = 100  # shortest walks for one round


@dataclass(frozen=True, eq=False)
class Walks:
    """Odd closed walks, laid end to end. Each stands for a row of the linear program.

    Step k leaves vertex ``stops[k]`` along edge ``edges[k]``. The ``shares`` of a walk add up to
    1, and its row is ``2 Σ share · y ≤ d(W)``: an average of its rows for different roots.
    """

    stops: Array
    edges: Array
    shares: Array
    sizes: Array

    @classmethod
    def none(cls) -> "Walks":
        nothing = np.zeros(0, dtype=np.intp)
        return cls(nothing, nothing, np.zeros(0), nothing)

    @classmethod
    def joined(cls, batches: Sequence["Walks"]) -> "Walks":
        fields = [(w.stops, w.edges, w.shares, w.sizes) for w in (cls.none(), *batches)]
        return cls(*map(np.concatenate, zip(*fields, strict=True)))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def owner(self) -> Array:
        """For each step, the number of its walk."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def each(self, combine: np.ufunc, on_steps: Array) -> Array:
        """Combine the values on the steps of each walk, for instance with ``np.add``."""
        return combine.reduceat(on_steps, np.cumsum(self.sizes) - self.sizes)

    def only(self, keep: Array) -> "Walks":
        """The walks of a Boolean mask."""
        steps = np.repeat(keep, self.sizes)
        return Walks(self.stops[steps], self.edges[steps], self.shares[steps], self.sizes[keep])

    def shared(self, claims: Array) -> "Walks":
        """The same walks, shared out in proportion to a claim at each step."""
        return replace(self, shares=claims / self.each(np.add, claims)[self.owner])

    def slack(self, y: Array, d: Array) -> Array:
        """By how much each row holds."""
        return self.each(np.add, d[self.edges] - 2 * self.shares * y[self.stops])

    def load(self, z: Array, m: int) -> Array:
        """What the walks put on each edge, when they have weights ``z``."""
        return np.bincount(self.edges, z[self.owner], m).astype(float)

    def rows(self, graph: Graph) -> Sparse:
        """The matrix that takes (y, d) to :meth:`slack`."""
        values = np.column_stack([-2 * self.shares, np.ones(len(self.edges))]).ravel()
        columns = np.column_stack([self.stops, graph.n + self.edges]).ravel().astype(np.int32)
        starts = np.append(0, 2 * np.cumsum(self.sizes)).astype(np.int32)
        matrix = sparse.csr_array((values, columns, starts), (len(self), graph.n + graph.m))
        matrix.eliminate_zeros()
        matrix.sum_duplicates()
        return matrix

    def certificate(self, z: Array, flow: Array) -> OddWalkCertificate:
        """The walks of positive weight and a flow, in the form that the verifier reads."""
        used = self.only(z > 0)
        return OddWalkCertificate(used.stops, used.sizes, z[z > 0][used.owner] * used.shares, flow)


def flow_rows(graph: Graph) -> Sparse:
    """The rows ``d_e ≥ y_v - y_u`` of all the edges, and then the rows ``d_e ≥ y_u - y_v``."""
    u, v, d = graph.u, graph.v, graph.n + np.arange(graph.m)
    columns = np.column_stack([np.append(u, v), np.append(v, u), np.tile(d, 2)]).ravel()
    values = np.tile([1.0, -1.0, 1.0], 2 * graph.m)
    starts = 3 * np.arange(2 * graph.m + 1, dtype=np.int32)
    shape = 2 * graph.m, graph.n + graph.m
    matrix = sparse.csr_array((values, columns.astype(np.int32), starts), shape)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


class Forest:
    """Shortest paths from the nearest of several roots, with the parity of each path."""

    def __init__(self, graph: Graph, length: Array, roots: Array) -> None:
        self.graph, self.length = graph, length
        self.distance, parent, self.root = csgraph.dijkstra(
            sparse_matrix(length, graph.u, graph.v, graph.n),
            directed=False,
            indices=roots,
            return_predecessors=True,
            min_only=True,
        )
        self.up = np.zeros(graph.n, dtype=np.intp)  # the edge to the parent
        for child, other in ((graph.u, graph.v), (graph.v, graph.u)):
            edges = np.flatnonzero(parent[child] == other)
            self.up[child[edges]] = edges
        self.parent = np.where(parent < 0, np.arange(graph.n), parent)
        self.depth = self._along_paths(parent >= 0)
        self.odd = self._along_paths((parent >= 0) & (graph.sign[self.up] > 0)) % 2 == 1

    def _along_paths(self, counted: Array) -> Array:
        """Count the marked vertices between each vertex and its root, by pointer doubling."""
        total, above = counted.astype(np.intp), self.parent
        while (more := total[above]).any() or (above != above[above]).any():
            total, above = total + more, above[above]
        return total

    def odd_cycles(self) -> Walks:
        """The odd cycles that one more edge closes within a tree, as many as are cheap."""
        u, v, positive = self.graph.u, self.graph.v, self.graph.sign > 0
        same_tree = (self.root[u] == self.root[v]) & (self.root[u] >= 0)
        closing = np.flatnonzero(same_tree & (self.odd[u] ^ self.odd[v] ^ positive))
        around = self.distance[u[closing]] + self.distance[v[closing]] + self.length[closing]
        closing = closing[np.argsort(around, kind="stable")]
        work = np.cumsum(self.depth[u[closing]] + self.depth[v[closing]] + 1)
        return self._traced(closing[work <= STEPS_PER_EDGE * (self.graph.m + self.graph.n)])

    def _traced(self, closing: Array) -> Walks:
        """Climb from both ends of each edge until the two paths meet."""
        count = len(closing)
        ends = np.stack([self.graph.u[closing], self.graph.v[closing]])
        climbed = np.zeros((2, count), dtype=np.intp)
        # A cycle starts at v, crosses to u, climbs, and comes back down to v. The steps down
        # are found last first, so their places count from the end.
        cycles = np.arange(count)
        steps = [(cycles, np.zeros(count, dtype=np.intp), ends[1].copy(), closing)]
        while len(cycles := cycles[ends[0, cycles] != ends[1, cycles]]):
            side = (self.depth[ends[0, cycles]] < self.depth[ends[1, cycles]]).astype(np.intp)
            low = ends[side, cycles]
            ends[side, cycles] = high = self.parent[low]
            climbed[side, cycles] += 1
            place = (1 - 2 * side) * climbed[side, cycles]
            steps.append((cycles, place, np.where(side, high, low), self.up[low]))
        cycle, place, stops, edges = map(np.concatenate, zip(*steps, strict=True))
        sizes = climbed.sum(axis=0) + 1
        order = np.empty_like(cycle)
        order[(np.cumsum(sizes) - sizes)[cycle] + place % sizes[cycle]] = np.arange(len(cycle))
        return Walks(stops[order], edges[order], np.repeat(1 / sizes, sizes), sizes)


def short_cycles(
    graph: Graph, y: Array, d: Array, blur: Array | float, rng: np.random.Generator
) -> Iterator[Walks]:
    """Batches of edge-disjoint odd cycles with ``d(C) < 2 max y``, one from each of a few forests.

    The forests have fewer and fewer roots, so they find longer and longer cycles. Up to ``blur``
    is added to each length at random, which favours cycles of few edges. Some violated rows
    may be missed, but a batch costs only one run of Dijkstra's algorithm.
    """
    needy, component = np.flatnonzero(y > VIOLATION), graph.components()
    count = len(needy)
    while count:
        count //= 4
        urgency = rng.exponential(size=len(needy)) / y[needy]
        queue = needy[np.argsort(urgency, kind="stable")]
        leaders = queue[np.unique(component[queue], return_index=True)[1]]
        length = d + blur * rng.uniform(0.5, 1, graph.m)
        cycles = Forest(graph, length, np.union1d(queue[:count], leaders)).odd_cycles()
        need = 2 * cycles.each(np.maximum, y[cycles.stops])
        violated = cycles.each(np.add, d[cycles.edges]) < need - VIOLATION
        cycles = cycles.only(violated)
        yield _disjoint(cycles, cycles.each(np.add, length[cycles.edges]) / need[violated], graph.m)


def _disjoint(cycles: Walks, price: Array, m: int) -> Walks:
    """Choose cheap cycles that share no edge: three times, all that beat their neighbours."""
    chosen, taken = [], np.zeros(m, dtype=bool)
    for _ in range(3):
        cheapest = np.full(m, np.inf)
        np.minimum.at(cheapest, cycles.edges, price[cycles.owner])
        chosen.append(cycles.only(cycles.each(np.minimum, cheapest[cycles.edges]) == price))
        taken[chosen[-1].edges] = True
        free = ~cycles.each(np.logical_or, taken[cycles.edges])
        cycles, price = cycles.only(free), price[free]
    return Walks.joined(chosen)


def shortest_walks(
    graph: Graph, y: Array, d: Array, rng: np.random.Generator, clock: Clock
) -> Walks:
    """Violated rows, found as shortest paths from i⁺ to i⁻ in G′. None means that none exist."""
    n, (tail, head) = graph.n, graph.cover()
    once = np.append(np.ones(graph.m, dtype=bool), graph.u != graph.v)  # a loop's copies coincide
    tail, head, edge = tail[once], head[once], np.tile(np.arange(graph.m), 2)[once]
    lengths = sparse_matrix(d[edge] + VIOLATION / (4 * n), tail, head, 2 * n)
    numbers = sparse_matrix(np.tile(edge, 2), np.append(tail, head), np.append(head, tail), 2 * n)
    roots, found, steps = rng.permutation(np.flatnonzero(y > VIOLATION)), [], 0
    batch = max(1, DIJKSTRA_WORK // (graph.m + n))
    for first in range(0, len(roots), batch):
        clock.check()
        some = roots[first : first + batch]
        distance, parent = csgraph.dijkstra(
            lengths, directed=False, indices=some, return_predecessors=True, limit=2 * y[some].max()
        )
        for k in np.flatnonzero(distance[np.arange(len(some)), some + n] < 2 * y[some] - VIOLATION):
            path = [some[k] + n]
            while path[-1] != some[k]:
                path.append(parent[k, path[-1]])
            nodes, size = np.array(path), len(path) - 1
            edges = np.asarray(numbers[nodes[:-1], nodes[1:]]).ravel()
            found.append(Walks(nodes[:-1] % n, edges, np.eye(1, size)[0], np.array([size])))
            if (steps := steps + size) > STEPS_PER_EDGE * graph.m or len(found) >= ENOUGH:
                return Walks.joined(found)
    return Walks.joined(found)
