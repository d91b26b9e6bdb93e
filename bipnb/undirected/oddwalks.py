"""The odd-walk linear program (chapter 9). This is not in the paper.

With y_i standing for ``|x_i|`` and d_e for ``|x_u + x_v|``::

    minimise  Σ w_e d_e   subject to   Σ b_i y_i = 1,   y ≥ 0,   |y_u - y_v| ≤ d_e,
              2 y_i ≤ d(W)   for every odd closed walk W through i.

Its value is at most β_b(G), and on real networks the two are often equal. The dual is a
:class:`~bipnb.certificates.walks.OddWalkCertificate`, and every bound reported here is what that
class computes, so none depends on a solver's tolerances.

:func:`relax` solves the whole program. :func:`search` gets the same bound on large graphs by
solving it only where a rough packing of odd cycles leaves vertices short of supply.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from bipnb.certificates import Bracket
from bipnb.certificates.walks import OddWalkCertificate
from bipnb.core._clock import Clock, OutOfTime
from bipnb.core._types import Array
from bipnb.core.graph import Graph, component_numbers, sparse_matrix
from bipnb.undirected import flowcut, spectral
from bipnb.undirected._feeding import Region, feed
from bipnb.undirected._packing import Packing
from bipnb.undirected._simplex import Program
from bipnb.undirected._walks import VIOLATION, Walks, short_cycles, shortest_walks

__all__ = ["Relaxation", "relax", "round_to_witness", "search"]

_SMALL = 300  # edges: up to here the whole program is solved at once
_FIRST_REGION = 1000  # edges: the limit on a region, which doubles at each stage
_ROUNDS = 6  # of packing in the first stage
_OVERSHOOT = 1.3  # the packing aims this much too high, so that it has supply to spare
_NEARLY = 1 - 2e-7  # of a target: what is left after rounding, and still closes a bracket
TRACE = lambda *a: None


@dataclass(frozen=True, eq=False)
class Relaxation:
    """An optimal solution of the program and of its dual.

    Attributes
    ----------
    y, d : ndarray
        The solution, scaled so that ``b @ y == 1``.
    value : float
        The optimum, ``w @ d``.
    x : ndarray
        The best witness that rounding found on the way.
    certificate : OddWalkCertificate
        The dual solution. Its bound is ``value``, up to the solver's accuracy.
    """

    y: Array
    d: Array
    value: float
    x: Array
    certificate: OddWalkCertificate


def relax(graph: Graph) -> Relaxation:
    """Solve the whole program by row generation.

    Each round is one warm-started simplex solve and up to n runs of Dijkstra's algorithm. That
    suits a few thousand edges; :func:`search` goes further, and takes a clock.

    Examples
    --------
    >>> import networkx as nx
    >>> from bipnb.core.convert import as_graph
    >>> graph = as_graph(nx.complete_graph(5))
    >>> solved = relax(graph)
    >>> print(f"{solved.value:.4f} {solved.certificate.bound(graph):.4f}")
    0.3333 0.3333
    """
    x = _first_witness(graph)
    y, d, program = abs(x), graph.edge_costs(x), Program(graph)
    for y, d in _descend(program, float(graph.ratio(x)), Clock()):  # noqa: B007
        x = min(x, round_to_witness(graph, y, d), key=graph.ratio)
    y, d = y / (graph.b @ y), d / (graph.b @ y)
    return Relaxation(y, d, float(graph.w @ d), x, program.walks.certificate(program.z, program.flow))


def round_to_witness(graph: Graph, y: Array, d: Array) -> Array:
    """Round a solution, feasible or not, to a tripartition. Takes O(m log m) time.

    A spanning forest of the edges that pay least decides the sides, and a sweep over y decides Z.
    If (y, d) comes from a tripartition, the result is at least as good as that tripartition.
    """
    both = np.minimum(y[graph.u], y[graph.v])
    conflict = (d - abs(y[graph.u] - y[graph.v])).clip(min=0) / 2
    rank = np.argsort(np.argsort(conflict - both, kind="stable"))
    forest = csgraph.minimum_spanning_tree(sparse_matrix(rank + 1.0, graph.u, graph.v, graph.n))
    kept = np.tile(np.isin(rank + 1, forest.data.astype(np.intp)), 2)
    tail, head = graph.cover()
    plus, minus = np.split(component_numbers(2 * graph.n, tail[kept], head[kept]), 2)
    return spectral.sweep(graph, np.where(plus < minus, y, -y))


def _descend(program: Program, r: float, clock: Clock) -> Iterator[tuple[Array, Array]]:
    """Yield feasible solutions of ever smaller value below r, until the dual proves the last."""
    graph, rng = program.graph, np.random.default_rng(0)
    while r > 0 and (solution := program.solve(r, clock)) is not None:
        y, d = solution
        if graph.w @ d >= r * (graph.b @ y) * (1 - VIOLATION):
            return
        x = round_to_witness(graph, y, d)
        if graph.ratio(x) < r:
            x = flowcut.improve(graph, x, clock=clock)
            r = float(graph.ratio(x))
            yield abs(x), graph.edge_costs(x)
        if len(violated := _violated(graph, y, d, rng, clock)):
            program.add(violated)
        elif graph.w @ d < r * (graph.b @ y):
            r = float(graph.w @ d / (graph.b @ y))
            yield y, d


def _violated(graph: Graph, y: Array, d: Array, rng: np.random.Generator, clock: Clock) -> Walks:
    """Rows that (y, d) violates. The thorough search runs only if the quick one finds few."""
    batches = []
    for cycles in short_cycles(graph, y, d, 1e-3, rng):
        top = cycles.each(np.maximum, y[cycles.stops])
        batches.append(cycles.shared(y[cycles.stops] >= top[cycles.owner] - VIOLATION / 4))
        clock.check()
    if sum(map(len, batches)) < 10:
        batches.append(shortest_walks(graph, y, d, rng, clock))
    return Walks.joined(batches)


def _first_witness(graph: Graph) -> Array:
    """A spanning forest's two-colouring, which is perfect on every bipartite component."""
    if graph.directed:
        raise ValueError("the odd-walk program is for undirected graphs")
    x = round_to_witness(graph, np.ones(graph.n), 1 / (1 + graph.w / graph.w.max()))
    return x


