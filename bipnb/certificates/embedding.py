"""The cut-matching game's proof: a graph H that is far from bipartite, routed inside G."""

from dataclasses import dataclass

import numpy as np

from bipnb.certificates._base import ROUND_DOWN, Certificate, require
from bipnb.core._linalg import is_floor
from bipnb.core._maxflow import integers
from bipnb.core._types import Array
from bipnb.core.graph import Graph
from bipnb.core.paths import demand_graph

__all__ = ["GameCertificate"]


@dataclass(frozen=True, eq=False, repr=False)
class GameCertificate(Certificate):
    """If H embeds in G with congestion c, and λ is below its spectrum, then β_b(G) ≥ λ/(2c).

    Along the walk that stands for an edge of H, what that edge pays is at most what the edges
    of the walk pay together. So every x costs at most c times as much in H as in G, and in H its
    ratio is at least λ/2. Nothing here depends on how the flows were chosen.

    Attributes
    ----------
    H : Graph
        The demand graphs of the flows, one after another.
    flows : tuple of ndarray
        For each round, an integer flow on the edges of G′.
    unit : float
        The weight of one unit of flow.
    eigenvalue : float
        A number λ that no eigenvalue of ``H.form()`` is below.
    """

    kind = "cut-matching game"

    H: Graph
    flows: tuple[Array, ...]
    unit: float
    eigenvalue: float
    iterative: bool = False

    def congestion(self, graph: Graph) -> float:
        """The largest load on an edge, over all rounds and both its copies, per unit of weight."""
        load = np.zeros(2 * graph.m)
        for flow in self.flows:
            load += abs(flow.astype(float))
        return float(((load[: graph.m] + load[graph.m :]) * self.unit / graph.w).max())

    def bound(self, graph: Graph) -> float:
        require(not graph.directed, "the game is played on undirected graphs")
        require(0 < self.unit < np.inf, "the unit of flow is not a positive number")
        require(self.H.n == graph.n and np.allclose(self.H.b, graph.b, 1e-13, 0), "H has another b")
        done = 0
        for flow in self.flows:
            require(flow.shape == (2 * graph.m,), "a flow does not fit the graph's edges")
            require(flow.dtype.kind in "iO", "a flow is not in whole numbers")
            routed = demand_graph(graph, integers(flow), self.unit)
            for name in ("u", "v", "w", "sign"):
                claimed = getattr(self.H, name)[done : done + routed.m]
                require(np.array_equal(claimed, getattr(routed, name)), "the flows do not route H")
            done += routed.m
        require(done == self.H.m > 0, "the flows do not route H")
        holds = is_floor(self.H.form(), self.eigenvalue, self.iterative)
        require(holds, "H has a smaller eigenvalue than the one claimed")
        return ROUND_DOWN * self.eigenvalue / (2 * self.congestion(graph))
