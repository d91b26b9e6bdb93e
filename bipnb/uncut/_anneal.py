"""Population annealing of ``x·Jx``, a colour class and many replicas at a time.

Vertices of one colour share no edge, so a single matrix product decides the moves of a whole
class, in every replica at once. Now and then the worst replicas give way to copies of the best,
and at the end the best one borrows whatever regions another has solved better.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bipnb.core._clock import Clock
from bipnb.core._types import Array, Sparse
from bipnb.uncut._local import crossover
from bipnb.uncut._spins import row_numbers

MOST_COLOURS = 64  # past this a class holds a few neighbours, which does little harm when dense
LARGE = 500_000  # with more couplings than this, the number of classes hardly affects the time
HOT, COLD = 0.52, 0.115  # temperatures, in units of the typical pull on a vertex
CULLS = 50  # how often the worst quarter of the replicas is replaced
NOISE = 2**16  # a sweep reads its random numbers from one of this many places in a fixed pool


def greedy_colouring(J: Sparse, clock: Clock) -> Array:
    """Colour greedily, high degrees first. May raise ``OutOfTime``."""
    starts, colour = J.indptr.tolist(), [-1] * J.shape[0]
    for count, i in enumerate(np.argsort(-np.diff(J.indptr), kind="stable").tolist()):
        if count % 256 == 0:
            clock.check()
        taken, free = {colour[j] for j in J.indices[starts[i] : starts[i + 1]].tolist()}, 0
        while free in taken:
            free += 1
        colour[i] = free
    return np.array(colour) % MOST_COLOURS


def random_colouring(J: Sparse, rng: np.random.Generator) -> Array:
    """Draw colours, and draw again where two neighbours clash. Quick, but it uses every colour."""
    colour, u, v = rng.integers(MOST_COLOURS, size=J.shape[0]), row_numbers(J), J.indices
    u, v = u[u < v], v[u < v]
    for _ in range(3):
        clashing = u[colour[u] == colour[v]]
        colour[clashing] = rng.integers(MOST_COLOURS, size=len(clashing))
    return colour


@dataclass(frozen=True, eq=False)
class Annealer:
    """Couplings with their vertices sorted by colour, ready for any number of runs."""

    J: Sparse
    order: Array
    classes: tuple[slice, ...]
    cold: float

    @classmethod
    def of(cls, J: Sparse, rng: np.random.Generator, clock: Clock) -> "Annealer":
        """Prepare couplings that are not all 0. May raise ``OutOfTime``."""
        colour = random_colouring(J, rng) if J.nnz > LARGE else greedy_colouring(J, clock)
        pull = np.sqrt((J * J).sum(axis=1))
        order = np.lexsort((np.diff(J.indptr), colour))  # rows of like length multiply faster
        ends = np.append(0, np.cumsum(np.bincount(colour))).tolist()
        pull = pull[pull > 0]
        weak = max(np.quantile(pull, 0.1) / pull.mean(), 1e-12)
        classes = tuple(map(slice, ends, ends[1:]))
        return cls(J[order][:, order] / pull.mean(), order, classes, COLD * min(weak, 1))

    def run(self, work: float, rng: np.random.Generator, clock: Clock) -> Array:
        """Anneal for about ``work`` seconds, and return a ±1 vector."""
        replicas, sweeps = self._plan(work)
        X = rng.choice(np.array([-1, 1], dtype=np.float32), (len(self.order), replicas))
        pool = rng.standard_exponential(X.size + NOISE, dtype=np.float32)
        steps = [(self._block(rows, replicas), X[rows], rows) for rows in self.classes]
        one, culls, leaders = np.float32(1), 0, []
        for done in clock.track(_progress(sweeps, clock), "annealing", sweeps):
            start = rng.integers(NOISE)
            inertia = pool[start : start + X.size].reshape(X.shape) * X
            inertia *= np.float32(HOT * (self.cold / HOT) ** done if done < 0.99 else 1e-20)
            for block, x, rows in steps:  # Metropolis: flip, unless it costs more than the noise
                pull = block @ X
                pull -= inertia[rows]
                np.copysign(one, pull, out=x)
            if replicas > 1 and done * CULLS >= culls + 1:
                ranking, culls = self._ranking(X), int(done * CULLS)
                X[:, ranking[-replicas // 4 :]] = X[:, ranking[: replicas // 4]]
                if 2 * culls > CULLS:
                    leaders.append(X[:, ranking[0]].copy())
        X = np.column_stack([X, *leaders])  # on a small graph the best cut may come and go
        best, *others = X.T[self._ranking(X)[:16]].astype(np.int8)
        for other in others:
            if not clock.expired(2e-7 * self.J.nnz):
                best = crossover(self.J, best, other)
        return best[np.argsort(self.order)]

    def _ranking(self, X: Array) -> Array:
        return np.argsort((X * (self.J @ X)).sum(axis=0), kind="stable")

    def _plan(self, work: float) -> tuple[int, int]:
        """As many replicas as can each be given enough sweeps, and the number of those."""
        n = len(self.order)
        for replicas, enough in (64, 4000), (32, 2000), (16, 300), (1, 0):
            products = sum(min(self._prices(rows, replicas)) for rows in self.classes)
            sweep = 8e-6 + 2.5e-6 * len(self.classes) + 2e-9 * n * replicas + products
            extras = 0 if replicas == 1 else 2e-3 + 1.5e-7 * self.J.nnz * replicas / 2
            sweeps = int((work - extras) / sweep)
            if sweeps >= max(enough, n / 10):
                break
        return replicas, max(sweeps, 20)

    def _prices(self, rows: slice, replicas: int) -> tuple[float, float]:
        """Roughly the seconds for one class's product, as a sparse and as a dense matrix."""
        stored = self.J.indptr[rows.stop] - self.J.indptr[rows.start]
        each = 0.9e-9 if replicas == 1 else (3 + replicas / 5) * 1e-9
        each *= 1 + min(2.0, len(self.order) * replicas / 5e5)  # for falling out of the cache
        cells = (rows.stop - rows.start + 2) * len(self.order)
        return 6e-6 + stored * each, 2e-6 + cells * (0.15 + 0.025 * replicas) * 1e-9

    def _block(self, rows: slice, replicas: int) -> Sparse | Array:
        block = -self.J[rows].astype(np.float32)
        as_sparse, as_dense = self._prices(rows, replicas)
        return block if as_sparse < as_dense else block.toarray()


def _progress(sweeps: int, clock: Clock) -> Iterator[float]:
    """The fraction done at each sweep. If the clock would run out first, cool faster."""
    done, start = 0.0, time.monotonic()
    for taken in range(1, sweeps + 1):
        yield done
        needed = sweeps * (1 - done)
        affordable = 0.95 * clock.remaining * taken / max(time.monotonic() - start, 1e-9)
        if affordable < needed - 1 and (taken > sweeps / 20 or affordable < 20 * taken):
            clock.cut_short()
            done += (1 - done) / max(affordable, 1)
        else:
            done += 1 / sweeps
        if done >= 1 or math.isclose(done, 1):
            return
