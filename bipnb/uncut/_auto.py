"""``method="auto"``: a quick cut, bounds, and annealing until cut and bound meet.

Every stage is given an amount of *work*, counted in seconds of a nominal machine and worked out
from the graph's size and the time limit alone. So the same seed gives the same result, and the
clock steps in only on a machine that is slower than that.
"""

from contextlib import suppress
from functools import cached_property

import numpy as np

from bipnb.certificates import Bracket
from bipnb.certificates._base import TOLERANCE
from bipnb.certificates.uncut import (
    DegreeBound,
    ExhaustiveSearch,
    OddCyclePacking,
    UncutCertificate,
)
from bipnb.core._clock import Clock, OutOfTime
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph
from bipnb.ratio import bipartite_components
from bipnb.uncut._anneal import Annealer
from bipnb.uncut._bounds import combined, eigenvalue_bound, eigenvalue_price
from bipnb.uncut._exact import least_uncut
from bipnb.uncut._local import crossover, degree_rule, greedy, single_flips
from bipnb.uncut._packing import best_packing, greedy_packing, incidence
from bipnb.uncut._spins import Kernel, couplings, to_cut, to_spins
from bipnb.uncut.recursion import recursive_bipart
from bipnb.undirected.spectral import trevisan

UNLIMITED = 30.0  # the work to plan for when there is no time limit
TINY = 20  # components with up to this many vertices are enumerated


