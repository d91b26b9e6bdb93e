"""What the vertices are called."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

from bipnb._io.listing import Fault, Listing, as_number, shown

# No leading zeros: 007 is a code, and not the vertex 7.
NUMERAL = re.compile(
    r"-?(0|[1-9][0-9]{0,40})(\.[0-9]{1,40}([eE][+-]?[0-9]{1,2})?|[eE]\+[0-9]{1,2})?"
)


def vertex_names(words: Iterable[str]) -> dict[str, Hashable]:
    """Map words to integers if every one spells an integer, and otherwise to tidy text."""
    names = {
        word: unicodedata.normalize("NFC", word.strip().replace("\xa0", " ")) for word in words
    }
    if all(map(NUMERAL.fullmatch, names.values())):
        numbers = {word: Decimal(name) for word, name in names.items()}
        if all(number == int(number) for number in numbers.values()):
            return {word: int(number) for word, number in numbers.items()}
    return dict(names)


def suspicious_names(names: Iterable[Hashable]) -> list[str]:
    """Notes on names that may be slips: near twins, or a few words among many numbers."""
    texts = [name for name in dict.fromkeys(names) if isinstance(name, str)]
    words = [name for name in texts if not name.isascii() or as_number(name) is None]
    notes = []
    if 0 < 2 * len(words) < len(texts):
        notes.append(f"most vertices are numbers, but {shown(words[0])} is not, so all are text")
    seen: dict[str, str] = {}
    for name in words:
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        if seen.setdefault(key, name) != name:
            return [
                *notes,
                f"kept look-alike names apart, such as {shown(seen[key])} and {shown(name)}",
            ]
    return notes


def declare_vertex(listing: Listing, key: str, attributes: dict[str, Any], line: int) -> None:
    """Add a vertex of a format in which each has an entry of its own."""
    if key in listing.vertices:
        raise Fault(f"vertex {shown(key)} is declared twice", line)
    listing.vertices[key] = attributes


def check_declared(listing: Listing, first_use: dict[str, int]) -> None:
    """Require every end of an edge, given with the line of its first use, to be a vertex."""
    for key, line in first_use.items():
        if key not in listing.vertices:
            raise Fault(f"an edge ends at {shown(key)}, which is not a declared vertex", line)


def name_vertices(listing: Listing, *, by_label: bool) -> Listing:
    """Call the vertices by their "label" attributes if those tell them apart, or else by id."""
    ids = {key: str(key) for key in listing.vertices}
    names = None
    if by_label:
        labels = {
            key: str(data.get("label", "")) or ids[key] for key, data in listing.vertices.items()
        }
        names = _distinct_names(labels)
        if names is None:
            listing.notes.append("some vertices share a label, so all go by their ids")
    names = names or _distinct_names(ids) or {key: key for key in ids}
    listing.vertices = {names[key]: data for key, data in listing.vertices.items()}
    for kind in (listing.edges, listing.arcs, listing.pairs):
        kind[:] = [(names[u], names[v], w) for u, v, w in kind]
    return listing


def _distinct_names(words: dict[Hashable, str]) -> dict[Hashable, Hashable] | None:
    names = vertex_names(words.values())
    if len(set(names.values())) < len(words):
        return None
    return {key: names[word] for key, word in words.items()}
