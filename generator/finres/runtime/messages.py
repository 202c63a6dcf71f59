"""Words, numbers and quotations for messages, safe for a terminal."""

import difflib
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from typing import SupportsFloat

from finres.errors import UsageError


def printable(text: str) -> str:
    """The text with control codes and other invisible characters escaped."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str) -> str:
    """The text in quotes, safe for a terminal, and cut short if it is long."""
    return f'"{printable(text if len(text) <= 80 else text[:77] + "...")}"'


def counted(count: int, one: str, many: str) -> str:
    """Return a count with its noun, such as "1 box" or "2,048 boxes"."""
    return f"{count:,} {one if count == 1 else many}"


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that the word most likely misspells, if any."""
    folded = {choice.casefold(): choice for choice in choices}
    matches = difflib.get_close_matches(word[:100].casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str], kind: str) -> str:
    """The close of a message about an unknown word: the nearest choice, or else all of them."""
    choices = list(choices)
    if match := closest(word, choices):
        return f"did you mean {match}?"
    return f"the {kind} are {', '.join(choices)}" if choices else f"there are no {kind}"


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the place in front of any UsageError raised inside."""
    try:
        yield
    except UsageError as error:
        raise UsageError(f"{place}: {error}") from None


def shortened(text: str, limit: int = 80) -> str:
    """Text on one line, with control and formatting characters spelt as escapes, cut to `limit` characters."""
    shown = printable(text[: limit + 1])
    return shown if len(shown) <= limit else shown[: limit - 1] + "…"


def aligned(rows: list[list[str]], right: Container[int] = (), indent: str = "") -> Iterator[str]:
    """Yield the lines of a table. The columns with the numbers in `right` are flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        entries = [entry.rjust(widths[k]) if k in right else entry.ljust(widths[k]) for k, entry in enumerate(row)]
        yield indent + "  ".join(entries).rstrip()


def show_bytes(size: float) -> str:
    """A size in decimal units, such as `1.2 GB`."""
    for power, unit in ((12, "TB"), (9, "GB"), (6, "MB"), (3, "kB")):
        if size >= 10**power:
            return f"{size / 10**power:,.1f} {unit}"
    return f"{size:.0f} bytes"


def show_duration(seconds: float) -> str:
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.0f} hours"


def show_grid(counts: Iterable[int]) -> str:
    return " × ".join(f"{count:,}" for count in counts)


def show_point(point: Iterable[float]) -> str:
    return f"({', '.join(f'{x:.6g}' for x in point)})"


def show_box(box: Iterable[Iterable[SupportsFloat]], digits: int = 6) -> str:
    return " × ".join(f"({float(low):.{digits}g}, {float(high):.{digits}g})" for low, high in box)
