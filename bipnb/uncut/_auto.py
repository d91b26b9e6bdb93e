"""``method="auto"``: a quick cut, bounds, and annealing until cut and bound meet.

Every stage is given an amount of *work*, counted in seconds of a nominal machine and worked out
from the graph's size and the time limit alone. So the same seed gives the same result, and the
clock steps in only on a machine that is slower than that.
"""

import time
from contextlib import suppress
from functools import cached_property

import numpy as np

from bipnb.certificates import Bracket
from bipnb.certificates._base import TOLERANCE
from bipnb.certificates.uncut import (
    DegreeBound,
    ExhaustiveSearch,
    OddCyclePacking,
    rounding,
)
from bipnb.core._clock import Clock, OutOfTime
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph
from bipnb.ratio import bipartite_components
from bipnb.uncut._anneal import Annealer
from bipnb.uncut._bounds import Proofs, eigenvalue_bound, eigenvalue_price, lanczos_price
from bipnb.uncut._exact import by_elimination, by_integer_program, elimination_order
from bipnb.uncut._local import crossover, degree_rule, greedy, heaviest_forest, single_flips
from bipnb.uncut._packing import best_packing, greedy_packing, incidence
from bipnb.uncut._spins import Kernel, couplings, to_cut, to_spins
from bipnb.uncut.recursion import recursive_bipart
from bipnb.undirected.spectral import trevisan

UNLIMITED = 30.0  # the work to plan for when there is no time limit
SET_UP = 3e-6  # the work, for each edge, of the steps that are always taken


