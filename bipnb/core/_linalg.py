"""The smallest eigenvalue of a sparse positive semidefinite matrix, from the safe side.

Lanczos iteration closes in on it from above, which is the wrong side for a lower bound. So a
bound is confirmed by factorising ``M - bound·I`` whenever that is affordable. Otherwise it is a
converged Lanczos value less its residual, and is marked ``iterative``: it would be wrong only
if the iteration, from a random start, had missed the lowest eigenvector altogether.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh, splu

from bipnb.core._clock import Clock
from bipnb.core._types import Array, Sparse

DENSE_SIZE = 1000
FACTOR_WORK = 5e9  # arithmetic operations that a sparse factorisation may take
RESIDUAL = 1e-8  # relative to the matrix's norm
RESTARTS = 1000


@dataclass(frozen=True, eq=False)
class Lowest:
    """A number that is at most the smallest eigenvalue, and an approximate eigenvector."""

    floor: float
    vector: Array
    iterative: bool


def norm_bound(matrix: Sparse) -> float:
    """The largest absolute row sum, which no eigenvalue exceeds."""
    return float(abs(matrix).sum(axis=1).max())


def lowest(matrix: Sparse, clock: Clock | None = None) -> Lowest:
    """Find the bottom of the spectrum. May raise ``OutOfTime``, if given a clock."""
    clock, slack = clock or Clock(), _slack(matrix)
    if matrix.shape[0] <= DENSE_SIZE:
        values, vectors = linalg.eigh(matrix.toarray(), subset_by_index=(0, 0))
        return Lowest(max(0.0, float(values[0]) - 2 * slack), _signed(vectors[:, 0]), False)
    factorable, norm = _factorable(matrix), norm_bound(matrix)
    try:
        vector = _inverse_lanczos(matrix, clock) if factorable else _lanczos(matrix, clock)
    except ArpackError:
        return Lowest(0.0, _lanczos(matrix, clock, residual=1e-2), False)
    value, residual = _rayleigh(matrix, vector)
    if not factorable:
        return Lowest(max(0.0, value - max(residual, 2 * RESIDUAL * norm)), vector, True)
    floor = max(0.0, value - residual - 2 * slack)
    return Lowest(floor if is_floor(matrix, floor, iterative=False) else 0.0, vector, False)


def is_floor(matrix: Sparse, value: float, iterative: bool) -> bool:
    """Whether no eigenvalue is below ``value``; by factorisation unless ``iterative``."""
    if not value > 0 or value > norm_bound(matrix):
        return value <= 0
    size = matrix.shape[0]
    try:
        if iterative and size > DENSE_SIZE:
            estimate, residual = _rayleigh(matrix, _lanczos(matrix, Clock()))
            return estimate - residual >= value
        factors = _factorise(matrix, value + _slack(matrix)) if size > DENSE_SIZE else None
        if factors is None:
            linalg.cholesky(matrix.toarray() - (value + _slack(matrix)) * np.eye(size))
            return True
    except (linalg.LinAlgError, RuntimeError):
        return False
    # By Sylvester's law of inertia, positive pivots taken down the diagonal prove definiteness.
    return bool((factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all())


def _slack(matrix: Sparse) -> float:
    """An allowance for rounding in a factorisation."""
    return (matrix.shape[0] + 16) * float(np.finfo(float).eps) * norm_bound(matrix)


def _signed(vector: Array) -> Array:
    """Of the two signs of an eigenvector, the one that does not depend on the solver."""
    return vector if vector @ _start(len(vector)) >= 0 else -vector


def _start(size: int) -> Array:
    return np.random.default_rng(0).standard_normal(size)


def _rayleigh(matrix: Sparse, vector: Array) -> tuple[float, float]:
    image = matrix @ vector
    value = float(vector @ image)
    return value, float(np.linalg.norm(image - value * vector))


def _factorable(matrix: Sparse) -> bool:
    """Estimate the work of elimination: small for near-trees and for narrow bands."""
    size = matrix.shape[0]
    order = csgraph.reverse_cuthill_mckee(matrix, symmetric_mode=True)
    place = np.argsort(order)
    rows, columns = matrix.nonzero()
    width = np.zeros(size, dtype=np.intp)
    np.maximum.at(width, rows, place[rows] - place[columns])
    pieces = csgraph.connected_components(matrix, directed=False)[0]
    cycles = np.count_nonzero(rows < columns) - size + pieces
    return bool(min((width.astype(float) ** 2).sum(), float(cycles) ** 3) <= FACTOR_WORK)


def _factorise(matrix: Sparse, shift: float) -> Sparse:
    shifted = sparse.csc_matrix(matrix - shift * sparse.identity(matrix.shape[0]))
    return splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _top_vector(apply: LinearOperator, size: int, clock: Clock, residual: float) -> Array:
    def timed(vector: Array) -> Array:
        clock.check()
        return apply(vector)

    operator = LinearOperator((size, size), matvec=timed, dtype=float)
    found = eigsh(operator, 1, which="LA", v0=_start(size), tol=residual, maxiter=RESTARTS)
    return _signed(found[1][:, 0])


def _lanczos(matrix: Sparse, clock: Clock, residual: float = RESIDUAL) -> Array:
    norm = norm_bound(matrix)
    return _top_vector(lambda x: x - matrix @ x / norm, matrix.shape[0], clock, residual)


def _inverse_lanczos(matrix: Sparse, clock: Clock) -> Array:
    """Inverting spreads out the crowded low eigenvalues of long cycles and meshes."""
    clock.check()
    return _top_vector(_factorise(matrix, -8 * _slack(matrix)).solve, matrix.shape[0], clock, 1e-10)
