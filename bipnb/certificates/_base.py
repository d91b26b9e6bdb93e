"""What all certificates have in common, and the bracket that a search returns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bipnb.core._types import Array
from bipnb.core.graph import Graph

ROUND_DOWN = 1 - 1e-12  # applied to a bound that was added up in floating point
TOLERANCE = 1e-6  # a witness within this fraction of the bound counts as optimal


class InvalidCertificate(ValueError):
    """The certificate proves nothing about this graph."""


def require(condition: object, fault: str) -> None:
    """Reject a certificate, for the given reason, unless the condition holds."""
    if not condition:
        raise InvalidCertificate(fault)


def require_numbers(values: Array, shape: tuple[int, ...], name: str) -> Array:
    """Return a certificate's array as floats, having checked its shape and that it is finite."""
    numbers = np.asarray(values, dtype=float)
    require(numbers.shape == shape, f"{name} has shape {numbers.shape}, and should have {shape}")
    require(np.isfinite(numbers).all(), f"{name} is not finite")
    return numbers


class Certificate(ABC):
    """A proof of a lower bound.

    Attributes
    ----------
    kind : str
        What sort of proof it is, in a few words.
    problem : str
        ``"ratio"`` if it bounds β_b(G), and ``"uncut"`` if it bounds the uncut weight.
    iterative : bool
        Whether it rests on an iterative estimate of an eigenvalue.
    """

    kind: ClassVar[str]
    problem: ClassVar[str] = "ratio"
    iterative: bool = False

    @abstractmethod
    def bound(self, graph: Graph) -> float:
        """Check the proof against the graph, and return the lower bound that it gives."""

    def __repr__(self) -> str:
        return f"<certificate: {self.kind}>"


class Trivial(Certificate):
    """No ratio is negative."""

    kind = "none needed for 0"

    def bound(self, graph: Graph) -> float:
        return 0.0


@dataclass(frozen=True, eq=False)
class Bracket:
    """A witness and a certified lower bound.

    Attributes
    ----------
    x : ndarray
        The witness, with entries 1, -1 and 0.
    upper : float
        Its value.
    lower : float
        What ``certificate`` proves.
    certificate : Certificate
        The proof.
    """

    x: Array
    upper: float
    lower: float = 0.0
    certificate: Certificate = Trivial()

    @property
    def closed(self) -> bool:
        """Whether the bound has met the witness, to one part in a million."""
        return bool(self.upper <= self.lower * (1 + TOLERANCE))

    def tightened(self, other: "Bracket") -> "Bracket":
        """The better witness and the better bound of the two. Ties stay with this one."""
        witness = other if other.upper < self.upper else self
        proof = other if other.lower > self.lower else self
        return Bracket(witness.x, witness.upper, proof.lower, proof.certificate)
