"""The default for digraphs: cheap methods first, stopping once the bracket closes."""

import numpy as np

from bipnb.certificates import Bracket
from bipnb.core._clock import Clock
from bipnb.core._types import Seed
from bipnb.core.graph import Graph
from bipnb.directed import embedding, overlap
from bipnb.directed._polish import polish

_MOST_LP_ARCS = 2_500  # the LP takes a few seconds here, and rarely adds much to the flow's bound


def best(graph: Graph, *, seed: Seed, clock: Clock) -> Bracket:
    """The flow's bracket, tightened by local search and, on a small digraph, by LP_dir."""
    rng = np.random.default_rng(seed)
    found = polish(graph, overlap.search(graph, clock=clock), rng, clock)
    if found.closed or graph.m > _MOST_LP_ARCS or clock.expired():
        return found
    relaxed = embedding.search(graph, seed=rng, clock=clock)
    improved = relaxed.upper < found.upper
    found = found.tightened(relaxed)
    return polish(graph, found, rng, clock) if improved else found
