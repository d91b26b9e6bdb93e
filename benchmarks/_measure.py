"""Stopwatches, and tables that can be pasted into the docs."""

import time
import tracemalloc
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")


def timed(function: Callable[..., T], *args: Any, **options: Any) -> tuple[T, float]:
    """A call's result, and the seconds that it took."""
    start = time.perf_counter()
    return function(*args, **options), time.perf_counter() - start


def traced(function: Callable[..., Any], *args: Any, **options: Any) -> tuple[float, float]:
    """The seconds that a call took, and the most megabytes that it held in Python and NumPy."""
    tracemalloc.start()
    try:
        return timed(function, *args, **options)[1], tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def table(title: str, columns: str, rows: Iterable[Iterable[Any]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {columns} |\n|{'---|' * (columns.count('|') + 1)}", flush=True)
    for row in rows:
        print("|", " | ".join(map(_cell, row)), "|", flush=True)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