class Search:
    """The best cut and the proofs found so far, and the stages that improve them."""

    def __init__(self, graph: Graph, seed: int | None, clock: Clock, work: float) -> None:
        self.graph, self.clock, self.work = graph, clock, work
        self.rng = np.random.default_rng(seed)
        self.packing = OddCyclePacking((), np.zeros(0))
        self.proofs: list[UncutCertificate] = []
        self.shares = np.zeros(1)
        self.x = bipartite_components(graph)
        if not self.x.all():
            quick = degree_rule(graph) if graph.directed else greedy(self.J, self.rng)
            self.x = np.where(self.x == 0, quick, self.x)
        if graph.directed:
            self.prove(DegreeBound())

    @cached_property
    def J(self) -> Sparse:
        return couplings(self.graph)

    @property
    def upper(self) -> float:
        return float(self.graph.cost(self.x) / 2)

    @property
    def closed(self) -> bool:
        return bool(self.upper <= self.shares.sum() * (1 + TOLERANCE))

    def bracket(self) -> Bracket:
        """The answer as it stands."""
        certificate, lower = combined(self.graph, self.proofs or [self.packing])
        return Bracket(self.x, self.upper, lower, certificate)

    def prove(self, proof: UncutCertificate) -> None:
        """Keep a proof if it says something new."""
        if ((claim := proof.claim(self.graph)) > self.shares).any():
            self.proofs.append(proof)
            self.shares = np.maximum(self.shares, claim)

    def offer(self, x: Array) -> None:
        """Take whatever is better in another cut."""
        graph, cuts = self.graph, [self.x, x]
        if not self.clock.expired(4e-7 * graph.m):
            spins = crossover(self.J, *(to_spins(graph, cut) for cut in cuts))
            cuts.append(to_cut(graph, spins))
        self.x = min(cuts, key=graph.cost)

    def run(self) -> None:
        """Cheap things first, and nothing more once the cut is proved optimal."""
        stages = [self.spectral, self.eigenvalues, self.glance, self.cycles, self.tiny]
        if self.graph.directed:
            stages = [self.glance, self.tiny]
        for stage in *stages, self.anneal, self.flips:
            if self.closed or self.clock.expired():
                return
            stage()

    def spectral(self) -> None:
        """The recursion over Trevisan's sweep. When its work is spent, one layer takes the rest."""
        work, clock = 0.05 * self.work, self.clock.share(0.2)

        def oracle(rest: Graph) -> Bracket:
            nonlocal work
            work -= 2e-3 + eigenvalue_price(rest.n, rest.m)
            with suppress(OutOfTime):
                if work > 0 and not clock.expired():
                    return trevisan(rest, clock=clock)
            x = greedy(couplings(rest), self.rng)
            return Bracket(x, float(rest.ratio(x)))

        if eigenvalue_price(self.graph.n, self.graph.m) < work:
            self.offer(recursive_bipart(self.graph, oracle)[0])
            self.work -= 0.05 * self.work - max(work, 0)

    def eigenvalues(self) -> None:
        work = min(0.2 * self.work, 0.05 * self.work + 2e-6 * self.graph.m + 0.02)
        proof, signs = eigenvalue_bound(self.graph, self.x, work, self.clock.share(0.4))
        self.work -= min(work, eigenvalue_price(self.graph.n, self.graph.m))
        self.prove(proof)
        self.offer(signs)

    def glance(self) -> None:
        """A short run, since the bounds that follow need a good cut."""
        if 0.04 * self.work > 3e-6 * self.graph.m:
            self._anneal(0.04, self.clock.share(0.3))

    def cycles(self) -> None:
        graph, clock = self.graph, self.clock.share(0.4)
        if self.shares.sum() >= graph.w @ np.where(graph.u == graph.v, 1, 1 / 3):
            return  # any other cycle has three edges, so no packing could do better
        self.packing = greedy_packing(graph, self.x, 0.1 * self.work, clock)
        self.prove(self.packing)
        work = min(0.1 * self.work, 0.2 + 1e-3 * graph.m)
        if not self.closed and work > 2e-5 * graph.m:
            self.packing = best_packing(graph, self.x, self.packing, work, clock)
            self.prove(self.packing)
        self.work *= 0.85

    def tiny(self) -> None:
        self.exhaust(TINY, 0.1 * self.work, self.clock.share(0.5))

    def exhaust(self, largest: int, work: float, clock: Clock) -> None:
        """Solve exactly each component, smallest first, that is small and not yet settled."""
        graph, part, x = self.graph, self.graph.components(), self.x.copy()
        paid, sizes = np.bincount(part[graph.u], graph.w * graph.edge_costs(x)), np.bincount(part)
        unsettled = np.flatnonzero((paid / 2 > self.shares * (1 + TOLERANCE)) & (sizes <= largest))
        cycles = self.packing.cycles if largest > TINY else ()
        uses, values = incidence(graph, cycles), np.zeros(len(sizes))
        for k in unsettled[np.argsort(sizes[unsettled], kind="stable")].tolist():
            work -= 1e-3 + 5e-8 * (graph.n + graph.m) + 3e-9 * 2 ** min(int(sizes[k]), TINY)
            if work < 0 or clock.expired():
                break
            inside, own = part == k, uses[:, part[graph.u] == k]
            own = own[np.diff(own.indptr) > 0]
            x[inside], values[k] = least_uncut(graph.induced(inside), x[inside], own, clock)
        self.x = x
        self.prove(ExhaustiveSearch(values, cycles))

    def anneal(self) -> None:
        self._anneal(0.7, self.clock.share(0.97))

    def flips(self) -> None:
        spins = single_flips(self.J, to_spins(self.graph, self.x), self.rng, self.clock)
        self.x = min(self.x, to_cut(self.graph, spins), key=self.graph.cost)

    @cached_property
    def _kernel(self) -> tuple[Kernel, Annealer | None]:
        self.work = max(self.work - 1.5e-6 * self.graph.m, self.work / 4)
        kernel = Kernel.of(self.J, self.rng, self.clock.share(0.3))
        return kernel, Annealer.of(kernel.J, self.clock.share(0.8)) if kernel.J.nnz else None

    def _anneal(self, share: float, clock: Clock) -> None:
        with suppress(OutOfTime):
            kernel, annealer = self._kernel
            spins = np.ones(len(kernel.kept), dtype=np.int8)
            if annealer:
                enough = 0.02 + 3e-5 * len(spins) ** 2  # more would seldom find a better cut
                spins = annealer.run(share * min(self.work, enough), self.rng, clock)
            self.offer(to_cut(self.graph, kernel.lift(spins)))
            self.flips()
