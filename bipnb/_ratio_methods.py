"""Which searches each method of :func:`bipnb.bipartiteness_ratio` runs, and in what order."""

from contextlib import suppress

import numpy as np

from bipnb import ratio
from bipnb.certificates import Bracket
from bipnb.certificates.exhaustive import MOST_ENUMERATED
from bipnb.core._clock import Clock, OutOfTime
from bipnb.core._types import Array
from bipnb.core.graph import Graph
from bipnb.directed import _auto, embedding, overlap
from bipnb.uncut._anneal import Annealer
from bipnb.uncut._spins import couplings
from bipnb.undirected import flowcut, game, oddwalks, spectral

METHODS = ("auto", "paper", "spectral", "lp", "flow", "exact")

INSTANT_VERTICES = 9  # enumeration takes milliseconds
QUICK_EDGES = 45  # the integer program takes a fraction of a second
FLOW_SECONDS_PER_EDGE = 3e-6  # a max-flow cannot be stopped, so none is begun with less left


def solve(graph: Graph, method: str, *, seed: int | None, clock: Clock) -> Bracket:
    """Bracket β_b(G). Every method returns at once if some component has ratio 0."""
    if method == ("spectral" if graph.directed else "flow"):
        wanted, other = ("undirected", "flow") if graph.directed else ("directed", "spectral")
        raise ValueError(f'method="{method}" is for {wanted} graphs; use "{other}" or "auto"')
    start = ratio.first_guess(graph)
    if start.closed:
        return start
    if method == "exact" or (method == "auto" and graph.n <= INSTANT_VERTICES):
        return _exact(graph, clock)
    if method == "auto":
        best = (_directed if graph.directed else _undirected)(graph, start, seed, clock)
        small = graph.n <= MOST_ENUMERATED or graph.m <= QUICK_EDGES
        return best.tightened(_exact(graph, clock)) if small and not best.closed else best
    if graph.directed:
        if method == "flow":
            return overlap.search(graph, clock=clock)
        return embedding.search(graph, seed=seed, clock=clock)
    if method == "spectral":
        return spectral.trevisan(graph)
    if method == "lp":
        return oddwalks.search(graph, clock=clock)
    return game.search(graph, start=start, seed=seed, clock=clock)


def _exact(graph: Graph, clock: Clock) -> Bracket:
    if graph.n <= MOST_ENUMERATED:
        return ratio.by_enumeration(graph)
    return ratio.by_integer_program(graph, clock=clock)


def _directed(graph: Graph, start: Bracket, seed: int | None, clock: Clock) -> Bracket:
    return _auto.best(graph, seed=seed, clock=clock).tightened(start)


def _undirected(graph: Graph, best: Bracket, seed: int | None, clock: Clock) -> Bracket:
    """Each stage may use a share of the time left, so that a slow one cannot starve the next."""
    rng, one_flow = np.random.default_rng(seed), FLOW_SECONDS_PER_EDGE * graph.m

    def improved(x: Array) -> Bracket:
        if not clock.expired(needing=one_flow):
            x = flowcut.improve(graph, x, clock=clock.share(0.3))
        return Bracket(x, float(graph.ratio(x)))

    with suppress(OutOfTime):
        clock.check()
        found = spectral.trevisan(graph, clock=clock)
        best = found.tightened(best)
        if not best.closed:
            best = best.tightened(improved(found.x))
    if not best.closed and not clock.expired():
        with suppress(OutOfTime):
            best = best.tightened(improved(_annealed_cut(graph, rng, clock)))
    if not best.closed and not clock.expired():
        best = oddwalks.search(graph, start=best, clock=clock.share(0.8))
    if best.closed or clock.expired(needing=2 * one_flow):
        return best
    return game.search(graph, start=best, rules=game.TWO_SIDED, seed=rng, clock=clock)


def _annealed_cut(graph: Graph, rng: np.random.Generator, clock: Clock) -> Array:
    """On a dense network, the best witness is often a part of a good cut of the whole graph."""
    J, stage = couplings(graph), clock.share(0.3)
    if not J.nnz:
        return np.ones(graph.n, dtype=np.int8)
    return Annealer.of(J, rng, stage).run(min(0.01 + 1e-5 * graph.m, clock.limit / 30), rng, stage)
