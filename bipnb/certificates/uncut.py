"""Lower bounds on the uncut weight.

The least uncut weight of a graph is the sum of those of its components, so each certificate
gives every component a share. Shares are rounded up when the weights are whole numbers.
"""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from scipy import sparse

from bipnb.certificates._base import ROUND_DOWN, Certificate, Trivial, require, require_numbers
from bipnb.certificates._least_uncut import by_products, by_tables
from bipnb.core._linalg import is_floor
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph

__all__ = [
    "BestPerComponent",
    "ComponentEigenvalues",
    "DegreeBound",
    "ExhaustiveSearch",
    "NoBound",
    "OddCyclePacking",
    "UncutCertificate",
]

Cycles = tuple[tuple[int, ...], ...]  # each cycle is the numbers of its edges


def rounding(graph: Graph) -> float:
    """The fraction of a bound that is given up, to cover the error of adding m floats."""
    return 1 - ROUND_DOWN + 4 * graph.m * float(np.finfo(float).eps)


class UncutCertificate(Certificate):
    """A proof that every cut leaves some weight uncut in each component."""

    problem = "uncut"

    @abstractmethod
    def _shares(self, graph: Graph, part: Array) -> Array:
        """The bound for each component, before rounding; ``part`` is ``graph.components()``."""

    def _confirm(self, graph: Graph, part: Array) -> None:
        """Make the checks that are too dear for :meth:`_shares`."""

    def claim(self, graph: Graph, part: Array) -> Array:
        """What the certificate says of each component. Only :meth:`bound` checks all of it."""
        shares = self._shares(graph, part) * (1 - rounding(graph))
        if graph.w.max() >= 2**53 or (np.floor(graph.w) < graph.w).any():
            return shares
        step = np.gcd.reduce(graph.w.astype(np.int64))  # it divides every uncut weight
        return np.ceil(shares / step) * step

    def bound(self, graph: Graph) -> float:
        part = graph.components()
        shares = self.claim(graph, part)
        self._confirm(graph, part)
        return float(shares.sum())


class NoBound(UncutCertificate):
    """No uncut weight is negative."""

    kind = Trivial.kind

    def _shares(self, graph: Graph, part: Array) -> Array:
        return np.zeros(part.max() + 1)


@dataclass(frozen=True, eq=False, repr=False)
class ComponentEigenvalues(UncutCertificate):
    """If ``form()`` has no eigenvalue below λ on a component, at least w(E)·λ/2 is uncut there.

    At a cut the quadratic form is 4 times the uncut weight, and the squared norm is 2·w(E).
    """

    kind = "eigenvalue of each component"

    eigenvalues: Array
    iterative: bool = False

    def _shares(self, graph: Graph, part: Array) -> Array:
        eigenvalues = require_numbers(self.eigenvalues, (part.max() + 1,), "eigenvalues")
        return np.maximum(eigenvalues, 0) * np.bincount(part, graph.b) / 4

    def _confirm(self, graph: Graph, part: Array) -> None:
        order = np.argsort(part, kind="stable")
        form, ends = graph.form()[order][:, order], np.append(0, np.cumsum(np.bincount(part)))
        for k in np.flatnonzero(self.eigenvalues):
            block = slice(ends[k], ends[k + 1])
            holds = is_floor(form[block, block], self.eigenvalues[k], self.iterative)
            require(holds, "a component has a smaller eigenvalue than the one claimed")


@dataclass(frozen=True, eq=False, repr=False)
class OddCyclePacking(UncutCertificate):
    """Amounts on odd cycles that load no edge beyond its weight. Their sum is a lower bound.

    Every cut fails on some edge of each odd cycle, and that edge's weight covers the amounts of
    all the cycles through it. In a signed graph, "odd" counts the positive edges.
    """

    kind = "odd-cycle packing"

    cycles: Cycles
    amounts: Array

    def _shares(self, graph: Graph, part: Array) -> Array:
        amounts = require_numbers(self.amounts, (len(self.cycles),), "amounts")
        require((amounts >= 0).all(), "an amount is negative")
        uses, homes = _odd_cycles(graph, part, self.cycles)
        load = max(1.0, (amounts @ uses / graph.w).max())
        require(load <= 1 + 1e-9, "the cycles load an edge beyond its weight")
        return np.bincount(homes, amounts, part.max() + 1) / load