class Search:
    """The best cut and the proofs found so far, and the stages that improve them."""

    _kernel: Kernel | None = None
    _annealer: Annealer | None = None

    def __init__(self, graph: Graph, seed: int | None, clock: Clock, work: float) -> None:
        start = time.monotonic()
        self.graph, self.clock, self.rng = graph, clock, np.random.default_rng(seed)
        self.work = max(work - SET_UP * graph.m, work / 4)  # what is left to share out
        self.packing = OddCyclePacking((), np.zeros(0))
        if graph.directed:
            self.x = degree_rule(graph)
            self.proofs.add(DegreeBound())
        elif not (x := bipartite_components(graph)).all():
            self.x = np.where(x == 0, greedy(self.J, self.rng), x)
        else:
            self.x = x
        # How long a few passes over the edges take here and now: no step is begun with less left.
        self.pace = time.monotonic() - start

    @cached_property
    def J(self) -> Sparse:
        return couplings(self.graph)

    @cached_property
    def proofs(self) -> Proofs:
        return Proofs(self.graph)

    @property
    def upper(self) -> float:
        return float(self.graph.cost(self.x) / 2)

    def within(self, tolerance: float) -> bool:
        """Whether the cut is proved to be within this fraction of the best."""
        return self.upper <= self.proofs.lower * (1 + tolerance)

    def bracket(self) -> Bracket:
        """The answer as it stands."""
        return Bracket(self.x, self.upper, self.proofs.lower, self.proofs.certificate)

    def offer(self, x: Array) -> None:
        """Take whatever is better in another cut."""
        graph, cuts = self.graph, [self.x, x]
        if not self.clock.expired(self.pace):
            spins = crossover(self.J, *(to_spins(graph, cut) for cut in cuts))
            cuts.append(to_cut(graph, spins))
        self.x = min(cuts, key=graph.cost)

    def run(self) -> None:
        """Cheap things first, and nothing more once the cut is proved optimal."""
        first = [self.forest, self.spectral, self.eigenvalues, self.glance, self.cycles]
        for stage in *([self.glance] if self.graph.directed else first), self.narrow, self.anneal:
            # Elimination is quick, and sees light edges beside weights a billion times heavier.
            tolerance = 2 * rounding(self.graph) if stage == self.narrow else TOLERANCE
            if not self.within(tolerance) and not self.clock.expired(self.pace):
                stage()
        if not self.within(TOLERANCE):
            self.flips()

    def forest(self) -> None:
        self.offer(heaviest_forest(self.J))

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
        graph, clock = self.graph, self.clock.share(0.4)
        work = min(0.25 * self.work, 0.05 * self.work + 1.1 * lanczos_price(graph.m))
        proof, signs = eigenvalue_bound(graph, self.proofs.part, self.x, work, clock)
        if proof.eigenvalues.any():
            self.work -= min(work, eigenvalue_price(graph.n, graph.m))
            self.proofs.add(proof)
            self.offer(signs)

    def glance(self) -> None:
        """A short run of annealing, since the bounds that follow need a good cut."""
        if 0.04 * self.work > 3e-6 * self.graph.m:
            self._anneal(0.04, self.clock.share(0.3))
            self.flips()

    def cycles(self) -> None:
        graph, proofs, clock = self.graph, self.proofs, self.clock.share(0.5)
        if proofs.lower >= graph.w @ np.where(graph.u == graph.v, 1, 1 / 3):
            return  # any other cycle has three edges, so no packing could do better
        if self.work < 1e-5 * graph.m:
            return  # there is time for only a few of the cycles that a useful bound needs
        self.packing = greedy_packing(graph, self.x, 0.08 * self.work, clock)
        proofs.add(self.packing)
        self.work -= min(0.08 * self.work, 2e-5 * graph.m)
        near = self.packing.amounts.sum() > 0.8 * self.upper  # so a full proof may be in reach
        work = min((0.3 if near else 0.05) * self.work, 0.1 + 2e-3 * graph.m)
        if not self.within(TOLERANCE) and work > 2e-5 * graph.m:
            self.packing = best_packing(graph, self.x, self.packing, work, clock)
            proofs.add(self.packing)
            self.work -= 0.6 * work

    def narrow(self) -> None:
        self.eliminate(min(0.05 * self.work, 0.3 + 1e-4 * self.graph.m), self.clock.share(0.5))

    def eliminate(self, work: float, clock: Clock) -> None:
        """Solve exactly those components that elimination can, for as long as the work lasts."""
        graph, x, orders = self.graph, self.x.copy(), {}
        part, unsettled = self._unsettled(2 * rounding(graph))
        values = np.zeros(part.max() + 1)
        with suppress(OutOfTime):
            for k in unsettled:
                if (work := work - 1e-4 - 3e-8 * (graph.n + graph.m)) < 0:
                    break
                component = graph.induced(part == k)
                order, price = elimination_order(component, work)
                if order:
                    x[part == k] = best = by_elimination(component, order, clock)
                    values[k], orders[k], work = component.cost(best) / 2, order, work - price
        if orders:
            self.x = x
            self.proofs.add(ExhaustiveSearch(values, orders))

    def branch(self) -> None:
        """Hand each component that is still open to the integer program."""
        graph, cycles = self.graph, self.packing.cycles
        part, unsettled = self._unsettled(TOLERANCE)
        values, uses = np.zeros(part.max() + 1), incidence(graph, cycles)
        for k in unsettled:
            if self.clock.expired():
                break
            inside, own = part == k, uses[:, part[graph.u] == k]
            own = own[np.diff(own.indptr) > 0]
            found = by_integer_program(graph.induced(inside), self.x[inside], own, self.clock)
            self.x[inside], values[k] = found
        self.proofs.add(ExhaustiveSearch(values, {}, cycles))

    def _unsettled(self, tolerance: float) -> tuple[Array, list[int]]:
        """Each vertex's component, and those where cut and bound differ, smallest first."""
        graph, part = self.graph, self.proofs.part
        paid = np.bincount(part[graph.u], graph.w * graph.edge_costs(self.x)) / 2
        unsettled = np.flatnonzero(paid > self.proofs.shares * (1 + tolerance))
        return part, unsettled[np.argsort(np.bincount(part)[unsettled], kind="stable")].tolist()

    def anneal(self) -> None:
        if not self.clock.expired(2.5 * self.pace):
            reserve = 1.3 * self.pace / max(self.clock.remaining, 1e-9)
            self._anneal(0.6, self.clock.share(0.97 - reserve))

    def flips(self) -> None:
        if not self.clock.expired(self.pace / 2):
            spins = single_flips(self.J, to_spins(self.graph, self.x), self.rng, self.clock)
            self.x = min(self.x, to_cut(self.graph, spins), key=self.graph.cost)

    def _anneal(self, share: float, clock: Clock) -> None:
        with suppress(OutOfTime):
            if self._kernel is None:
                self._kernel = Kernel.of(self.J, self.rng, clock.share(0.7))
            spins = np.ones(len(self._kernel.kept), dtype=np.int8)
            if self._kernel.J.nnz:
                self._annealer = self._annealer or Annealer.of(self._kernel.J, self.rng, clock)
                enough = 0.05 + 5e-5 * len(spins) ** 2  # more would seldom find a better cut
                spins = self._annealer.run(share * min(self.work, enough), self.rng, clock)
            self.offer(to_cut(self.graph, self._kernel.lift(spins)))
