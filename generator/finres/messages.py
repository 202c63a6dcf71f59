"""Pieces of error messages that repeat a user's text."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from finres.errors import UsageError


def printable(text: str) -> str:
    """The text with control codes and other invisible characters escaped."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str) -> str:
    """The text in quotes, safe for a terminal, and cut short if it is long."""
    return f'"{printable(text if len(text) <= 80 else text[:77] + "...")}"'


def counted(count: int, one: str, many: str) -> str:
    """Such as "1 box" or "2,048 boxes"."""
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
