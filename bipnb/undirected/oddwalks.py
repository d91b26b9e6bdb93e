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
from bipnb.ratio import first_guess
from bipnb.undirected import flowcut, spectral
from bipnb.undirected._feeding import Region, feed
from bipnb.undirected._packing import Packing
from bipnb.undirected._separation import VIOLATION, short_cycles, shortest_walks
from bipnb.undirected._simplex import Program
from bipnb.undirected._walks import Walks

__all__ = ["Relaxation", "relax", "round_to_witness", "search"]

_REGION_STEP = 100  # edges: how much larger a region may be at each stage
_MOST_ROUNDS = 12  # of packing in one stage
_OVERSHOOT = 1.3  # the packing aims this much too high, so that it has supply to spare
_TARGETS = (0.3, 0.7, 0.9, 0.95, 0.98, 0.995)  # lesser targets, as fractions of a packing's promise
_NEARLY = 1 - 2e-7  # of a target: what is left after rounding, and still closes a bracket
_SECONDS_PER_EDGE = 1e-6  # of the longest step between two looks at the clock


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
    _require_undirected(graph)
    x = first_guess(graph).x
    y, d, program = abs(x), graph.edge_costs(x), Program(graph)
    for y, d in _descend(program, float(graph.ratio(x)), Clock()):
        x = min(x, round_to_witness(graph, y, d), key=graph.ratio)
    y, d = y / (graph.b @ y), d / (graph.b @ y)
    return Relaxation(
        y, d, float(graph.w @ d), x, program.walks.certificate(program.z, program.flow)
    )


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


def _require_undirected(graph: Graph) -> None:
    if graph.directed:
        raise ValueError("the odd-walk program is for undirected graphs")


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
    _require_undirected(graph)
    clock, reserve = clock or Clock(), _SECONDS_PER_EDGE * graph.m
    if start is not None and (start.closed or clock.expired(needing=reserve)):
        return start
    best = first_guess(graph) if start is None else start.tightened(first_guess(graph))
    if best.closed or clock.expired(needing=reserve):
        return best
    run = _Search(graph, best, clock.share(1 - reserve / max(clock.remaining, reserve)))
    with suppress(OutOfTime):
        run.stages()
    return run.best


class _Search:
    """The best bracket so far, and ``ceiling``, a value that the program does not exceed."""

    def __init__(self, graph: Graph, start: Bracket, clock: Clock) -> None:
        self.graph, self.best, self.clock = graph, start, clock
        # Any walk but a loop has three steps or more, so y = 1 and d = 2/3 are feasible.
        d = np.where(graph.u == graph.v, 1 + graph.sign, 2 / 3)
        self.ceiling = min(start.upper, float(graph.w @ d / graph.b.sum()))

    def proved(self, r: float) -> bool:
        return min(r, self.ceiling) * _NEARLY**2 <= self.best.lower

    def offer_witness(self, x: Array) -> None:
        self.best = self.best.tightened(Bracket(x, float(self.graph.ratio(x))))
        self.ceiling = min(self.ceiling, self.best.upper)

    def offer_proof(self, proof: OddWalkCertificate) -> None:
        best = self.best
        self.best = best.tightened(Bracket(best.x, best.upper, proof.bound(self.graph), proof))

    def stages(self) -> None:
        """Pack, then patch, with more effort each time, until a region may be the whole graph."""
        graph, clock = self.graph, self.clock
        packing, aim = Packing(graph, np.random.default_rng(0)), np.inf
        for stage in clock.track(range(1, graph.m // _REGION_STEP + 3), "odd walks"):
            if self.proved(self.ceiling):
                return
            for _ in range(min(2 * stage, _MOST_ROUNDS)):
                packing.improve(min(aim, _OVERSHOOT * self.ceiling), clock)
            self.offer_proof(packing.certificate())
            clock.check()
            self.offer_witness(round_to_witness(graph, packing.y, packing.d))
            with suppress(OutOfTime):  # there may be time to pack, though not for a max-flow
                self.raise_bound(packing, stage)
            if stage >= 3:  # once the promise can be trusted, a nearer aim gives a finer packing
                aim = max(1.12 * packing.promise, self.best.lower, self.ceiling / 4)

    def raise_bound(self, packing: Packing, stage: int) -> None:
        """Try for the ceiling if there is hope of it, and then for lesser targets in turn."""
        limit = stage * _REGION_STEP
        if packing.supplied > 0.8 * self.ceiling or stage % 4 == 0 or limit >= self.graph.m:
            self.patch(packing, self.ceiling, limit)
        for part in _TARGETS:
            r = part * min(packing.promise, self.ceiling)
            self.patch(packing, r, limit)
            if not self.proved(0.999 * r):
                return

    def patch(self, packing: Packing, r: float, limit: int) -> None:
        """Try to prove r, by solving the program on a growing region of up to ``limit`` edges."""
        graph, inside = self.graph, np.zeros(self.graph.n, dtype=bool)
        walks, z = packing.walks, packing.fitted()
        while not self.proved(r):
            r = min(r, self.ceiling)
            exacting = r == self.ceiling
            proof, hungry = feed(graph, walks, z, r * _NEARLY, 36 if exacting else 12, self.clock)
            if inside[hungry].all():  # either all are fed, or rounding errors are in the way
                self.offer_proof(proof)
                return
            inside = inside | hungry
            region = Region(graph, inside)
            if region.links > limit:
                return
            program = self.solve(region, walks, min(r * 1.01, self.ceiling))
            walks, z = region.patched(walks, z, program.walks, program.z)

    def solve(self, region: Region, known: Walks, r: float) -> Program:
        """Solve the program on a region, starting from those known walks that lie in it."""
        program = Program(region.graph)
        program.add(region.own(known))
        for y, d in _descend(program, r, self.clock):
            self.offer_witness(region.extended(round_to_witness(region.graph, y, d)))
            self.ceiling = min(self.ceiling, float(region.graph.w @ d / (region.graph.b @ y)))
        return program
