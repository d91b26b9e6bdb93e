"""The paper's method against the max-flows inside it, and against its own size."""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any
from unittest import mock

import networkx as nx
import numpy as np
from scipy.sparse import csgraph

import bipnb
from benchmarks._measure import table, timed, traced
from bipnb.core.convert import as_graph
from bipnb.core.graph import Graph
from bipnb.undirected import game, gram, mmwu


def planted(edges: int) -> nx.Graph:
    return bipnb.datasets.planted(edges // 5, size=edges // 50, degree=10, seed=1)


def rounds() -> None:
    """One round against its own call to SciPy, at the r where the search would end."""

    def row(name: str, G: nx.Graph, r: Fraction, rules: game.Rules) -> tuple:
        graph, inside, bare = as_graph(G), [], csgraph.maximum_flow

        def clocked(*args: Any) -> Any:
            flow, seconds = timed(bare, *args)
            inside.append(seconds)
            return flow

        with mock.patch.object(csgraph, "maximum_flow", clocked):
            played, seconds = timed(sum, (1 for _ in game.play(graph, r, rules=rules)))
        each = 1000 * seconds / played, 1000 * sum(inside) / played
        return name, graph.m, played, *each, f"{seconds / sum(inside):.1f}×"

    short, mesh = game.Rules(rounds=20), nx.triangular_lattice_graph(200, 400)
    cases = [
        ("planted", planted(100_000), Fraction(1, 21), game.PAPER),
        ("triangular mesh", mesh, Fraction(1, 4), short),
        ("odd cycle", nx.cycle_graph(5001), Fraction(1, 5001), short),
    ]
    columns = "graph | edges | rounds | ms a round | ms in SciPy's max-flow | ratio"
    table("One round of the game", columns, itertools.starmap(row, cases))


def whole() -> None:
    """The whole search against one NetworkX max-flow on the network of its last game."""
    G = planted(100_000)
    result, ours = timed(bipnb.bipartiteness_ratio, G, method="paper", progress=False)
    network = _networkx_network(as_graph(G), round(1 / result.ratio))
    _, theirs = timed(nx.maximum_flow, network, "source", "sink")
    columns = "edges | gap | seconds | seconds for one NetworkX max-flow | ratio"
    row = G.number_of_edges(), result.gap, ours, theirs, f"{ours / theirs:.1f}×"
    table("The whole paper method", columns, [row])


def _networkx_network(graph: Graph, k: int) -> nx.DiGraph:
    """N(A, B, 1/k) for a random half of the vertices, as in a first round."""
    network = nx.DiGraph()
    for p, q in np.transpose(graph.cover()).tolist():
        network.add_edges_from([(p, q), (q, p)], capacity=k)
    for i in np.random.default_rng(0).permutation(graph.n)[: graph.n // 2].tolist():
        network.add_edges_from([("source", i), (graph.n + i, "sink")], capacity=int(graph.b[i]))
    return network


def scaling(sizes: tuple[int, ...] = (10_000, 100_000)) -> None:
    """Time and memory as the edges grow tenfold."""

    def rows() -> Iterator[tuple]:
        before = None
        for edges in sizes:
            now = traced(game.search, as_graph(planted(edges)))
            growth = [f"{a / b:.0f}×" for a, b in zip(now, before, strict=True)] if before else "––"
            yield edges, *now, *growth
            before = now

    table("Ten times the edges", "edges | seconds | peak MB | time step | memory step", rows())


def million() -> None:
    """The same, up to a million edges."""
    scaling((10_000, 100_000, 1_000_000))


def sketch() -> None:
    """Gram vectors for the last round of a game on 4,000 vertices."""
    graph = as_graph(planted(20_000))
    *_, last = game.play(graph, Fraction(1, 25))
    A = -mmwu.STEP * last.total
    _, dense = timed(gram.exact_gram, A, graph.b)
    times = {d: timed(gram.sketched_gram, A, graph.b, d)[1] for d in (5, 32, 128)}
    rows = [(d, seconds, dense, f"{dense / seconds:,.0f}×") for d, seconds in times.items()]
    table(f"The Gram sketch, n = {graph.n:,}", "d | seconds | dense seconds | speed-up", rows)
