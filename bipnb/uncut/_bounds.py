"""Finding the eigenvalue bound, and choosing among bounds."""

from contextlib import suppress

import numpy as np
from scipy.sparse.linalg import ArpackError

from bipnb.certificates.uncut import BestPerComponent, ComponentEigenvalues, UncutCertificate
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
    graph: Graph, x: Array, work: float, clock: Clock
) -> tuple[ComponentEigenvalues, Array]:
    """The lowest eigenvalue of each component where ``x`` pays, dearest first, while work lasts.

    Also returns ``x`` with those components cut by the signs of their eigenvectors.
    """
    part, x = graph.components(), x.copy()
    paid = np.bincount(part[graph.u], graph.w * graph.edge_costs(x))
    sizes, edges = np.bincount(part), np.bincount(part[graph.u])
    order, ends = np.argsort(part, kind="stable"), np.append(0, np.cumsum(sizes))
    eigenvalues, iterative, form = np.zeros(len(sizes)), False, None
    with suppress(OutOfTime):
        for k in np.argsort(-paid, kind="stable")[: np.count_nonzero(paid)].tolist():
            price = eigenvalue_price(int(sizes[k]), int(edges[k]))
            if hurried := price > work:
                price = lanczos_price(edges[k])
            if price > work or clock.expired(price):
                continue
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


def combined(graph: Graph, proofs: list[UncutCertificate]) -> tuple[UncutCertificate, float]:
    """The best bound for each component, from as few proofs as will do, and its total.

    Where two proofs tie, the earlier one stays.
    """
    claims = dict(enumerate(proof.claim(graph) for proof in proofs))
    best = np.max(list(claims.values()), axis=0)
    for k in reversed(range(len(proofs))):
        others = [claim for j, claim in claims.items() if j != k]
        if others and (np.max(others, axis=0) >= best).all():
            del claims[k]
    needed = tuple(proofs[k] for k in claims)
    return needed[0] if len(needed) == 1 else BestPerComponent(needed), float(best.sum())
