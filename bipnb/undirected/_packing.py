"""A rough solution of the odd-walk dual, for graphs too large for the simplex method.

Give every vertex an aim, ``r · b_i``. Its *hunger* ``y_i`` is the fraction of that aim which it
lacks, and an edge's *overload* ``d_e`` is the fraction by which its load exceeds its weight.
Gradient descent on the sum of their squares raises the weight of a walk exactly when
``d(W) < 2 y``. So (y, d) behaves like a solution of the linear program, and the walks that are
worth adding are its violated rows.
"""

import numpy as np
from scipy import sparse

from bipnb.certificates.walks import OddWalkCertificate
from bipnb.core._clock import Clock
from bipnb.core._types import Array
from bipnb.core.graph import Graph
from bipnb.undirected._separation import short_cycles
from bipnb.undirected._walks import Walks, flow_rows

DESCENT_STEPS = 30  # between one search for cycles and the next
BLUR = 0.15  # what an edge adds to the length of a cycle, as a fraction of the worst hunger
POOL_STEPS = 8  # the most steps of walks that are kept, for each edge and vertex


class Packing:
    """Odd cycles with weights ``z`` and a flow, improved a round at a time."""

    def __init__(self, graph: Graph, rng: np.random.Generator) -> None:
        self.graph, self.rng = graph, rng
        self.walks, self.z = Walks.none(), np.zeros(0)
        self.y, self.d = np.ones(graph.n), np.zeros(graph.m)
        self.supplied = 0.0  # the share of b(V) that reaches vertices which want it
        self._flows = np.zeros(2 * graph.m)  # forwards, then backwards
        self._flow_rows = flow_rows(graph)
        self._blur = BLUR * np.sqrt(np.median(graph.w) / graph.w).clip(0.1, 100)

    def improve(self, r: float, clock: Clock) -> None:
        """Add cycles that the hungry vertices could use, and adjust all the weights."""
        graph, batches = self.graph, [self.walks]
        for cycles in short_cycles(graph, self.y, self.d, self._blur * self.y.max(), self.rng):
            hunger = self.y[cycles.stops]
            hunger /= cycles.each(np.maximum, hunger)[cycles.owner]
            cycles = cycles.shared(hunger**4 * graph.b[cycles.stops])
            batches.append(cycles.only(cycles.slack(self.y, self.d) < 0))
            clock.check()
        self.walks = Walks.joined(batches)
        self.z = np.append(self.z, np.zeros(len(self.walks) - len(self.z)))
        self._descend(r, clock)
        self._prune()
        self.supplied = r * (1 - float(np.average(self.y, weights=graph.b)))

    def _descend(self, r: float, clock: Clock) -> None:
        """Nesterov's method, with a step for each walk that is safe however they overlap."""
        graph, walks = self.graph, self.walks
        rows = sparse.vstack([self._flow_rows, walks.rows(graph)], format="csr")
        limit = np.append(-r * graph.b, graph.w)
        scale = 1 / abs(limit)
        size = np.concatenate([graph.w, graph.w, walks.each(np.minimum, graph.w[walks.edges])])
        magnitudes, columns = abs(rows), rows.T
        step = size / (magnitudes @ (scale * (magnitudes.T @ size)))
        now = ahead = np.append(self._flows, self.z)
        for k in range(DESCENT_STEPS):
            excess = np.maximum(columns @ ahead - limit, 0) * scale
            before, now = now, np.maximum(ahead - step * (rows @ excess), 0)
            ahead = now + k / (k + 3) * (now - before)
            if clock.expired():
                break
        self._flows, self.z = np.split(now, [2 * graph.m])
        self._flows = np.maximum(np.append(self.flow, -self.flow), 0)
        self.y, self.d = np.split(np.maximum(columns @ now - limit, 0) * scale, [graph.n])

    def _prune(self) -> None:
        order = np.argsort(-self.z, kind="stable")
        room = POOL_STEPS * (self.graph.m + self.graph.n)
        keep = self.z > 0
        keep[order[np.cumsum(self.walks.sizes[order]) > room]] = False
        self.walks, self.z = self.walks.only(keep), self.z[keep]

    @property
    def flow(self) -> Array:
        """The net flow on each edge."""
        return np.subtract(*np.split(self._flows, 2))

    @property
    def promise(self) -> float:
        """The ratio of overload to hunger, which is a little above what a max-flow can prove."""
        hunger = float(self.graph.b @ self.y)
        return float(self.graph.w @ self.d) / hunger if hunger else np.inf

    def fitted(self) -> Array:
        """The weights, each scaled so that the fullest edge of its walk is just full."""
        congestion = (self.walks.load(self.z, self.graph.m) + abs(self.flow)) / self.graph.w
        return self.z / self.walks.each(np.maximum, congestion[self.walks.edges]).clip(min=0.5)

    def certificate(self) -> OddWalkCertificate:
        """The packing as it stands. It proves something once every vertex has some supply."""
        return self.walks.certificate(self.z, self.flow)
