"""Mixed-integer programs on SciPy's HiGHS: quiet, timed, and with a cautious lower bound."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from bipnb.core._clock import Clock
from bipnb.core._types import Array, Sparse

SCALE = 1e7  # the objective's coefficients add up to this, far above the solver's tolerances
SLACK = 2e-11  # the share of them by which we allow the solver's bound to be wrong


def minimise(
    cost: Array,
    rows: Sparse,
    at_most: Array,
    binaries: int,
    clock: Clock | None = None,
    caution: float = 1.0,
) -> tuple[Array | None, float]:
    """Minimise ``cost @ z`` over ``rows @ z <= at_most``, ``0 <= z <= 1``.

    The first ``binaries`` variables are 0 or 1. Returns their best values (None if time ran out
    before any were found) and a number below the minimum. Whole costs give an exact bound.
    Raise ``caution`` for a bound that another program will have to confirm.
    """
    clock, size = clock or Clock(), float(abs(cost).sum())
    unit, rows = size / SCALE, sparse.csc_matrix(rows)
    rows.indices, rows.indptr = rows.indices.astype(np.int32), rows.indptr.astype(np.int32)
    with _silence():
        found = optimize.milp(
            cost / unit,
            integrality=np.arange(len(cost)) < binaries,
            bounds=optimize.Bounds(0, 1),
            constraints=optimize.LinearConstraint(rows, -np.inf, at_most),
            options={"time_limit": clock.remaining, "mip_rel_gap": 0},
        )
    if found.status == 1:
        clock.cut_short()
    if found.x is None:
        return None, -math.inf
    floor = found.mip_dual_bound * unit - caution * SLACK * size
    if math.isfinite(floor) and not (cost % 1).any():
        floor = math.ceil(floor)  # our programs have optima at which every variable is 0 or 1
    return found.x[:binaries].round().astype(np.int8), float(floor)


@contextmanager
def _silence() -> Iterator[None]:
    """Some versions of HiGHS print from C++, whatever their options say."""
    try:
        saved = os.dup(1)
    except OSError:  # this process has no standard output
        yield
        return
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
