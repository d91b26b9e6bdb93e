"""Reading graphs from files."""

import os

import networkx as nx

__all__ = ["read_graph"]


def read_graph(
    path: str | os.PathLike[str], directed: bool | None = None, format: str | None = None
) -> nx.Graph:
    """Read a plain edge list."""
    if format not in (None, "edgelist"):
        raise ValueError(f"unknown format {format!r}")
    kind = nx.DiGraph if directed else nx.Graph
    return nx.read_edgelist(path, create_using=kind, data=[("weight", float)])
