"""Matrix Market files. SciPy's reader refuses a one-% banner and lets NaN through."""

import re
from collections.abc import Iterator

from bipnb._io.build import is_symmetric
from bipnb._io.counted import declare_two_modes
from bipnb._io.listing import (
    Edge,
    Fault,
    Listing,
    Row,
    check_count,
    check_width,
    count_of,
    plural,
    rows_of,
    vertex_of,
    weight_of,
)

BANNER = re.compile(
    r"%+ ?matrixmarket\s+matrix\s+(coordinate|array)\s+(\w+)\s+([\w-]+)", re.IGNORECASE
)


def parse(text: str) -> Listing:
    """Read an adjacency matrix, or a rectangular matrix as a bipartite graph."""
    banner = BANNER.match(text.lstrip())
    if banner is None:
        raise Fault('expected a banner such as "%%MatrixMarket matrix coordinate real general"', 1)
    layout, field, symmetry = (word.lower() for word in banner.groups())
    if field == "complex" or symmetry not in ("general", "symmetric"):
        raise Fault(f"a {field} {symmetry} matrix is not the adjacency matrix of a graph", 1)
    symmetric = symmetry == "symmetric"
    header, *rows = list(rows_of(text, ("%",))) or [Row(1, [])]
    check_width(header, 2 if layout == "array" else 3)
    height, width = (count_of(word, "vertices", header.line) for word in header.cells[:2])
    if symmetric and height != width:
        raise Fault(f"a symmetric matrix cannot be {height} by {width}", header.line)
    listing = Listing()
    if layout == "array":
        size = height * (height + 1) // 2 if symmetric else height * width
        check_count(size, len(rows), "entries", header.line)
        entries = list(_dense(rows, height, symmetric))
    else:
        size = count_of(header.cells[2], "edges", header.line)
        listed = list(_sparse(rows, height, width, field != "pattern"))
        check_count(size, len(rows), "entries", header.line)
        entries = [entry for entry in listed if entry[2] != 0]
        if zeros := len(listed) - len(entries):
            listing.notes.append(f"dropped {plural(zeros, 'stored zero')}")
    if height != width:
        declare_two_modes(listing, height, width)
        listing.edges = [(f"r{i}", f"c{j}", w) for i, j, w in entries]
    else:
        listing.declare(height)
        if symmetric:
            listing.edges = entries
        else:
            add_matrix(listing, entries)
    return listing


def add_matrix(listing: Listing, entries: list[Edge]) -> None:
    """A full square matrix is a digraph unless it is symmetric, as it is for the solvers."""
    (listing.edges if is_symmetric(entries) else listing.arcs).extend(entries)


def _sparse(rows: list[Row], height: int, width: int, weighted: bool) -> Iterator[Edge]:
    for row in rows:
        check_width(row, 2 + weighted)
        line, cells = row
        w = weight_of(cells[2], line) if weighted else None
        yield vertex_of(cells[0], height, line), vertex_of(cells[1], width, line), w


def _dense(rows: list[Row], height: int, symmetric: bool) -> Iterator[Edge]:
    """One entry a line, column by column; of a symmetric matrix, the lower triangle."""
    i = j = 1
    for row in rows:
        check_width(row, 1)
        if w := weight_of(row.cells[0], row.line):
            yield i, j, w
        i, j = (i + 1, j) if i < height else (j + 1 if symmetric else 1, j + 1)
