"""The parsed form of a formula."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Number:
    """A decimal, exactly. It is never negative: -1 is `neg` applied to 1."""

    value: Fraction


@dataclass(frozen=True)
class Name:
    """A variable, a parameter or a definition."""

    name: str


@dataclass(frozen=True)
class Call:
    """An operation: `+ - * / ^`, `min` or `max` on two arguments, `neg` or a function on one, `pi` on none."""

    operation: str
    arguments: tuple["Tree", ...]


Tree = Number | Name | Call


def integer_exponent(exponent: Tree) -> int | None:
    """The exponent of an integer power, or None for a real power (docs/format.md, Text)."""
    match exponent:
        case Number(value) if value.denominator == 1:
            return int(value)
        case Call("neg", (Number(value),)) if value.denominator == 1:
            return -int(value)
    return None


def names(tree: Tree) -> frozenset[str]:
    """The names that a formula mentions itself, without looking inside definitions."""
    if isinstance(tree, Call):
        return frozenset().union(*map(names, tree.arguments))
    return frozenset([tree.name] if isinstance(tree, Name) else [])
