"""The restricted odd-walk program, kept inside HiGHS so that each solve starts from the last.

For a target r it minimises ``w·d - r b·y`` with ``0 ≤ y ≤ 1``. The minimum is 0 exactly when the
program normalised by ``b·y = 1`` has a value of at least r. This form has no dense row, and it
exposes every part of the graph that is below r at once, not only the worst.
"""

import highspy
import numpy as np

from bipnb.core._clock import Clock, OutOfTime
from bipnb.core._types import Array, Sparse
from bipnb.core.graph import Graph
from bipnb.undirected._walks import Walks, flow_rows

LARGEST_COST = 1e9
PATIENCE = 5  # solves for which a row may stay slack before it is dropped


class Program:
    """The rows found so far, and after :meth:`solve` their multipliers ``z`` and ``flow``."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.walks, self.z, self.flow = Walks.none(), np.zeros(0), np.zeros(graph.m)
        self._idle = np.zeros(0, dtype=np.intp)
        self._solves = 0
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("solver", "simplex")
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-8)
        # No optimal d is above 2, so a bound of 4 takes nothing from the multipliers.
        ceiling = np.append(np.ones(graph.n), np.full(graph.m, 4.0))
        self._highs.addVars(len(ceiling), np.zeros(len(ceiling)), ceiling)
        self._add_rows(flow_rows(graph))

    def add(self, walks: Walks) -> None:
        """Add rows, and drop those that have long been of no use."""
        stale = self._idle > PATIENCE + self._solves // 10  # ever rarer, so there is no cycling
        if stale.any():
            rows = 2 * self.graph.m + np.flatnonzero(stale)
            self._highs.deleteRows(len(rows), rows.astype(np.int32))
        self._add_rows(walks.rows(self.graph))
        self.walks = Walks.joined([self.walks.only(~stale), walks])
        self.z = np.append(self.z[~stale], np.zeros(len(walks)))
        self._idle = np.append(self._idle[~stale], np.zeros(len(walks), dtype=np.intp))

    def _add_rows(self, rows: Sparse) -> None:
        count = rows.shape[0]
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        low, high = np.zeros(count), np.full(count, highspy.kHighsInf)
        self._highs.addRows(count, low, high, rows.nnz, starts, columns, rows.data)

    def solve(self, r: float, clock: Clock) -> tuple[Array, Array] | None:
        """An optimal (y, d), or None if the weights are too far apart for HiGHS to find one."""
        graph, highs = self.graph, self._highs
        # No edge has a use for more capacity than the whole demand.
        cost = np.append(-r * graph.b, graph.w.clip(max=2 * r * graph.b.sum()))
        unit = max(abs(cost).min(), abs(cost).max() / LARGEST_COST)
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost / unit)
        clock.check()
        highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            clock.cut_short()
            raise OutOfTime
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        multipliers = unit * np.array(solution.row_dual).clip(min=0)
        forwards, backwards, self.z = np.split(multipliers, [graph.m, 2 * graph.m])
        self.flow = forwards - backwards
        y, d = np.split(np.array(solution.col_value).clip(min=0), [graph.n])
        self._idle = np.where(self.z > 0, 0, self._idle + 1)
        self._solves += 1
        return y, d
