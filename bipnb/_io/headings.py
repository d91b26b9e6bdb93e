"""The words that people put at the top of the columns of an edge list."""

import re

# Each pair heads a source and a target, perhaps with a shared remainder: FromNodeId, ToNodeId.
ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("source", "destination"),
    ("source", "dest"),
    ("source", "sink"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("src", "target"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("startnode", "endnode"),
    ("startid", "endid"),
    ("tail", "head"),
    ("ego", "alter"),
    ("parent", "child"),
    ("quelle", "ziel"),
)
WEIGHTS = {"w", "wt", "value", "count", "sign", "rating", "strength", "capacity", "frequency"}
WEIGHTS |= {"freq", "score", "gewicht", "poids", "peso"}
TIMES = re.compile("date|time|year|valid")  # valid_from and valid_to are not the ends of an edge
NAMES = re.compile("id|name|node|label|vertex")
INDEXES = {"", "id", "index", "idx", "row", "no", "unnamed0", "edge", "edgeid"}


def plain(heading: str) -> str:
    """A heading without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def known_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns of source and target, if the cells are headings that say so."""
    words = [plain(cell) for cell in cells[:200]]
    for source, target in ENDS:
        if source in words and target in words:
            return words.index(source), words.index(target)
    for source, target in ENDS:
        pairs = [
            (k, words.index(twin))
            for k, word in enumerate(words)
            if (twin := _twin(word, source, target)) in words
        ]
        pairs = [pair for pair in pairs if not TIMES.search(words[pair[0]])]
        if pairs:
            return min(pairs, key=lambda pair: not NAMES.search(words[pair[0]]))
    return None


def _twin(word: str, source: str, target: str) -> str | None:
    if word.startswith(source):
        return target + word.removeprefix(source)
    return word.removesuffix(source) + target if word.endswith(source) else None


def is_usual(source: str, target: str) -> bool:
    """Whether two headings are Source and Target or From and To, which need no remark."""
    return (plain(source), plain(target)) in ENDS[:2]


def numbered_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns headed like Node1 and Node2, which could also be the names of two vertices."""
    words = [plain(cell) for cell in cells[:200]]
    for k, word in enumerate(words):
        for first, second in ("12", "ab"):
            twin = word[:-1] + second
            if word.endswith(first) and word[:-1].isalpha() and twin in words:
                return k, words.index(twin)
    return None


def weight_columns(cells: list[str], ends: tuple[int, ...]) -> list[int]:
    """The columns with the best claim to hold the weight."""
    words = {k: plain(cell) for k, cell in enumerate(cells) if k not in ends}
    return (
        [k for k, word in words.items() if word == "weight"]
        or [k for k, word in words.items() if "weight" in word]
        or [k for k, word in words.items() if word in WEIGHTS]
    )
