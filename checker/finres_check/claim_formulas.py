"""Names, numbers and formulas in a claim file: from the spellings of systems.md to those of format.md."""

import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from .errors import UsageError
from .statement import FUNCTIONS, LONGEST_FORMULA, Parser, Tree

SIGNS = str.maketrans("−–·⋅×∗÷", "--****/")
TWINS = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсух", "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyx")  # Greek and Cyrillic
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
LOWERED = str.maketrans(SUPERSCRIPTS + "⁻", "0123456789-", "⁺")
DIGITS = "[0-9]+(?:_[0-9]+)*"
UNSIGNED = rf"(?:{DIGITS}(?:\.(?:{DIGITS})?)?|\.{DIGITS})(?:[eE][-+]?{DIGITS})?"
TOKEN = re.compile(
    rf"(?P<number>{UNSIGNED})|(?P<raised>[⁺⁻]?[{SUPERSCRIPTS}]+)|(?P<name>[^\W\d][^\W{SUPERSCRIPTS}]*)|\*\*|\S"
)
SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)  # the rules of the grammar, from the loosest
# For each operator: its spelling, its own rule, and those of its left and right operands.
INFIX = {
    "+": (" + ", SUM, SUM, PRODUCT),
    "-": (" - ", SUM, SUM, PRODUCT),
    "*": ("*", PRODUCT, PRODUCT, SIGNED),
    "/": ("/", PRODUCT, PRODUCT, SIGNED),
    "^": ("^", POWER, ATOM, SIGNED),
}


def hint(word: str, known: Collection[str]) -> str:
    close = get_close_matches(word, known, 1) or get_close_matches(word.lower(), known, 1)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"


def scalar(value: Any, where: str) -> str:
    if not isinstance(value, str):
        raise UsageError(f"{where}: expected one number, name or formula, not a list or table")
    if re.search("[“”‘’]", value):
        raise UsageError(f'{where}: {value!r} has curly quotes; use straight ones, "')
    return value.translate(SIGNS).strip()


def name(text: str) -> str:
    plain = text if set(text) & set(SUPERSCRIPTS) else unicodedata.normalize("NFKC", text.strip())
    if not plain:
        raise UsageError("a name is empty; give it at least one letter")
    if (latin := plain.translate(TWINS)) != plain:
        raise UsageError(f"{plain} is {plain!a}, which only looks like {latin}; use Latin letters")
    return "pi" if plain == "π" else plain


def decimal(text: str, where: str) -> str:
    digits, _, exponent = text.lower().partition("e")
    if Decimal(digits).is_zero():
        return "0"
    if Decimal(exponent or "0").copy_abs() > len(digits) + 10_000:  # do not even write it out
        raise UsageError(f"{where}: the exponent of {text} is too large; a decimal has at most 1,000 characters")
    plain = format(Decimal(text), "f")
    return plain.rstrip("0").rstrip(".") if "." in plain else plain


def number(value: Any, where: str) -> str:
    text = scalar(value, where)
    match = re.fullmatch(rf"([-+]?)\s*({UNSIGNED})(?:\s*/\s*({UNSIGNED}))?", text)
    if match is None:
        advice = "write a decimal point, not a comma" if "," in text else "write it like 1.4, 1e-3 or 7/5"
        raise UsageError(f"{where}: {text!r} is not a number; {advice}")
    return match[1].strip("+") + "/".join(decimal(part, where) for part in match.groups()[1:] if part)


def respell(text: str, where: str, names: list[str]) -> str:
    """Put a formula into the strict grammar, token by token."""
    known = [*names, "pi", *FUNCTIONS]
    pieces, callers, after_value, after_raised = [""], [], False, False
    for match in TOKEN.finditer(text):
        token, kind, last = match[0].replace("**", "^"), match.lastgroup, pieces[-1]
        place = f"{where}, character {match.start() + 1} of {text[:80]!r}"
        if after_value and (kind in ("number", "name") or token == "("):
            raise UsageError(f"{place}: an operator is missing; did you mean {last}*{token}?")
        if last in FUNCTIONS and kind is not None:
            raise UsageError(f"{place}: {last} needs parentheses, as in {last}(x)")
        if after_raised and (token == "^" or kind == "raised"):
            raise UsageError(f"{place}: a power of a power is ambiguous; add parentheses")
        if kind == "name":
            token = name(token)
            if token not in known:
                products = [f"{a}*{token[len(a) :]}" for a in known if token.startswith(a) and token[len(a) :] in known]
                advice = f"did you mean {products[0]}?" if products else hint("log" if token == "ln" else token, known)
                raise UsageError(f"{place}: unknown name or function {token}; {advice}")
        elif kind == "number":
            token = decimal(token, place)
        elif kind == "raised":
            token = "^" + re.sub("^(-?)0+(?=[0-9])", r"\1", token.translate(LOWERED))
        elif token in "+-":
            token = f" {token} " if after_value else token.strip("+")
        elif token == "(":
            callers.append(last)
        elif token == ")":
            callers = callers[:-1]
        elif token == ",":
            if not callers or FUNCTIONS.get(callers[-1]) != 2:
                raise UsageError(f"{place}: a comma only separates the arguments of min or max; use a decimal point")
            token = ", "
        elif token not in "*/^":
            raise UsageError(f"{place}: {token!r} has no meaning in a formula; the operators are + - * / ^")
        if token:
            pieces.append(token)
        after_value, after_raised = token == ")" or (kind is not None and token not in FUNCTIONS), kind == "raised"
    return "".join(pieces)


def spelled(tree: Tree, rule: int) -> str:
    """The text of a tree where the grammar has this rule, with no parentheses to spare."""
    if not tree.args:
        return tree.op
    if tree.op in FUNCTIONS:
        return f"{tree.op}({', '.join(spelled(arg, SUM) for arg in tree.args)})"
    if len(tree.args) == 1:
        own, text = SIGNED, "-" + spelled(tree.args[0], SIGNED)
    else:
        sign, own, left, right = INFIX[tree.op]
        text = spelled(tree.args[0], left) + sign + spelled(tree.args[1], right)
    return f"({text})" if own < rule else text


def formula(value: Any, where: str, names: list[str]) -> str:
    """A formula as a certificate would hold it. Spare parentheses do not count toward the limit on its length."""
    text = respell(scalar(value, where), where, names)
    longest = LONGEST_FORMULA + text.count("(") + text.count(")")
    return spelled(Parser(text, names, where, longest).formula(), SUM)
