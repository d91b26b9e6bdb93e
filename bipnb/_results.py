"""What the two solvers return. Every number is recomputed from the caller's own weights."""

import html
import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from bipnb._export import write_sides
from bipnb.certificates import Bracket, Certificate
from bipnb.certificates._base import ROUND_DOWN, TOLERANCE
from bipnb.core._types import Array
from bipnb.core.convert import Instance
from bipnb.uncut.recursion import Layer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AGREEMENT = 1e-9  # how far a number may differ when another machine adds it up


@dataclass(frozen=True)
class Question:
    """What was asked: the graph as read, and the arguments needed to read it again."""

    instance: Instance
    b: Any
    weight: Hashable | None


@dataclass(frozen=True, kw_only=True, repr=False)
class _Result:
    left: frozenset[Hashable]
    right: frozenset[Hashable]
    lower_bound: float
    method: str
    timed_out: bool
    note: str
    certificate: Certificate = field(compare=False)
    _question: Question = field(compare=False)

    _problem: ClassVar[str]

    @property
    def _value(self) -> float:
        raise NotImplementedError

    def _agrees(self, instance: Instance, x: Array, bound: float) -> bool:
        raise NotImplementedError

    def _rows(self) -> dict[str, str]:
        raise NotImplementedError

    @property
    def gap(self) -> float:
        """The witness's value over the lower bound: how far from optimal it could be."""
        if not self.lower_bound:
            return math.inf if self._value else 1.0
        return self._value / self.lower_bound

    @property
    def optimal(self) -> bool:
        """Whether the bound proves the witness optimal, to one part in a million."""
        return self.gap <= 1 + TOLERANCE

    def verify(self, G: Any) -> bool:
        """Rebuild the witness's value and the lower bound from ``G`` and the certificate.

        False if they are not as reported, or if ``G`` is not the graph that was solved. The
        order of its vertices and edges does not matter.
        """
        asked = self._question
        try:
            instance = asked.instance.aligned(G, asked.b, asked.weight)
            if instance is None or self.certificate.problem != self._problem:
                return False
            spare = frozenset(instance.isolated)
            x = instance.graph.vector(self.left - spare, self.right - spare)
            with np.errstate(all="raise", under="ignore"):
                return bool(self._agrees(instance, x, self.certificate.bound(instance.graph)))
        except (ValueError, TypeError, AttributeError, LookupError, ArithmeticError):
            return False  # G is not a valid graph, or the certificate is wrong or malformed

    def plot(self, ax: "Axes | None" = None, pos: Mapping | None = None) -> "Axes":
        """Draw L in blue and R in orange; of a large graph, the witness and its neighbourhood.

        ``pos`` maps each vertex to its coordinates.
        """
        from bipnb.plots import draw  # importing Matplotlib takes a noticeable time

        graph, spare = self._question.instance.graph, frozenset(self._question.instance.isolated)
        return draw(graph, graph.vector(self.left - spare, self.right - spare), pos=pos, ax=ax)

    def to_csv(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write each vertex of ``left`` and ``right`` with its side, for a spreadsheet."""
        instance = self._question.instance
        labels = instance.graph.labels + instance.isolated
        sides = [(i, "left") for i in labels if i in self.left]
        sides += [(i, "right") for i in labels if i in self.right]
        write_sides(path, sides, overwrite=overwrite)

    def _verdict(self) -> str:
        return "optimal to 1e-6" if self.optimal else f"gap {self.gap:.4g}"

    def _repr_html_(self) -> str:
        estimate = ", by an iterative estimate" if self.certificate.iterative else ""
        rows = self._rows() | {
            "lower bound": f"{_short(self.lower_bound)} ({self.certificate.kind}{estimate})",
            "verdict": self._verdict(),
            "left": _sample(self.left),
            "right": _sample(self.right),
            "method": self.method,
            "note": self.note,
        }
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        lines = [
            f"<tr>{cell('th', name)}{cell('td', _as_text(text))}</tr>"
            for name, text in rows.items()
            if text
        ]
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'

    def _line(self, name: str) -> str:
        return (
            f"{type(self).__name__}({_short(self.lower_bound)} <= {name} <= {_short(self._value)},"
            f" {self._verdict()}, {len(self.left)} left, {len(self.right)} right,"
            f" method={self.method!r}{', timed out' if self.timed_out else ''})"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class RatioResult(_Result):
    """A bracket ``lower_bound <= β_b(G) <= ratio``, with the evidence for both ends.

    Attributes
    ----------
    ratio : float
        The bipartiteness ratio of the witness.
    left, right : frozenset
        The witness. In a digraph, the arcs from ``left`` to ``right`` are the free ones.
    lower_bound : float
        What ``certificate`` proves.
    certificate : bipnb.certificates.Certificate
        The proof, which :meth:`verify` checks.
    method : str
        The method that was asked for.
    timed_out : bool
        Whether the time limit cut the run short, so that the seed alone may not reproduce it.
    note : str
        Anything else worth knowing, such as why the ratio is 0. Usually empty.
    """

    ratio: float

    _problem = "ratio"

    @property
    def _value(self) -> float:
        return self.ratio

    def _agrees(self, instance: Instance, x: Array, bound: float) -> bool:
        return (
            len(self.left) + len(self.right) == int(np.count_nonzero(x)) > 0
            and math.isclose(self.ratio, instance.ratio(x), rel_tol=AGREEMENT)
            and self.lower_bound <= bound * instance.ratio_unit * (1 + AGREEMENT)
        )

    def _rows(self) -> dict[str, str]:
        return {"ratio": _short(self.ratio)}

    def __repr__(self) -> str:
        return self._line("ratio")


@dataclass(frozen=True, kw_only=True, repr=False)
class UncutResult(_Result):
    """A cut, and a proof that every cut leaves at least ``lower_bound`` uncut.

    Attributes
    ----------
    left, right : frozenset
        A partition of all the vertices. In a digraph, the arcs from ``left`` to ``right`` are cut.
    cut_weight : int or float
        The total weight of the cut edges, negative ones included. Exact for integer weights.
    uncut_weight : int or float
        The positive weight left uncut, plus the size of the negative weight that is cut.
    uncut_fraction : float
        That, as a share of the sizes of all the weights.
    lower_bound : int or float
        What ``certificate`` proves.
    layers : tuple of bipnb.uncut.recursion.Layer
        What the recursion peeled off, in order, for the methods ``"paper"`` and ``"spectral"``.
    certificate, method, timed_out, note
        As in :class:`RatioResult`.
    """

    cut_weight: float
    uncut_weight: float
    uncut_fraction: float
    layers: tuple[Layer, ...] = field(compare=False)

    _problem = "uncut"

    @property
    def _value(self) -> float:
        return self.uncut_weight

    def _agrees(self, instance: Instance, x: Array, bound: float) -> bool:
        everyone = instance.graph.labels + instance.isolated
        return (
            len(self.left) + len(self.right) == len(everyone)
            and self.left | self.right == set(everyone)
            and all(_close(getattr(self, k), value) for k, value in _weighed(instance, x).items())
            and self.lower_bound <= _uncut_bound(instance, bound) * (1 + Fraction(AGREEMENT))
        )

    def _rows(self) -> dict[str, str]:
        uncut = f"{_short(self.uncut_weight)} ({self.uncut_fraction:.2%})"
        return {"cut weight": _short(self.cut_weight), "uncut weight": uncut}

    def __repr__(self) -> str:
        return self._line("uncut")


def ratio_result(asked: Question, found: Bracket, method: str, timed_out: bool) -> RatioResult:
    """Report a bracket on the ratio in the caller's labels and numbers."""
    instance = asked.instance
    left, right = instance.graph.sides(found.x)
    ratio = float(instance.ratio(found.x))
    return RatioResult(
        ratio=ratio,
        left=left,
        right=right,
        lower_bound=min(ratio, float(found.lower) * instance.ratio_unit) * ROUND_DOWN,
        certificate=found.certificate,
        method=method,
        timed_out=timed_out,
        note=" ".join(filter(None, [_why_zero(instance, found), _TIMED_OUT * timed_out])),
        _question=asked,
    )


def uncut_result(
    asked: Question, found: Bracket, layers: tuple[Layer, ...], method: str, timed_out: bool
) -> UncutResult:
    """Report a cut in the caller's labels and numbers. Isolated vertices go on the left."""
    instance = asked.instance
    left, right = instance.graph.sides(found.x)
    weights = _weighed(instance, found.x)
    return UncutResult(
        **weights,
        left=left.union(instance.isolated),
        right=right,
        lower_bound=min(weights["uncut_weight"], _uncut_bound(instance, found.lower)),
        layers=layers,
        certificate=found.certificate,
        method=method,
        timed_out=timed_out,
        note=_TIMED_OUT * timed_out,
        _question=asked,
    )


_TIMED_OUT = "The time limit cut the search short; more time may narrow the bracket."


def _why_zero(instance: Instance, found: Bracket) -> str:
    if found.upper > 0:
        return ""
    graph = instance.graph
    kind = "made only of sources and sinks" if graph.directed else "bipartite"
    kind = "free of frustrated cycles" if graph.sign.min() < 0 else kind
    if found.x.all():
        return f"The ratio is 0 because the graph is {kind}."
    count = len(np.unique(graph.components()[found.x != 0]))
    which = "a connected component is" if count == 1 else f"{count} connected components are"
    return f"The ratio is 0 because {which} {kind}."


def _weighed(instance: Instance, x: Array) -> dict[str, Any]:
    graph, w = instance.graph, instance.w
    uncut, number = w.total(graph.edge_costs(x) // 2), int if w.whole else float
    is_cut = x[graph.u] > x[graph.v] if graph.directed else x[graph.u] != x[graph.v]
    return {
        "cut_weight": number(w.total(is_cut * graph.sign)),
        "uncut_weight": number(uncut),
        "uncut_fraction": float(uncut / w.total(np.ones_like(graph.sign))),
    }


def _uncut_bound(instance: Instance, bound: float) -> float:
    """With integer weights the optimum is an integer, so the bound may be rounded up."""
    value = Fraction(float(bound) * ROUND_DOWN) * instance.w.unit
    return math.ceil(value) if instance.w.whole else float(value)


def _close(reported: float, actual: float) -> bool:
    exact = isinstance(actual, int)
    return reported == actual if exact else math.isclose(reported, actual, rel_tol=AGREEMENT)


def _short(number: float) -> str:
    return str(number) if isinstance(number, int) else f"{number:.6g}"


def _sample(side: frozenset[Hashable], most: int = 8) -> str:
    names = sorted(map(str, side), key=lambda name: (len(name), name))[:most]
    shown = ", ".join(name if len(name) <= 30 else name[:29] + "…" for name in names)
    return shown + f", … ({len(side)} in all)" * (len(side) > most) if side else "nothing"


def _as_text(text: str) -> str:
    """Escape HTML, and keep a dollar sign from starting maths."""
    return html.escape(text).replace("$", "<span>$</span>")