def search(graph: Graph, *, start: Bracket | None = None, clock: Clock | None = None) -> Bracket:
    """Bracket β_b(G) with the odd-walk program.

    It stops when the bracket closes, when the program is solved, or when the clock runs out, and
    returns the best witness and bound so far. Memory stays close to linear in the edges.

    Parameters
    ----------
    graph : Graph
        An undirected graph.
    start : Bracket, optional
        The best bracket known. The result is never worse.
    clock : Clock, optional
        The time limit. A run that it does not cut short is deterministic.

    Examples
    --------
    >>> import networkx as nx
    >>> from bipnb.core.convert import as_graph
    >>> found = search(as_graph(nx.petersen_graph()))
    >>> print(f"{found.lower:.4f} {found.upper:.4f} {found.closed}")
    0.2000 0.2000 True
    """
    if start is None or graph.directed:
        x = _first_witness(graph)
        start = Bracket(x, float(graph.ratio(x)))
    run = _Search(graph, start, clock or Clock())
    with suppress(OutOfTime):
        run.stages()
    return run.best


class _Search:
    """The best bracket so far, and ``ceiling``, a value that the program does not exceed."""

    def __init__(self, graph: Graph, start: Bracket, clock: Clock) -> None:
        self.graph, self.best, self.clock = graph, start, clock
        self.ceiling = start.upper

    @property
    def finished(self) -> bool:
        return self.best.closed or self.ceiling * _NEARLY**2 <= self.best.lower

    def offer_witness(self, x: Array) -> None:
        self.best = self.best.tightened(Bracket(x, float(self.graph.ratio(x))))
        self.ceiling = min(self.ceiling, self.best.upper)

    def offer_proof(self, proof: OddWalkCertificate) -> None:
        best = self.best
        self.best = best.tightened(Bracket(best.x, best.upper, proof.bound(self.graph), proof))

    def stages(self) -> None:
        """Pack, then patch, with twice the effort each time; in the end, solve everything."""
        graph, limit, rounds = self.graph, _FIRST_REGION, _ROUNDS
        packing = Packing(graph, np.random.default_rng(0))
        while not self.finished and graph.m > _SMALL and limit < 4 * graph.m:
            for _ in range(rounds):
                packing.improve(_OVERSHOOT * self.ceiling, self.clock)
                self.offer_proof(packing.certificate())
            self.offer_witness(round_to_witness(graph, packing.y, packing.d))
            TRACE("packed", self, len(packing.walks), len(packing.walks.stops), packing.y.max(), (packing.y>0).sum())
            r = self.ceiling
            for _ in range(4):
                if self.finished:
                    return
                proved = self.patch(packing, r, limit)
                r = (self.best.lower + (self.ceiling if proved else min(r, self.ceiling))) / 2
            limit, rounds = 2 * limit, rounds + rounds // 2
        if not self.finished:
            program = self.solve(Region(graph, np.ones(graph.n, dtype=bool)), packing.walks, self.ceiling)
            everything = Region(graph, np.ones(graph.n, dtype=bool))
            walks, z = everything.patched(packing.walks, packing.z, program.walks, program.z)
            if not self.finished:
                self.offer_proof(feed(graph, walks, z, self.ceiling * _NEARLY, 36, self.clock)[0])

    def patch(self, packing: Packing, r: float, limit: int) -> bool:
        """Try to prove r by solving the program on a region of at most ``limit`` edges."""
        graph, inside = self.graph, np.zeros(self.graph.n, dtype=bool)
        walks, z = packing.walks, packing.fitted()
        known = Walks.none()
        while (r := min(r, self.ceiling)) * _NEARLY**2 > self.best.lower:
            bits = 36 if r == self.ceiling else 12
            proof, hungry = feed(graph, walks, z, r * _NEARLY, bits, self.clock)
            TRACE("fed", self, r, inside.sum(), hungry.sum(), limit)
            if not hungry.any():
                self.offer_proof(proof)
                return True
            if inside[hungry].all():
                return False
            inside = inside | hungry
            region = Region(graph, inside)
            if region.graph.m > limit:
                return False
            program = self.solve(region, walks, min(self.ceiling, r * 1.01))
            walks, z = region.patched(walks, z, program.walks, program.z)
        return False

    def solve(self, region: Region, known: Walks, r: float) -> Program:
        """Solve the program on a region, starting from those known walks that lie in it."""
        program = Program(region.graph)
        program.add(region.own(known))
        for y, d in _descend(program, r, self.clock):
            self.offer_witness(region.extended(round_to_witness(region.graph, y, d)))
            self.ceiling = min(self.ceiling, float(region.graph.w @ d / (region.graph.b @ y)))
        TRACE("solved", self, region.graph.m, program._solves, len(program.walks))
        return program
