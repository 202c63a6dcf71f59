"""The words of a formula. Every accepted spelling of a name or an operator is reduced to one here."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from finres.errors import UsageError
from finres.runtime.messages import quoted
from finres.systems.number import DECIMAL, MINUS_SIGNS

MAX_NAME = 64
FUNCTIONS = dict.fromkeys(["abs", "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh"], 1) | {"min": 2, "max": 2}

_LETTERS = "A-Za-z_αβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_NAME = re.compile(f"[{_LETTERS}][{_LETTERS}0-9]*")
_TWINS = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсух", "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyx")  # Greek and Cyrillic
_COUSINS = str.maketrans("αγικνρυχωI10", "ayikvpuxwllO")  # names may have these, but not the twins
_TIMES = "*·⋅×∗"
_OPERATORS = {"÷": "/"} | dict.fromkeys(MINUS_SIGNS, "-") | dict.fromkeys(_TIMES, "*")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_SUPERSCRIPTS + "⁻⁺", "0123456789-+")
_TOKEN = re.compile(
    rf"(?P<number>{DECIMAL})|(?P<superscript>[⁻⁺]?[{_SUPERSCRIPTS}]+)|(?P<name>[^\W0-9][^\W{_SUPERSCRIPTS}]*)"
    rf"|(?P<power>[{_TIMES}]{{2}})|(?P<symbol>\S)"
)


class Token(NamedTuple):
    kind: Literal["number", "superscript", "name", "symbol", "end"]
    text: str
    column: int  # from 1, in the text as it was written
    raised: bool = False  # whether a name was written with a superscript letter, as xⁿ is


def tokenize(text: str) -> Iterator[Token]:
    """The tokens of a formula, then an `end`. A character that means nothing is a symbol, for the parser to refuse."""
    for match in _TOKEN.finditer(text):
        word, column = match.group(), match.start() + 1
        if match.lastgroup == "number":
            yield Token("number", word, column)
        elif match.lastgroup == "superscript":
            yield Token("superscript", word.translate(_LOWERED), column)
        elif match.lastgroup == "name":
            yield Token("name", normal_name(word), column, any(map(_is_raised, word)))
        elif match.lastgroup == "power":
            yield Token("symbol", "^", column)
        else:
            yield Token("symbol", _OPERATORS.get(word, word), column)
    yield Token("end", "", len(text) + 1)


def _is_raised(character: str) -> bool:
    return unicodedata.decomposition(character).startswith("<super>")


def normal_name(word: str) -> str:
    """A name by NFKC, with π as pi. Superscript digits stay, since x² is not the name x2."""
    name = "".join(c if c in _SUPERSCRIPTS else unicodedata.normalize("NFKC", c) for c in word)
    return "pi" if name == "π" else name


def shape_of(name: str) -> str:
    """The same for names that a reader could take for each other, such as v and ν."""
    return name.translate(_COUSINS)


def parse_name(word: object) -> str:
    """The canonical name for a variable, a parameter or a definition. Raises UsageError if it cannot be one."""
    if not isinstance(word, str):
        raise UsageError(f"expected a name in quotes, not a value of type {type(word).__name__}")
    name = normal_name(word.strip())
    if (latin := name.translate(_TWINS)) != name:
        raise UsageError(f"{quoted(name)} is {name[:80]!a}, which only looks like {quoted(latin)}; use Latin letters")
    if not _NAME.fullmatch(name):
        raise UsageError(f"{quoted(word)} is not a name; use a Latin or Greek letter, then letters, digits or _")
    if len(name) > MAX_NAME:
        raise UsageError(f"the name {quoted(word)} has more than {MAX_NAME} characters")
    if name == "pi" or name in FUNCTIONS:
        raise UsageError(f"{name} has a fixed meaning in formulas; choose another name")
    return name
