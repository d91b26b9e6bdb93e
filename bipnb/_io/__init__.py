"""Reading graphs from files.

``text`` decodes a file and ``detect`` names its format. A parser for that format returns a
``Listing`` of what the file says, and ``build`` turns any listing into a NetworkX graph.
"""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import networkx as nx

from bipnb._io import counted, gml, markup, matrix_market, pajek, table
from bipnb._io.build import to_networkx
from bipnb._io.detect import format_of
from bipnb._io.listing import Fault, Listing
from bipnb._io.text import read_text

__all__ = ["read_graph"]

PARSERS: dict[str, Callable[[str], Listing]] = {
    "konect": counted.konect,
    "gset": counted.gset,
    "dimacs": counted.dimacs,
    "metis": counted.metis,
    "mtx": matrix_market.parse,
    "pajek": pajek.parse,
    "gml": gml.parse,
    "graphml": markup.graphml,
    "gexf": markup.gexf,
}
FORMATS = ("edgelist", "csv", "tsv", "snap", *PARSERS)


def read_graph(
    path: str | os.PathLike[str],
    directed: bool | None = None,
    format: str | None = None,
    *,
    columns: Sequence[str] | Sequence[int] | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    r"""Read a graph from a file, gzipped or not, in time linear in its size.

    Parameters
    ----------
    path : str or path
        The file to read.
    directed : bool, optional
        By default, what the file declares. A bare edge list is undirected.
    format : str, optional
        One of "edgelist", "csv", "tsv", "snap", "konect", "gset", "dimacs", "metis", "mtx",
        "pajek", "gml", "graphml" and "gexf". By default it is recognised from the content.
    columns : sequence of str or of int, optional
        The columns of a table that hold source, target and, if a third is given, weight: names
        from its header, or positions counted from 1 in a table that has no header.
    separator : str, optional
        The character between the cells of a table. " " stands for any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark of a table's weights.
    encoding : str, optional
        Needed only for text that is not UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        Weights are in the edge attribute "weight". ``G.graph["format"]`` is the format, and
        ``G.graph["notes"]`` has a line for everything that was merged, dropped or assumed.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous or too large. The message gives the file, the line
        and, for an ambiguity, the option that settles it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("From;To;Weight\nA;B;1,5\nB;C;2\nA;B;1\n", encoding="utf-8")
    ...     G = read_graph(path)
    >>> list(G.edges(data="weight"))
    [('A', 'B', 2.5), ('B', 'C', 2)]
    >>> print(G.graph["notes"])
    added up the weights of 1 repeated edge
    """
    if directed not in (None, True, False):
        raise ValueError(f"directed must be True, False or None, not {directed!r}")
    if format is not None and format not in FORMATS:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    layout = table.Layout(columns, separator, decimal)
    file = Path(path).expanduser()
    try:
        text, notes = read_text(file, encoding)
        chosen = format or format_of(text, file.name, is_table=layout != table.Layout())
        listing = _parse(text, chosen, layout, guessed=format is None)
        G = to_networkx(listing, directed)
    except Fault as fault:
        place = f", line {fault.line}" if fault.line else ""
        raise ValueError(f"{path}{place}: {fault}") from None
    G.graph.update(format=chosen, notes="\n".join(notes + listing.notes))
    return G


def _parse(text: str, format: str, layout: table.Layout, guessed: bool) -> Listing:
    if format not in PARSERS:
        return table.parse(text, format, layout)
    if layout != table.Layout():
        raise Fault(f"columns, separator and decimal are for tables, and this is a {format} file")
    try:
        return PARSERS[format](text)
    except Fault as fault:
        if guessed and format in ("gset", "metis"):  # the two that do not say what they are
            hint = f"read as {format}; the format option chooses another"
            raise Fault(f"{fault} ({hint})", fault.line) from None
        raise
