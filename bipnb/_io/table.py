"""Edge lists and tables: plain, SNAP, CSV and TSV."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bipnb._io.cells import BLANKS, SHEET_ERROR, find_separator, split_rows, with_tags
from bipnb._io.columns import ASK, Plan, chosen_plan, filled_width, find_plan, usual_width
from bipnb._io.headings import INDEXES, plain
from bipnb._io.listing import (
    Fault,
    Listing,
    Row,
    Weight,
    as_number,
    check_count,
    check_width,
    count_of,
    plural,
    shown,
)
from bipnb._io.names import suspicious_names, vertex_names

SNAP_COUNTS = re.compile(r"^# ?Nodes: ?(\d+),?[ \t]+Edges: ?(\d+)", re.MULTILINE)
GROUPED = {  # numbers with their thousands set off, for each decimal mark
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '\xa0\u202f]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. '\xa0\u202f]\d{3})+(,\d*)?"),
}


@dataclass(frozen=True)
class Layout:
    """What the caller says about a table."""

    columns: Sequence[str] | Sequence[int] | None = None
    separator: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.columns is not None:
            named = all(isinstance(column, str) for column in self.columns)
            numbered = all(isinstance(column, int) and column > 0 for column in self.columns)
            counted = len(set(self.columns)) == len(self.columns) in (2, 3)
            if isinstance(self.columns, str) or not (counted and (named or numbered)):
                raise ValueError(
                    "the columns option takes two or three different names, or positions"
                    f" counted from 1, not {self.columns!r}"
                )
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise ValueError(f"the separator option takes one character, not {self.separator!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"the decimal option takes '.' or ',', not {self.decimal!r}")


def parse(text: str, format: str, layout: Layout) -> Listing:
    """Read a table with an edge in each row."""
    listing = Listing()
    lines = text.split("\n")
    separator = layout.separator or ("\t" if format == "tsv" else find_separator(lines))
    if format == "csv" and separator == BLANKS and not layout.separator:
        separator = ","
    plan = _plan(lines, separator, layout, listing.notes)
    _check_rows(plan)
    source, target, *weight = plan.columns
    names = vertex_names(row.cells[k] for row in plan.rows for k in (source, target))
    listing.vertices = {name: {} for name in names.values()}
    listing.notes += suspicious_names(names.values())
    weights = _weights(plan, separator, layout.decimal) if weight else [None] * len(plan.rows)
    direction = _direction_column(plan)
    for (_, cells), w in zip(plan.rows, weights, strict=True):
        kind = listing.pairs
        if direction is not None:
            kind = listing.arcs if cells[direction].lower() == "directed" else listing.edges
        kind.append((names[cells[source]], names[cells[target]], w))
    _note_unused_columns(plan, direction, listing.notes)
    if format == "snap" and (counts := SNAP_COUNTS.search(text)):
        _apply_counts(listing, counts[1], counts[2], text.count("\n", 0, counts.start()) + 1)
    return listing


def _plan(lines: list[str], separator: str, layout: Layout, notes: list[str]) -> Plan:
    rows, comments = split_rows(lines, separator)
    rows = with_tags(rows, comments, separator, notes)
    if not rows:
        raise Fault("the file has no edges")
    comment = None
    for line, cells in comments:
        if line < rows[0].line:
            comment = Row(line, [word for cell in cells if (word := cell.lstrip("#% "))])
    if layout.columns:
        plan = chosen_plan(rows, comment, layout.columns)
    else:
        plan = find_plan(rows, comment, separator != BLANKS, notes)
    if titles := sum(row.line < (plan.header or plan.rows[0]).line for row in rows):
        notes.append(f"skipped {plural(titles, 'line')} above the table")
    if plan.header:
        data = [row for row in plan.rows if row.cells != plan.header.cells]
        if not data:
            raise Fault("there are no edges under the header", plan.header.line)
        if repeats := len(plan.rows) - len(data):
            notes.append(f"skipped {plural(repeats, 'repeat')} of the header")
        return plan._replace(rows=data)
    return plan


def _width(plan: Plan) -> int:
    usual = filled_width(plan.header) if plan.header else usual_width(plan.rows)
    return max(usual, max(plan.columns) + 1)


def _check_rows(plan: Plan) -> None:
    """Every row has the same cells, so that none has slipped into the next column."""
    width = _width(plan)
    widest = max(width, len(plan.header.cells) if plan.header else 0)
    for row in plan.rows:
        if len(row.cells) < width or any(row.cells[widest:]):
            check_width(row, width)
        for k, role in zip(plan.columns, ("source", "target", "weight"), strict=False):
            if not row.cells[k]:
                raise Fault(f"the {role} is missing", row.line)
            if row.cells[k][0] == "#" and SHEET_ERROR.fullmatch(row.cells[k]):
                raise Fault(f"the {role} is the spreadsheet error {row.cells[k]}", row.line)
            if "\n" in row.cells[k]:
                raise Fault(f"the {role} spans lines (an open quotation?)", row.line)


def _weights(plan: Plan, separator: str, decimal: str | None) -> Sequence[Weight | None]:
    cells = [(row.cells[plan.columns[2]], row.line) for row in plan.rows]
    if all(cell in ("+", "-") for cell, _ in cells):
        return [int(cell + "1") for cell, _ in cells]
    decimal = decimal or _decimal_mark(cells, separator)
    weights = []
    for cell, line in cells:
        weights.append(_number(cell, decimal))
        if weights[-1] is None:
            hint = ""
            if all(_number(other, decimal) is None for other, _ in cells):
                hint = f"; if that column is something else, {ASK}"
            raise Fault(f"the weight {shown(cell)} is not a finite number{hint}", line)
    return weights


def _number(cell: str, decimal: str) -> Weight | None:
    if GROUPED[decimal].fullmatch(cell):
        cell = "".join(mark for mark in cell if mark.isdecimal() or mark in "+-" + decimal)
    if decimal == ",":
        return None if "." in cell else as_number(cell.replace(",", "."))
    return as_number(cell)


def _decimal_mark(cells: list[tuple[str, int]], separator: str) -> str:
    """The mark that a weight such as 1,5 proves. A weight such as 1,234 proves neither."""
    doubtful = None
    for cell, line in cells:
        if "," in cell or "." in cell:
            readings = [mark for mark in ".," if _number(cell, mark) is not None]
            if len(readings) == 1:
                return readings[0]
            if readings and ("," in cell) != (separator == ";"):
                doubtful = doubtful or (cell, line)
    if doubtful:
        raise Fault(
            f"the mark in {shown(doubtful[0])} may set off decimals or thousands;"
            " say which mark is decimal with the decimal option",
            doubtful[1],
        )
    return "," if separator == ";" else "."


def _direction_column(plan: Plan) -> int | None:
    """Gephi writes a column Type, which holds Directed or Undirected."""
    headings = list(map(plain, plan.header.cells)) if plan.header else []
    if "type" not in headings:
        return None
    k = headings.index("type")
    declared = all(row.cells[k].lower() in ("directed", "undirected") for row in plan.rows)
    return k if declared else None


def _note_unused_columns(plan: Plan, direction: int | None, notes: list[str]) -> None:
    unused = [k for k in range(_width(plan)) if k not in (*plan.columns, direction)]
    if plan.header:
        names = [
            shown(plan.header.cells[k])
            for k in unused
            if plain(plan.header.cells[k]) not in INDEXES
        ]
    else:
        names = [str(k + 1) for k in unused]
    if names:
        hint = "" if len(plan.columns) == 3 else " (the columns option can make one the weight)"
        notes.append(f"ignored column{'s' * (len(names) > 1)} {', '.join(names[:8])}{hint}")


def _apply_counts(listing: Listing, vertices: str, edges: str, line: int) -> None:
    """Hold a SNAP file to its comment, which counts either rows or unordered pairs."""
    n, m = count_of(vertices, "vertices", line), count_of(edges, "edges", line)
    listed = listing.pairs + listing.edges + listing.arcs
    if m != len(listed) and m != len({frozenset(edge[:2]) for edge in listed}):
        check_count(m, len(listed), "edges", line)
    if len(listing.vertices) > n:
        check_count(n, len(listing.vertices), "vertices", line)
    if missing := n - len(listing.vertices):
        first = 0 if 0 in listing.vertices else 1
        if all(isinstance(i, int) and first <= i < first + n for i in listing.vertices):
            listing.declare(n, first)
        else:
            listing.notes.append(
                f"left out {plural(missing, 'vertex')} that only the header counts"
            )
