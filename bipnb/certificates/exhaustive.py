"""Lower bounds whose only proof is a complete search. Checking one means searching again."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bipnb.certificates._base import ROUND_DOWN, Certificate, require
from bipnb.core._milp import minimise
from bipnb.core.graph import Graph

__all__ = ["BranchAndBoundCertificate", "EnumerationCertificate"]

MOST_ENUMERATED = 12


@dataclass(frozen=True, repr=False)
class EnumerationCertificate(Certificate):
    """The graph is so small that every tripartition can be tried."""

    kind = "enumeration"

    def bound(self, graph: Graph) -> float:
        require(graph.n <= MOST_ENUMERATED, "the graph is too large to enumerate")
        front, back = (
            np.array(list(itertools.product((0, 1, -1), repeat=size)), dtype=np.int8)
            for size in (graph.n // 3, graph.n - graph.n // 3)
        )
        batches = (np.hstack([np.tile(row, (len(back), 1)), back]) for row in front)
        return ROUND_DOWN * float(min(graph.ratio(x[x.any(axis=1)]).min() for x in batches))


@dataclass(frozen=True, repr=False)
class BranchAndBoundCertificate(Certificate):
    """The claim that ``q·cost(x) - p·b(x) ≥ floor`` for every x, where ``floor ≤ 0``.

    It is checked by an integer program other than the one that found it, so it is as
    trustworthy as HiGHS is. With small whole weights ``floor`` is 0, and β_b(G) ≥ p/q.
    """

    kind = "branch and bound"

    p: float
    q: float
    floor: float

    def claim(self, graph: Graph) -> float:
        """The lower bound, if the claim is true."""
        return ROUND_DOWN * max(0.0, (self.p + self.floor / float(graph.b.min())) / self.q)

    def bound(self, graph: Graph) -> float:
        numbers = np.array([self.p, self.q, -self.floor])
        require(np.isfinite(numbers).all() and numbers.min() >= 0 < self.q, "it is malformed")
        # A vertex in L or R pays its degree, and an edge that is satisfied earns 2w back.
        ways = graph.m if graph.directed else 2 * graph.m
        one, other = (ends[:ways] for ends in graph.cover())
        per_vertex = np.tile(self.q * graph.degree - self.p * graph.b, 2)
        cost = np.append(per_vertex, -2 * self.q * np.tile(graph.w, 2)[:ways])
        side, satisfied = sparse.identity(2 * graph.n, format="csr"), sparse.identity(ways)
        exclusive = side[: graph.n] + side[graph.n :]
        rows = sparse.bmat([[-side[one], satisfied], [-side[other], satisfied], [exclusive, None]])
        at_most = np.append(np.zeros(2 * ways), np.ones(graph.n))
        _, floor = minimise(cost, rows, at_most, 2 * graph.n)
        require(floor >= self.floor, "a smaller ratio exists")
        return self.claim(graph)
