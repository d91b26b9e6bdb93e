"""The methods of :func:`bipnb.min_uncut`."""

import math

import numpy as np

from bipnb.certificates import Bracket
from bipnb.certificates.uncut import DegreeBound
from bipnb.core._clock import Clock
from bipnb.core._types import Array
from bipnb.core.graph import Graph
from bipnb.directed import embedding
from bipnb.uncut._auto import UNLIMITED, Search
from bipnb.uncut._bounds import Proofs, eigenvalue_bound
from bipnb.uncut._packing import greedy_packing
from bipnb.uncut.recursion import Layer, recursive_bipart
from bipnb.undirected import game
from bipnb.undirected.spectral import trevisan

METHODS = ("auto", "paper", "spectral", "exact")
MOST_EDGES = 2000  # for "exact"


def solve(
    graph: Graph, method: str, *, seed: int | None, clock: Clock
) -> tuple[Bracket, tuple[Layer, ...]]:
    """Bracket the least uncut weight of a graph without isolated vertices, with b its degrees.

    Only ``"paper"`` and ``"spectral"`` have layers, since only their cut is the recursion's own.
    """
    if method == "auto":
        search = Search(graph, seed, clock, UNLIMITED if math.isinf(clock.limit) else clock.limit)
        search.run()
        return search.bracket(), ()
    if method == "exact":
        return _exact(graph, seed, clock), ()
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(map(repr, METHODS))}, not {method!r}")
    if method == "spectral" and graph.directed:
        raise ValueError('method="spectral" is for undirected graphs; use "auto" or "paper"')
    rng = np.random.default_rng(seed)

    def oracle(rest: Graph) -> Bracket:
        if method == "spectral":
            return trevisan(rest)
        search = embedding.search if rest.directed else game.search
        return search(rest, seed=int(rng.integers(2**63)), clock=Clock())

    x, layers = recursive_bipart(graph, oracle, clock=clock)
    return _with_cheap_bound(graph, x), layers


def _with_cheap_bound(graph: Graph, x: Array) -> Bracket:
    proofs, upper = Proofs(graph), float(graph.cost(x) / 2)
    if graph.directed:
        proofs.add(DegreeBound())
    elif upper:
        proofs.add(greedy_packing(graph, x, 1.0, Clock()))
        proofs.add(eigenvalue_bound(graph, proofs.part, x, math.inf, Clock())[0])
    return Bracket(x, upper, proofs.lower, proofs.certificate)


def _exact(graph: Graph, seed: int | None, clock: Clock) -> Bracket:
    """A short run of "auto", and then an exhaustive search of whatever that left open."""
    if graph.m > MOST_EDGES:
        raise ValueError(
            f'method="exact" takes at most {MOST_EDGES} edges, not {graph.m};'
            ' method="auto" takes any number, and often proves its cut optimal'
        )
    search = Search(graph, seed, clock, min(clock.limit / 3, 3.0))
    search.run()
    search.eliminate(5.0, clock)
    search.branch()
    return search.bracket()
