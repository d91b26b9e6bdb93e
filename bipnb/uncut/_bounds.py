"""Finding the eigenvalue bound, and choosing among bounds."""

from contextlib import suppress

import numpy as np
from scipy.sparse.linalg import ArpackError

from bipnb.certificates.uncut import (
    BestPerComponent,
    ComponentEigenvalues,
    NoBound,
    UncutCertificate,
)
from bipnb.core._clock import Clock, OutOfTime
from bipnb.core._linalg import DENSE_SIZE, RESIDUAL, Lowest, _lanczos, _rayleigh, lowest
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph


def lanczos_price(m: int) -> float:
    """Roughly the seconds that an iterative eigenvalue takes on a graph of m edges."""
    return 0.01 + 1.5e-6 * m


def eigenvalue_price(n: int, m: int) -> float:
    """Roughly the most seconds that ``lowest`` takes, with the factorisation that confirms it."""
    core = n if n <= DENSE_SIZE else min(n, max(m - n, 0), 2200)
    return 1e-3 + 1.5e-6 * m + 1.3e-10 * core**3


def eigenvalue_bound(
    graph: Graph, part: Array, x: Array, work: float, clock: Clock
) -> tuple[ComponentEigenvalues, Array]:
    """The lowest eigenvalue of each component where ``x`` pays, dearest first, while work lasts.

    Also returns ``x`` with those components cut by the signs of their eigenvectors.
    """
    x = x.copy()
    paid = np.bincount(part[graph.u], graph.w * graph.edge_costs(x))
    sizes, edges = np.bincount(part), np.bincount(part[graph.u])
    order, ends = np.argsort(part, kind="stable"), np.append(0, np.cumsum(sizes))
    eigenvalues, iterative, form = np.zeros(len(sizes)), False, None
    with suppress(OutOfTime):
        for k in np.argsort(-paid, kind="stable")[: np.count_nonzero(paid)].tolist():
            if work < eigenvalue_price(0, 0):
                break
            price = eigenvalue_price(int(sizes[k]), int(edges[k]))
            if hurried := price > work:
                price = lanczos_price(edges[k])
            if price > work:
                continue
            if clock.expired(price):
                break
            form = graph.form()[order][:, order] if form is None else form
            block, work = slice(ends[k], ends[k + 1]), work - price
            pair = (_estimate if hurried else lowest)(form[block, block], clock)
            eigenvalues[k], iterative = pair.floor, iterative or pair.iterative
            x[order[block]] = np.where(pair.vector < 0, -1, 1)
    return ComponentEigenvalues(eigenvalues, iterative), x


def _estimate(form: Sparse, clock: Clock) -> Lowest:
    """A converged Lanczos value less its residual, without the factorisation. Norms are ≤ 2."""
    try:
        vector = _lanczos(form, clock)
    except ArpackError:
        return Lowest(0.0, np.ones(form.shape[0]), False)
    value, residual = _rayleigh(form, vector)
    return Lowest(max(0.0, value - max(residual, 1000 * RESIDUAL)), vector, True)


class Proofs:
    """A growing collection of proofs, and the best share that they give each component."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.part = graph, graph.components()
        self.shares = np.zeros(self.part.max() + 1)
        self._useful: list[tuple[UncutCertificate, Array]] = []

    @property
    def lower(self) -> float:
        """The bound for the whole graph."""
        return float(self.shares.sum())

    @property
    def certificate(self) -> UncutCertificate:
        """What proves that bound."""
        proofs = tuple(proof for proof, _ in self._useful)
        if len(proofs) > 1:
            return BestPerComponent(proofs)
        return proofs[0] if proofs else NoBound()

    def add(self, proof: UncutCertificate) -> None:
        """Keep a proof if it says something new, and drop those that it makes needless."""
        claim = proof.claim(self.graph, self.part)
        if (claim > self.shares).any():
            self._useful = [(old, says) for old, says in self._useful if (says > claim).any()]
            self._useful.append((proof, claim))
            self.shares = np.maximum(self.shares, claim)
