"""The default for digraphs: cheap methods first, stopping once the bracket closes."""

import numpy as np

from bipnb.certificates import Bracket
from bipnb.core._clock import Clock
from bipnb.core._types import Seed
from bipnb.core.graph import Graph
from bipnb.directed import embedding, overlap
from bipnb.directed._polish import polish


def best(graph: Graph, *, seed: Seed, clock: Clock) -> Bracket:
    """The flow's bracket, tightened by local search and, on a small digraph, by LP_dir."""
    rng = np.random.default_rng(seed)
    found = polish(graph, overlap.search(graph, clock=clock), rng, clock)
    if found.closed or graph.m > embedding.MOST_ARCS or clock.expired():
        return found
    relaxed = embedding.search(graph, seed=rng, clock=clock)
    improved = relaxed.upper < found.upper
    found = found.tightened(relaxed)
    return polish(graph, found, rng, clock) if improved else found