class DegreeBound(UncutCertificate):
    """In a digraph, at least half of Σ min(in, out) is uncut, and every loop besides.

    A vertex on the left loses all its arcs in, and one on the right all its arcs out. Adding
    over the vertices counts a lost arc at most twice.
    """

    kind = "in- and out-degrees"

    def _shares(self, graph: Graph, part: Array) -> Array:
        require(graph.directed, "the degree bound is for digraphs")
        loop = graph.u == graph.v
        out, into = (np.bincount(end, graph.w * ~loop, graph.n) for end in (graph.u, graph.v))
        loops = np.bincount(graph.u, graph.w * loop, graph.n)
        return np.bincount(part, np.minimum(out, into) / 2 + loops)


@dataclass(frozen=True, eq=False, repr=False)
class ExhaustiveSearch(UncutCertificate):
    """A search of all the cuts of each component found none below its value.

    Checking searches again, by other code, and takes about as long. A component that has an
    order in ``orders`` is checked by eliminating its vertices in that order, which is plain
    arithmetic. Any other takes an integer program, helped by the odd ``cycles``, and so rests on
    HiGHS and its tolerances.
    """

    kind = "exhaustive search"

    values: Array
    orders: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    cycles: Cycles = ()

    def _shares(self, graph: Graph, part: Array) -> Array:
        return np.maximum(require_numbers(self.values, (part.max() + 1,), "values"), 0)

    def _confirm(self, graph: Graph, part: Array) -> None:
        uses, homes = _odd_cycles(graph, part, self.cycles)
        for k in np.flatnonzero(np.greater(self.values, 0)).tolist():
            component, value = graph.induced(part == k), self.values[k]
            if k in self.orders:
                least = by_tables(component, self.orders[k]) * (1 + rounding(graph) / 2)
            else:
                least = by_products(component, value, uses[homes == k][:, part[graph.u] == k])
            require(least >= value, "a second search does not confirm the value claimed")


@dataclass(frozen=True, eq=False, repr=False)
class BestPerComponent(UncutCertificate):
    """Several certificates, of which each component takes the best."""

    kind = "best bound for each component"

    parts: tuple[UncutCertificate, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "iterative", any(proof.iterative for proof in self.parts))

    def _shares(self, graph: Graph, part: Array) -> Array:
        return np.max([proof._shares(graph, part) for proof in (NoBound(), *self.parts)], axis=0)

    def _confirm(self, graph: Graph, part: Array) -> None:
        for proof in self.parts:
            proof._confirm(graph, part)


def _odd_cycles(graph: Graph, part: Array, cycles: Cycles) -> tuple[Sparse, Array]:
    """Check the cycles. Returns how often each uses each edge, and the component of each.

    Edges that meet every vertex an even number of times cross any cut an even number of times,
    which is all that the argument needs of a cycle.
    """
    edges = np.array(list(chain.from_iterable(cycles)))
    exists = (edges >= 0) & (edges < graph.m) & (edges % 1 == 0)
    require(exists.all(), "a cycle has an edge that is not there")
    edges, count = edges.astype(np.intp), len(cycles)
    cycle = np.repeat(np.arange(count), np.array(list(map(len, cycles)), dtype=np.intp))
    ends = np.append(cycle * graph.n + graph.u[edges], cycle * graph.n + graph.v[edges])
    require(not (np.unique(ends, return_counts=True)[1] % 2).any(), "a cycle does not close")
    require((np.bincount(cycle, graph.sign[edges] > 0, count) % 2).all(), "a cycle is not odd")
    homes = np.zeros(count, dtype=np.intp)
    homes[cycle] = part[graph.u[edges]]
    require((homes[cycle] == part[graph.u[edges]]).all(), "a cycle is in two components")
    return sparse.csr_array((np.ones(len(edges)), (cycle, edges)), (count, graph.m)), homes
