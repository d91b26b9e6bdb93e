"""Lower bounds from an eigenvalue of the graph itself."""

from dataclasses import dataclass

from bipnb.certificates._base import Certificate, require
from bipnb.core._linalg import is_floor
from bipnb.core.graph import Graph

__all__ = ["EigenvalueCertificate"]


@dataclass(frozen=True, repr=False)
class EigenvalueCertificate(Certificate):
    """If no eigenvalue of ``graph.form()`` is below λ, then β_b(G) ≥ λ/2.

    The reason is that ``(x_u + x_v)² ≤ 2 |x_u + x_v|`` when the entries are 1, -1 or 0.
    """

    kind = "eigenvalue"

    eigenvalue: float
    iterative: bool = False

    def bound(self, graph: Graph) -> float:
        holds = is_floor(graph.form(), self.eigenvalue, self.iterative)
        require(holds, "the matrix has a smaller eigenvalue than the one claimed")
        return self.eigenvalue / 2
